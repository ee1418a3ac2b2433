"""Finding parts, batches and gears by a piece of their name."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from acceptance.batches.batch import Batch
from acceptance.parts.specification import Specification
from acceptance.verdicts.gears import Verdicts
from schemas.names import as_latin_capitals, name_keys
from storage.database import Store
from storage.measurements.gears import batch_ids
from storage.measurements.names import gears_like, newest_gears
from storage.results.batches import load_batches
from storage.results.verdicts import verdicts_of
from storage.setup.catalogue import current_parts

# The most gears that a search lists, and that the list of one part's gears does.
MOST_FOUND = 200
MOST_OF_A_PART = 5000


class Found(NamedTuple):
    """What a search found."""

    parts: list[Specification]
    batches: list[Batch]  # the newest first
    gears: Verdicts  # at most `MOST_FOUND`: whole names before pieces, and new before old
    every_batch: list[Batch]
    scanned: Verdicts  # those of `gears` whose whole serial is the text


def search(store: Store, text: str) -> Found:
    """Find what has this text in its name, in any letter case and in look-alike letters."""
    with store.reading() as connection:
        parts = current_parts(connection).values()
        batches = load_batches(connection)
        alike = gears_like(connection, text, MOST_FOUND)
        gears = verdicts_of(connection, alike)

    wanted = as_latin_capitals(text.strip())
    found_parts = [
        part
        for part in parts
        if wanted in as_latin_capitals(f"{part.part}\n{part.definition.name}")
    ]
    # Names that look alike as a whole, such as 007 and 7, have the same key.
    wanted_key, *batch_keys = name_keys(pd.Index([text, *(batch.batch for batch in batches)]))
    found_batches = [
        batch
        for batch, key in zip(batches, batch_keys, strict=True)
        if key == wanted_key or wanted in as_latin_capitals(batch.batch)
    ]
    is_scanned = gears.gear_table.gear_id.isin(alike.gear_id[alike.is_whole])
    return Found(
        parts=found_parts,
        batches=found_batches[::-1],
        gears=gears,
        every_batch=batches,
        scanned=gears.take(np.flatnonzero(is_scanned)),
    )


def gears_of_part(store: Store, part: str) -> Verdicts:
    """Return the verdicts of a part's newest gears, up to `MOST_OF_A_PART`."""
    with store.reading() as connection:
        newest = newest_gears(connection, batch_ids(connection, part), MOST_OF_A_PART)
        return verdicts_of(connection, newest)
