"""Recording what people decide of a batch."""

from typing import Any

import numpy as np

from acceptance.batches.batch import Batch
from storage.database import Connection
from storage.results.verdicts import tally
from storage.trail import audit


def save_decision(
    connection: Connection, actor: str, kind: str, batch: Batch, detail: dict[str, Any]
) -> None:
    """Record a plan, a resubmission or a disposition, with the batch's counts at that moment."""
    names = {"batch_id": batch.id, "part": batch.part, "batch": batch.batch}
    event_id = audit.record(connection, actor, kind, names | detail)
    tally(connection, event_id, np.array([batch.id]))
