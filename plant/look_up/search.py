"""Finding parts, batches and gears by a piece of their name."""

from typing import NamedTuple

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

MOST_FOUND, MOST_OF_A_PART = 200, 5000


class Found(NamedTuple):
    parts: list[Specification]
    batches: list[Batch]  # the newest first
    gears: Verdicts  # at most `MOST_FOUND`: whole names before pieces, and new before old
    every_batch: list[Batch]


def search(store: Store, text: str) -> Found:
    """In any letter case and keyboard layout."""
    wanted = as_latin_capitals(text.strip())
    with store.reading() as connection:
        parts, batches = current_parts(connection).values(), load_batches(connection)
        gears = verdicts_of(connection, gears_like(connection, text, MOST_FOUND))
    keys = name_keys(pd.Index([text, *(batch.batch for batch in batches)]))
    found = [
        batch
        for batch, key in zip(batches, keys[1:], strict=True)
        if key == keys[0] or wanted in as_latin_capitals(batch.batch)
    ]
    return Found(
        [p for p in parts if wanted in as_latin_capitals(f"{p.part}\n{p.definition.name}")],
        found[::-1],
        gears,
        batches,
    )


def gears_of_part(store: Store, part: str) -> Verdicts:
    """The newest `MOST_OF_A_PART`."""
    with store.reading() as connection:
        newest = newest_gears(connection, batch_ids(connection, part), MOST_OF_A_PART)
        return verdicts_of(connection, newest)
