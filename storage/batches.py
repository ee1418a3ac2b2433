"""Batches, with their present counts."""

from acceptance.batches import Batch
from storage.database import Connection
from storage.frames import records


def load_batches(
    connection: Connection, part: str | None = None, batch: str | None = None
) -> list[Batch]:
    """In order of first arrival."""
    rows = records(
        connection,
        """SELECT * RENAME (batch_id AS id) FROM batches JOIN current_tallies USING (batch_id)
           WHERE part = coalesce(?, part) AND batch = coalesce(?, batch)
           AND accepted + incomplete + rejected > 0 ORDER BY batch_id""",
        [part, batch],
    )
    return [Batch(**row) for row in rows]
