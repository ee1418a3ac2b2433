"""Naming each altered reading, from its original file."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ingest.validation.look_alikes import as_known
from plant.look_up.originals import load_original
from schemas.bases import CONVERTED
from schemas.frames.readings import GEAR_KEY
from schemas.problems import SHOWN_PER_KIND, InputError, Problem
from storage.database import Store
from storage.measurements.readings import readings_by_name

_NAMING = [*GEAR_KEY, "line", "characteristic"]
_COMPARED = [*_NAMING, "flank", "section", "tooth", "value", "unit", "machine", "operator"]


def altered_readings(store: Store, upload: int) -> Iterator[Problem]:
    """A seal tells only that something differs; the original tells what."""
    with store.reading() as connection:
        original = load_original(connection, upload)
        stored = readings_by_name(connection, upload)
    file = original.read() if original else None
    if file is None:
        return
    # The file may spell a name otherwise than the gear that it was stored under.
    names = stored[list(GEAR_KEY)].drop_duplicates()
    merging = replace(file, options={"similar_names": "same"} | dict(file.options))
    try:
        gears, position, _ = as_known(merging, names[["part", "batch"]], lambda _: names)
    except InputError:
        gears, position = file.gears, None
    gears = gears if position is None else gears.iloc[position].reset_index(drop=True)
    # Earlier formats stored what a file's readings came to under the revisions of the day.
    is_converted = (stored.basis == CONVERTED).any()
    read = (file.shown if is_converted else file.readings).join(gears, on="gear")
    # A reading with no time took that of the upload, which the file cannot confirm.
    compared = _COMPARED if read.measured_at.hasnans else [*_COMPARED, "measured_at"]
    if not is_converted:
        compared = [*compared, "basis"]
    both = pd.concat([read[compared].assign(side=1), stored[compared].assign(side=-1)])
    balance = both.groupby(compared, observed=True, sort=False).side.sum()
    differing = balance[balance != 0].reset_index()[_NAMING].drop_duplicates()
    for row in differing.head(SHOWN_PER_KIND).to_dict("records"):
        yield Problem("batches.altered_reading", row | {"upload": upload})
