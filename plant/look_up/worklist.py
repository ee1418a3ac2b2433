"""What each open batch still needs."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from acceptance.batches.batch import CONCESSION, RELEASE, SCRAP, Batch
from acceptance.parts.limits import Requirement, requirements_from_json
from acceptance.verdicts.outcomes import INCOMPLETE
from storage.database import Store
from storage.results.scrap import scrapped
from storage.results.verdicts import gears_in


class Need(NamedTuple):
    unmet: tuple[Requirement, ...]  # none, where a value is unfinished or in doubt
    serials: list[str]


def is_open(batch: Batch) -> bool:
    decision = batch.disposition and batch.disposition.decision
    is_closed = decision in (RELEASE, CONCESSION, SCRAP)
    return batch.is_waiting or (not is_closed and bool(batch.incomplete or decision))


def gears_to_come(batch: Batch) -> int:
    """How many that its plan asks for have no reading yet."""
    if batch.plan.n is None or batch.verdict != INCOMPLETE:
        return 0
    finished, needed = batch.lot.progress
    return max(0, needed - finished - batch.incomplete)


def needs_of(store: Store, batches: Iterable[Batch]) -> dict[int, list[Need]]:
    """By batch: its incomplete gears, grouped by what they lack."""
    needs: dict[int, list[Need]] = {batch.id: [] for batch in batches}
    with store.reading() as connection:
        gears = gears_in(connection, np.array(list(needs)), chosen=f"verdict = '{INCOMPLETE}'")
        gears = gears[~scrapped(connection, gears)]
    for (batch, missing), own in gears.groupby(["batch_id", "missing"], sort=False).serial:
        needs[batch].append(Need(requirements_from_json(missing), own.tolist()))
    return needs
