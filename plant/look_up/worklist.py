"""What each open batch still needs."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from acceptance.batches.batch import Batch
from acceptance.batches.standing import Cause
from acceptance.parts.limits import Requirement, requirements_from_json
from acceptance.verdicts.outcomes import INCOMPLETE
from schemas.columns import rows_of
from storage.database import Store
from storage.results.scrap import scrapped
from storage.results.verdicts import gears_in


class Need(NamedTuple):
    """What some gears of a batch all lack."""

    unmet: tuple[Requirement, ...]  # none, where a value is unfinished or in doubt
    serials: list[str]


def is_open(batch: Batch) -> bool:
    """Whether a batch still waits for measuring, for other work, or for its release."""
    if batch.is_waiting:
        return True
    if batch.standing.cause == Cause.BATCH_SCRAPPED:
        return False
    return not batch.standing.may_ship or bool(batch.stopped_gears)


def gears_to_come(batch: Batch) -> int:
    """Count the gears that a batch's sampling plan asks for and that have no reading yet."""
    if batch.plan.n is None or batch.verdict != INCOMPLETE:
        return 0
    finished, needed = batch.lot.progress
    return max(0, needed - finished - batch.incomplete)


def needs_of(store: Store, batches: Iterable[Batch]) -> dict[int, list[Need]]:
    """Group each batch's incomplete gears by what they lack. The result is by the batch's id."""
    needs: dict[int, list[Need]] = {batch.id: [] for batch in batches}
    with store.reading() as connection:
        gears = gears_in(connection, np.array(list(needs)), chosen=f"verdict = '{INCOMPLETE}'")
        gears = gears[~scrapped(connection, gears)]
    serials: dict[tuple[int, str], list[str]] = defaultdict(list)
    for gear in rows_of(gears[["batch_id", "missing", "serial"]]):
        serials[gear.batch_id, gear.missing].append(gear.serial)
    for (batch_id, missing), alike in serials.items():
        needs[batch_id].append(Need(requirements_from_json(missing), alike))
    return needs
