"""A gear that comes again under a marked serial, or in another batch, goes back to its record."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from acceptance.questions.of_identity import MARK, MOVE, SAME, SERIALS
from ingest.profiles.dated_batches import is_dated
from ingest.validation.clean_file import CleanFile
from schemas.columns import Mask, categorical, map_text, per_text
from schemas.frames.gears import Gears
from schemas.names import name_keys
from schemas.problems import Problem
from schemas.serial_marks import marks_of


def meanings_of(file: CleanFile, topic: str) -> dict[str, str]:
    """Collect what answers have said of a file on one topic, by subject."""
    return {each.subject: each.meaning for each in file.instructions if each.topic == topic}


def are_unique(file: CleanFile) -> bool | None:
    """Whether the file's serials never repeat, by an answer or its profile; None if not known."""
    answered = meanings_of(file, SERIALS)
    return answered[""] == SAME if answered else file.has_unique_serials


def may_be_elsewhere(file: CleanFile) -> bool:
    """Whether the file's gears must be looked for in batches that it does not name."""
    return bool(file.formed_batches or are_unique(file))


def without_answered_marks(file: CleanFile) -> tuple[Gears, Mask]:
    """Take off the marks that stand for the same gear. Also tell which gears came marked."""
    gears = file.gears
    is_marked = np.zeros(len(gears), bool)
    if file.marked_gears:
        names = zip(gears.batch, gears.serial, strict=True)
        is_marked |= [name in file.marked_gears for name in names]
    meanings = meanings_of(file, MARK)
    if SAME not in meanings.values():
        return gears, is_marked
    marks = marks_of(gears.serial.cat.categories)
    bare = {name: each.bare for name, each in marks.items() if meanings.get(each.mark) == SAME}
    is_marked |= per_text(gears.serial, bare.__contains__)
    return gears.assign(serial=map_text(gears.serial, lambda name: bare.get(name, name))), is_marked


def in_their_own_batches(
    file: CleanFile, gears: Gears, is_marked: Mask, known: Gears
) -> tuple[Gears, list[Problem]]:
    """Move gears back to the batches in which they were measured before, where that is known.

    A batch that is formed from the date would make a new gear of one that is measured tomorrow.
    """
    batches_by_gear = _batches_by_gear(pd.concat([known, gears[~is_marked]]))
    stored_batches = _batches_by_gear(known)
    meant_batches = gears.batch.tolist()
    warnings = []
    serial_keys = name_keys(pd.Index(gears.serial, dtype="str"))
    for row, gear in enumerate(zip(gears.part, serial_keys, strict=True)):
        batch = meant_batches[row]
        batches = batches_by_gear[gear]
        others = [other for other in batches if other != batch]
        # A gear that is stored stays where it is, unless an answer says otherwise.
        is_at_home = batch in stored_batches[gear] and not _is_answered(file)
        if is_at_home or not others:
            continue
        meant = _batch_meant(file, batch, batches, is_marked[row])
        serial = gears.serial.iloc[row]
        if meant != batch:
            meant_batches[row] = meant
            warnings.append(Problem("readings.back_in_batch", {"serial": serial, "batch": meant}))
        elif _is_only_warned_of(file, batch, others):
            names = {"serial": serial, "batch": others[-1]}
            warnings.append(Problem("readings.serial_elsewhere", names))
    return gears.assign(batch=categorical(np.arange(len(gears)), meant_batches)), warnings


def _is_answered(file: CleanFile) -> bool:
    return any(each.topic in (MOVE, SERIALS) for each in file.instructions)


def _batches_by_gear(gears: Gears) -> dict[tuple[str, str], list[str]]:
    """For each part and key of a serial, list the batches that have such a gear, oldest first."""
    gears = gears.astype("str").drop_duplicates()
    serial_keys = name_keys(pd.Index(gears.serial))
    batches = defaultdict(list)
    for part, serial_key, batch in zip(gears.part, serial_keys, gears.batch, strict=True):
        batches[part, serial_key].append(batch)
    return batches


def _batch_meant(file: CleanFile, batch: str, batches: Sequence[str], is_marked: bool) -> str:
    """Choose a gear's batch. `batches` are all that have its serial, oldest first."""
    answered = meanings_of(file, MOVE).get(batch)
    if answered in batches:
        return str(answered)
    is_formed = batch in file.formed_batches
    if is_marked and batch not in batches and (is_formed or are_unique(file)):
        # Serials may repeat, and a gear is measured again after its first time.
        earlier = [other for other in batches if is_dated(other) and other < batch]
        return max(earlier, default=batches[-1])
    if not (is_formed and are_unique(file)):
        return batch
    if meanings_of(file, SERIALS):
        return next(filter(is_dated, batches), batch)
    others = [other for other in batches if other != batch]
    return others[0] if others == [batches[0]] else batch


def _is_only_warned_of(file: CleanFile, batch: str, others: Sequence[str]) -> bool:
    """Whether a serial of a formed batch is also in named ones, which number their own gears."""
    is_open = batch in file.formed_batches and are_unique(file) is None
    return is_open and not any(map(is_dated, others))
