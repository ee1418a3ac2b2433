"""Doubts whether two records are one gear: by a marked serial, or one serial in two batches."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from acceptance.questions.doubts import Doubt, Excerpt, GearName, names_of
from acceptance.questions.effects import Effect
from acceptance.questions.of_identity import MARK, MARKED_SERIAL, SERIAL_AGAIN, UNIQUE_SERIAL
from ingest.profiles.dated_batches import is_dated
from ingest.validation.clean_file import CleanFile
from ingest.validation.look_alikes import Named
from ingest.validation.same_serials import are_unique, meanings_of
from plant.upload.records import Recalled
from schemas.names import name_keys
from schemas.serial_marks import Marked, marks_of, without_marks

_ROWS_SHOWN = 20


class _Pair(NamedTuple):
    """Two records that may be one gear."""

    kind: str
    subject: tuple[str, ...]  # what the pairs of one question share, besides their part
    doubted: GearName  # the marked record, or the later one
    twin: GearName


def with_doubts_of_identity(file: CleanFile, named: Named, recalled: Recalled) -> CleanFile:
    """Add a doubt for each cause why one of the file's gears may be another record too."""
    marks = marks_of(named.gears.serial.cat.categories)
    if len(named.known):
        marks |= marks_of(pd.Index(named.known.serial, dtype="str"))
    may_recur = are_unique(file) or (file.formed_batches and are_unique(file) is None)
    if not (marks or may_recur):
        return _without_warnings(file, meanings_of(file, MARK))

    in_file = names_of(named.gears)
    gone = {(gear.part, gear.batch, gear.serial) for gear in recalled.left_out if not gear.after}
    stored = [gear for gear in names_of(named.known) if gear not in gone]
    pairs: list[_Pair] = []
    for family in _families([*stored, *in_file]):
        pairs += _marked_pairs(file, family, marks)
        pairs += _pairs_of_batches(file, family)

    by_cause = defaultdict(list)
    for pair in _to_ask(pairs, set(in_file), set(stored), recalled):
        by_cause[pair.kind, pair.doubted.part, pair.subject].append(pair)
    lines = _first_lines(file, named) if by_cause else {}
    doubts = [_doubt(of_cause, lines) for of_cause in by_cause.values()]
    asked = [doubt.params["mark"] for doubt in doubts if doubt.kind == MARKED_SERIAL]
    file = _without_warnings(file, [*asked, *meanings_of(file, MARK)])
    return replace(file, doubts=(*file.doubts, *doubts))


def _families(gears: Sequence[GearName]) -> list[list[GearName]]:
    """Group the records that share their part and, but for marks, their serial; oldest first."""
    gears = list(dict.fromkeys(gears))
    keys = name_keys(without_marks(pd.Index([gear.serial for gear in gears], dtype="str")))
    families = defaultdict(list)
    for gear, key in zip(gears, keys, strict=True):
        families[gear.part, key].append(gear)
    return [family for family in families.values() if len(family) > 1]


def _marked_pairs(
    file: CleanFile, family: Sequence[GearName], marks: dict[str, Marked]
) -> Iterator[_Pair]:
    """Pair each marked record with the bare one, or else with others that are surely marked."""
    answered = meanings_of(file, MARK)
    for gear in family:
        marked = marks.get(gear.serial)
        if marked is None or marked.mark in answered:
            continue
        relatives = [other for other in family if other != gear]
        in_batch = [other for other in relatives if other.batch == gear.batch]
        if in_batch or not (are_unique(file) or gear.batch in file.formed_batches):
            relatives = in_batch
        twins = [other for other in relatives if other.serial not in marks][-1:]
        if marked.is_sure and not twins:
            twins = [other for other in relatives if marks[other.serial].is_sure]
        yield from (_Pair(MARKED_SERIAL, (marked.mark,), gear, twin) for twin in twins)


def _pairs_of_batches(file: CleanFile, family: Sequence[GearName]) -> Iterator[_Pair]:
    """Pair each record with the first of its serial, if that is in another batch."""
    is_unique = are_unique(file)
    if is_unique is None:
        family = [gear for gear in family if is_dated(gear.batch)]
    if is_unique is False or len({gear.batch for gear in family}) < 2:
        return
    keys = name_keys(pd.Index([gear.serial for gear in family], dtype="str"))
    first_of_key: dict[str, GearName] = {}
    for gear, key in zip(family, keys, strict=True):
        first = first_of_key.setdefault(key, gear)
        if first.batch == gear.batch:
            continue
        if is_unique:
            yield _Pair(UNIQUE_SERIAL, (gear.batch, first.batch), gear, first)
        elif gear.batch in file.formed_batches:
            yield _Pair(SERIAL_AGAIN, (), gear, first)


def _to_ask(
    pairs: Sequence[_Pair], in_file: set[GearName], stored: set[GearName], recalled: Recalled
) -> Iterator[_Pair]:
    """Pick the file's pairs, but for those that were stored before and are in doubt no more."""
    trail = recalled.past.trail
    in_doubt = {
        (doubt.kind, gear)
        for doubt in trail.doubts
        if trail.answers.get(doubt.cause) is not Effect.DISREGARD
        for gear in doubt.concerned
    }
    for pair in pairs:
        # Either record of a marked pair may come last. Otherwise the later one is the doubted.
        if pair.doubted not in in_file and (pair.kind != MARKED_SERIAL or pair.twin not in in_file):
            continue
        is_known = pair.doubted in stored and pair.twin in stored and not recalled.replaced
        if not is_known or (pair.kind, pair.doubted) in in_doubt:
            yield pair


def _first_lines(file: CleanFile, named: Named) -> dict[GearName, int]:
    """Give each of the file's gears the line on which it begins, or 0 if it has no value."""
    gear = file.readings.gear.to_numpy()
    position = gear if named.position is None else named.position[gear]
    first_lines = file.readings.line.groupby(position).min().to_dict()
    return {name: int(first_lines.get(at, 0)) for at, name in enumerate(names_of(named.gears))}


def _doubt(pairs: Sequence[_Pair], lines: dict[GearName, int]) -> Doubt:
    """Make one doubt of the pairs of one cause. `lines` has the file's gears."""
    kind, subject, doubted, twin = pairs[0]
    records = list(dict.fromkeys(gear for pair in pairs for gear in (pair.twin, pair.doubted)))
    others = tuple(gear for gear in records if gear not in lines)
    params: dict[str, object] = {"serial": doubted.serial, "twin": twin.serial}
    params |= {"batch": doubted.batch, "first": twin.batch}
    if kind == MARKED_SERIAL:
        marked = marks_of(pd.Index([gear.serial for gear in others], dtype="str"))
        params["mark"] = subject[0]
        params["stored_marked"] = [gear for gear in others if gear.serial in marked]
    in_file = tuple(gear for gear in records if gear in lines)
    cells = [Excerpt(lines[gear], "", "", gear.serial) for gear in in_file[:_ROWS_SHOWN]]
    # A doubt with `others` goes with them, and must not where the file itself has both records.
    is_within_file = any(pair.doubted in lines and pair.twin in lines for pair in pairs)
    return Doubt(
        kind=kind,
        key=": ".join([doubted.part, *subject]),
        params=params,
        cells=tuple(cells),
        gears=in_file,
        others=tuple(records) if others and is_within_file else others,
    )


def _without_warnings(file: CleanFile, marks: Collection[str]) -> CleanFile:
    """Drop the warnings of those marks that are asked about, or have been."""
    if not marks:
        return file
    serials = [each.value or "" for each in file.warnings if each.code == "readings.marked_serial"]
    marked = marks_of(pd.Index(serials, dtype="str"))
    settled = {serial for serial in marked if marked[serial].mark in marks}
    warnings = [
        each
        for each in file.warnings
        if each.code != "readings.marked_serial" or each.value not in settled
    ]
    return replace(file, warnings=tuple(warnings))
