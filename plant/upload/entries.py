"""Results typed by hand. An entry is stored, and checked, as the file that a tester would write."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from ingest.source import SourceFile
from schemas.frames.readings import GEAR_KEY
from storage.database import Store
from storage.measurements.entries import Entry, load_entries

__all__ = ["Entry"]

SHIFT = timedelta(hours=12)  # for this long, an entry is listed and its author may withdraw it
_MOST_LISTED = 6


class Typed(NamedTuple):
    """One result, as it was typed."""

    characteristic: str
    flank: str
    tooth: str
    value: str
    unit: str


def entry_file(
    gear: Sequence[str], typed: Iterable[Typed], operator: str, now: datetime
) -> SourceFile:
    """Write an entry as a CSV file, with its first value on line 2.

    `gear` is the part, the batch and the serial.
    """
    # With its offset, since an hour of local time comes twice in autumn.
    time = now.isoformat(timespec="seconds")
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow([*GEAR_KEY, "measured_at", "operator", *Typed._fields])
    writer.writerows([*gear, time, operator, *result] for result in typed)
    return SourceFile(f"entry-{now:%Y%m%d-%H%M%S}.csv", text.getvalue().encode())


def last_entries(store: Store, actor: str | None) -> list[Entry]:
    """List this shift's last entries, newest first: the `actor`'s, or else everyone's."""
    with store.reading() as connection:
        return load_entries(connection, actor, datetime.now() - SHIFT, _MOST_LISTED)
