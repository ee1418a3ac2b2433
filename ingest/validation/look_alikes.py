"""A file's batches and serials, in the spelling under which they are already known."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ingest.validation.clean_file import CleanFile
from schemas.columns import Array, categorical, codes, number_groups
from schemas.frames.readings import GEAR_KEY
from schemas.names import name_keys
from schemas.problems import InputError, Problem, tidy


class Named(NamedTuple):
    gears: pd.DataFrame  # part, batch and serial
    position: Array | None  # of each of the file's gears in `gears`, if any name was changed
    warnings: list[Problem]


def as_known(
    file: CleanFile, batches: pd.DataFrame, gears_of: Callable[[pd.DataFrame], pd.DataFrame]
) -> Named:
    """`batches` are the known ones, and `gears_of` gives the known gears of some of them."""
    gears, moves = _in_their_own_batches(file, batches, gears_of)
    if (similar_names := file.options.get("similar_names")) == "differ":
        return _named(gears, moves)
    merges = similar_names == "same"
    try:
        gears, warnings = _respell(gears, batches, "batch", merges)
        own = batches[batches.batch.isin(gears.batch.cat.categories)]
        gears, more = _respell(gears, gears_of(own) if len(own) else gears[:0], "serial", merges)
    except InputError as error:
        raise InputError(tidy(error.problems, file.name)) from None
    return _named(gears, moves + warnings + more)


def _named(gears: pd.DataFrame, warnings: list[Problem]) -> Named:
    if not warnings:
        return Named(gears, None, [])
    position, firsts = number_groups(*(codes(gears[name]) for name in GEAR_KEY))
    return Named(gears.iloc[firsts].reset_index(drop=True), position, warnings)


def _in_their_own_batches(
    file: CleanFile, batches: pd.DataFrame, gears_of: Callable[[pd.DataFrame], pd.DataFrame]
) -> tuple[pd.DataFrame, list[Problem]]:
    """A batch that is formed from the date would make a gear measured again tomorrow a new one."""
    gears = file.gears
    if not file.formed_batches or batches.empty:
        return gears, []
    known = gears_of(batches).astype("str")
    homes = defaultdict(list)
    for part, key, batch in zip(
        known.part, name_keys(pd.Index(known.serial)), known.batch, strict=True
    ):
        homes[part, key].append(batch)
    meant, warnings = gears.batch.tolist(), []
    keys = zip(gears.part, name_keys(pd.Index(gears.serial, dtype="str")), strict=True)
    for at, key in enumerate(keys):
        if meant[at] in file.formed_batches and (own := homes.get(key)) and meant[at] not in own:
            moves = bool(file.has_unique_serials) and len(own) == 1
            names = {"serial": gears.serial.iloc[at], "batch": max(own)}
            if moves or file.has_unique_serials is not False:
                warnings.append(
                    Problem(f"readings.{'back_in_batch' if moves else 'serial_elsewhere'}", names)
                )
            meant[at] = own[0] if moves else meant[at]
    return gears.assign(batch=categorical(np.arange(len(meant)), meant)), warnings


def _respell(
    gears: pd.DataFrame, known: pd.DataFrame, kind: str, merges: bool
) -> tuple[pd.DataFrame, list[Problem]]:
    spellings = gears[kind].cat.categories
    if len(known):
        spellings = spellings.append(pd.Index(known[kind], dtype="str")).unique()
    keys = name_keys(spellings)
    if keys.equals(spellings) or keys.is_unique:
        return gears, []
    alike = keys.duplicated(keep=False)
    key_of = dict(zip(spellings[alike], keys[alike], strict=True))
    columns = list(GEAR_KEY[: GEAR_KEY.index(kind) + 1])

    def grouped(table: pd.DataFrame) -> dict[tuple[str, ...], list[str]]:
        groups = defaultdict(list)
        rows = table.loc[table[kind].isin(list(key_of)), columns].drop_duplicates()
        for *owner, name in rows.itertuples(index=False):
            groups[*owner, key_of[name]].append(name)
        return groups

    stored, meant = grouped(known), {}
    problems, warnings = [], []
    for group, written in grouped(gears).items():
        own = stored.get(group, [])
        unknown = [name for name in written if name not in own]
        # Two spellings of a known batch can only be that batch. Two serials may be two gears.
        if unknown and len(own) > 1:
            names = {"given": unknown[0], "known": ", ".join(own)}
            problems.append(Problem("readings.which_name", names))
        elif unknown and len(written) > 1 and not (merges or (own and kind == "batch")):
            problems.append(
                Problem("readings.two_spellings", {"one": written[0], "other": written[1]})
            )
        else:
            for name in set(unknown) - {spelling := (own or written)[0]}:
                meant[*group[:-1], name] = spelling
                warnings.append(
                    Problem(f"readings.same_{kind}", {"given": name, "stored": spelling})
                )
    if problems:
        raise InputError(problems)
    respelt = [meant.get(row, row[-1]) for row in gears[columns].itertuples(index=False, name=None)]
    warnings.sort(key=lambda warning: warning.params["given"])
    return gears.assign(**{kind: categorical(np.arange(len(respelt)), respelt)}), warnings
