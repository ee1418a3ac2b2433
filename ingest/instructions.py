"""Obeying the answers that say what a name in a file means."""

from collections.abc import Sequence
from dataclasses import replace

from acceptance.questions.doubts import Instruction
from acceptance.questions.effects import IGNORED, NAME
from ingest.raw import RawReadings
from schemas.columns import constant, map_text, per_text, where_text
from schemas.spelling import parse_label


def obey_names(raw: RawReadings, instructions: Sequence[Instruction]) -> None:
    """Rename the values whose names were explained, and empty those that are to be ignored."""
    meanings = {each.subject: each.meaning for each in instructions if each.topic == NAME}
    if not meanings:
        return

    def meaning_of(label: str) -> str | None:
        return meanings.get(label) or meanings.get(parse_label(label).characteristic)

    frame = raw.frame
    is_ignored = per_text(frame.characteristic, lambda label: meaning_of(label) == IGNORED)
    renamed = {
        label: relabelled(label, meaning)
        for label in frame.characteristic.cat.categories
        if (meaning := meaning_of(label)) and meaning != IGNORED
    }
    raw.frame = frame.assign(
        characteristic=map_text(frame.characteristic, lambda label: renamed.get(label, label)),
        value=where_text(is_ignored, constant("", len(frame)), frame.value.array),
    )
    raw.settled = {*raw.settled, *renamed.values()}
    raw.blank_lines = set(raw.blank_lines) - set(frame.line[is_ignored])


def relabelled(label: str, key: str) -> str:
    """Give a label another characteristic, and keep its flank, tooth, section and unit."""
    parsed = parse_label(label)
    # The place, the flank and the tooth of an unknown name are still part of that name.
    name, _, place = parsed.characteristic.partition("@")
    meant = replace(parse_label(key), section=parsed.section or place.strip())
    words = name.replace("_", " ").split()
    for start in range(1, len(words)):
        with_ending = parse_label(" ".join([key, *words[start:]]))
        if with_ending.characteristic == key:
            meant = replace(meant, flank=with_ending.flank, tooth=with_ending.tooth)
            break
    meant = replace(meant, flank=parsed.flank or meant.flank, tooth=parsed.tooth or meant.tooth)
    return f"{meant.as_keys()} [{parsed.unit}]" if parsed.unit else meant.as_keys()
