"""A file's batches and serials, in the spelling under which they are already known."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from ingest.validation.clean_file import CleanFile
from ingest.validation.same_serials import (
    in_their_own_batches,
    may_be_elsewhere,
    without_answered_marks,
)
from schemas.columns import Positions, categorical, codes, number_groups
from schemas.frames.gears import Gears
from schemas.frames.readings import GEAR_KEY
from schemas.names import name_keys
from schemas.problems import InputError, Problem, tidy

GearsOf = Callable[[pd.DataFrame], Gears]  # gives the known gears of some batches
_Column = Literal["batch", "serial"]
# The names that lead down to a batch or a serial: (part, batch), or (part, batch, serial).
_Path = tuple[str, ...]


class Named(NamedTuple):
    """A file's gears under their known names. Two spellings may have become one gear."""

    gears: Gears
    position: Positions | None  # of each of the file's gears in `gears`, if any name was changed
    warnings: list[Problem]
    known: Gears  # at least those known gears that the file's may be, oldest first


def as_known(file: CleanFile, batches: pd.DataFrame, gears_of: GearsOf) -> Named:
    """Name a file's gears as they are known, or raise `InputError` where that is in doubt.

    `batches` are the known ones, with `part` and `batch`.
    """
    gears, is_marked = without_answered_marks(file)
    has_lost_marks = gears is not file.gears
    respells = file.options.get("similar_names") != "differ"
    may_merge = file.options.get("similar_names") == "same"
    warnings: list[Problem] = []
    try:
        if respells:
            gears, warnings = _respell(gears, batches, "batch", may_merge)
        if not may_be_elsewhere(file):
            batches = batches[batches.batch.isin(gears.batch.cat.categories)]
        known = gears_of(batches) if len(batches) else gears[:0]
        if may_be_elsewhere(file):
            gears, moved = in_their_own_batches(file, gears, is_marked, known)
            warnings += moved
        if respells:
            gears, respelt = _respell(gears, known, "serial", may_merge or has_lost_marks)
            warnings += respelt
    except InputError as error:
        raise InputError(tidy(error.problems, file.name)) from None

    # Every other change of a name has a warning.
    if not (warnings or has_lost_marks):
        return Named(gears, None, [], known)
    position, first_rows = number_groups(*(codes(gears[name]) for name in GEAR_KEY))
    return Named(gears.iloc[first_rows].reset_index(drop=True), position, warnings, known)


def _respell(
    gears: Gears, known: pd.DataFrame, column: _Column, may_merge: bool
) -> tuple[Gears, list[Problem]]:
    """Give the names in one column their known spelling, with a warning for each that changes."""
    key_of = _keys_of_look_alikes(gears, known, column)
    if not key_of:
        return gears, []
    path_columns = list(GEAR_KEY[: GEAR_KEY.index(column) + 1])
    known_spellings = _spellings_by_key(known[path_columns], key_of)
    meant: dict[_Path, str] = {}
    problems = []
    warnings = []
    for path, written in _spellings_by_key(gears[path_columns], key_of).items():
        stored = known_spellings.get(path, [])
        if problem := _doubt_about(written, stored, column, may_merge):
            problems.append(problem)
            continue
        spelling = (stored or written)[0]
        for name in written:
            if name != spelling and name not in stored:
                meant[*path[:-1], name] = spelling
                params = {"given": name, "stored": spelling}
                warnings.append(Problem(f"readings.same_{column}", params))
    if problems:
        raise InputError(problems)

    paths = gears[path_columns].itertuples(index=False, name=None)
    respelt = [meant.get(path, path[-1]) for path in paths]
    warnings.sort(key=lambda warning: warning.params["given"])
    return gears.assign(**{column: categorical(np.arange(len(respelt)), respelt)}), warnings


def _keys_of_look_alikes(gears: Gears, known: pd.DataFrame, column: _Column) -> dict[str, str]:
    """Give the key of each name, in the file or known, that looks like another."""
    spellings = gears[column].cat.categories
    if len(known):
        spellings = spellings.append(pd.Index(known[column], dtype="str")).unique()
    keys = name_keys(spellings)
    if keys.equals(spellings) or keys.is_unique:
        return {}
    is_alike = keys.duplicated(keep=False)
    return dict(zip(spellings[is_alike], keys[is_alike], strict=True))


def _spellings_by_key(paths: pd.DataFrame, key_of: Mapping[str, str]) -> dict[_Path, list[str]]:
    """Group the look-alikes in the last column by their key, and by the columns before it."""
    has_look_alike = paths.iloc[:, -1].isin(list(key_of))
    spellings: dict[_Path, list[str]] = defaultdict(list)
    for *owners, name in paths[has_look_alike].drop_duplicates().itertuples(index=False):
        spellings[*owners, key_of[name]].append(name)
    return spellings


def _doubt_about(
    written: Sequence[str], stored: Sequence[str], column: _Column, may_merge: bool
) -> Problem | None:
    """Say why the file's spellings of one name cannot be taken for one, if they cannot."""
    unknown = [name for name in written if name not in stored]
    if not unknown:
        return None
    if len(stored) > 1:
        return Problem("readings.which_name", {"given": unknown[0], "known": ", ".join(stored)})
    # Two spellings of a known batch can only be that batch. Two serials may be two gears.
    is_known_batch = column == "batch" and bool(stored)
    if len(written) > 1 and not (may_merge or is_known_batch):
        return Problem("readings.two_spellings", {"one": written[0], "other": written[1]})
    return None
