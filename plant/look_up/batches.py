"""Stored batches."""

from typing import Any, NamedTuple

import numpy as np

from acceptance.batches.batch import Batch
from acceptance.verdicts.gears import Verdicts
from storage.database import Store
from storage.measurements.names import as_stored
from storage.measurements.uploads import load_uploads
from storage.results.batches import load_batches
from storage.results.reports import Report, load_reports
from storage.results.verdicts import load_verdicts


class BatchRecord(NamedTuple):
    batch: Batch
    verdicts: Verdicts
    uploads: list[dict[str, Any]]
    reports: list[Report]  # without their bytes


def list_batches(store: Store, part: str | None = None, batch: str | None = None) -> list[Batch]:
    """In order of first arrival."""
    with store.reading() as connection:
        return load_batches(connection, part, as_stored(connection, part, batch)[0])


def batch_record(store: Store, part: str, batch: str) -> BatchRecord | None:
    with store.reading() as connection:
        for own in load_batches(connection, part, batch):
            return BatchRecord(
                own,
                load_verdicts(connection, part, batch),
                load_uploads(connection, np.array([own.id])),
                load_reports(connection, part, batch),
            )
    return None
