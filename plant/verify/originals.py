"""Naming each altered reading. A seal tells only that something differs; the file tells what."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from ingest.validation.clean_file import CleanFile
from ingest.validation.look_alikes import as_known
from plant.look_up.originals import load_original
from schemas.frames.bases import CONVERTED
from schemas.frames.gears import Gears
from schemas.frames.readings import GEAR_KEY, LONG_COLUMNS
from schemas.placeholders.columns import with_marked_names
from schemas.problems import SHOWN_PER_KIND, InputError, Problem
from storage.database import Store
from storage.measurements.readings import readings_by_name

_NAMING = [*GEAR_KEY, "line", "characteristic"]  # what a problem says of its reading


def altered_readings(store: Store, upload: int) -> Iterator[Problem]:
    """Read an upload's original file again, and name the stored readings that differ from it."""
    with store.reading() as connection:
        original = load_original(connection, upload)
        stored = readings_by_name(connection, upload)
    file = original.read() if original else None
    if file is None:
        return
    gears = _as_stored(file, stored[list(GEAR_KEY)].drop_duplicates())

    compared = ["line", *LONG_COLUMNS]
    if (stored.basis == CONVERTED).any():
        # Earlier formats stored what a file's readings came to under the revisions of the day.
        in_file = file.shown
    else:
        in_file = file.readings
        compared.append("basis")
    if in_file.measured_at.hasnans:
        # A reading with no time took that of the upload, which the file cannot confirm.
        compared.remove("measured_at")

    differing = _in_only_one(with_marked_names(in_file).join(gears, on="gear"), stored, compared)
    for row in differing[_NAMING].drop_duplicates().head(SHOWN_PER_KIND).itertuples(index=False):
        names = dict(zip(_NAMING, row, strict=True))
        yield Problem("batches.altered_reading", names | {"upload": upload})


def _as_stored(file: CleanFile, stored: Gears) -> Gears:
    """Name the file's gears as they were stored, which it may spell otherwise."""
    merging = replace(file, options={"similar_names": "same", **file.options})
    try:
        named = as_known(merging, stored[["part", "batch"]], lambda batches: stored)
    except InputError:
        return file.gears
    if named.position is None:
        return named.gears
    return named.gears.iloc[named.position].reset_index(drop=True)


def _in_only_one(one: pd.DataFrame, other: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """Find the rows that one table has more often than the other."""
    columns = list(columns)
    both = pd.concat([one[columns].assign(side=1), other[columns].assign(side=-1)])
    balance = both.groupby(columns, observed=True, sort=False).side.sum()
    return balance[balance != 0].reset_index()
