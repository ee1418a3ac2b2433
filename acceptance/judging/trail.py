"""What the audit trail adds to the readings: when they came, and what people said of them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

import numpy as np
import pandas as pd

from acceptance.traces.trace import Trace
from schemas.columns import Array, is_text


class Arrival(NamedTuple):
    """One upload, as judging sees it."""

    at: datetime  # when it came, or when the upload came whose place it takes
    log: int  # the first upload of the file that this one grew from, or else its own number
    readings: int
    sha256: str  # of its first file
    format: str = ""
    name: str = ""  # of its first file
    place: int | None = None  # in the order of arrival, if it replaces an earlier upload
    # A line whose readings the file gives again with no time of day, and the last line that does.
    written_again: Mapping[int, int] = {}


class Settlement(NamedTuple):
    """An engineer chose the set that holds this line. Sets that came before `event` give way."""

    event: int
    gear: int
    upload: int
    line: int
    characteristic: str  # these two as they are stored
    flank: str


class Ordering(NamedTuple):
    """An engineer said where an upload belongs in time, whatever its clock said."""

    event: int
    upload: int
    gears: Array  # positions
    as_history: bool  # it comes before all others; otherwise after those that arrived before it


class Rework(NamedTuple):
    """A decision to rework gears, which names what the rework touches."""

    event: int
    gears: Array  # positions
    touches: Sequence[str]


@dataclass(frozen=True)
class Trail:
    arrivals: Mapping[int, Arrival] = field(default_factory=dict)
    settlements: Sequence[Settlement] = ()
    # Uploads' names that a profile has since mapped or ignored.
    explained: Collection[tuple[int, str]] = ()
    # By upload, and by the line of one of the readings that came of them. Few parts need them.
    traces: Mapping[tuple[int, int], Sequence[Trace]] = field(default_factory=dict)
    orderings: Sequence[Ordering] = ()  # oldest first
    reworks: Sequence[Rework] = ()  # oldest first
    voided: pd.DataFrame | None = None  # the gears' readings from void uploads

    def arrival_times(self, uploads: Array) -> Array:
        distinct, position = np.unique(uploads, return_inverse=True)
        times = [self.arrivals[upload].at.replace(microsecond=0) for upload in distinct]
        return np.array(times, "datetime64[us]").view(np.int64)[position]

    def logs(self, uploads: Array) -> Array:
        distinct, position = np.unique(uploads, return_inverse=True)
        logs = [self.arrivals[n].log if n in self.arrivals else n for n in distinct]
        return np.array(logs, np.int64)[position]

    def places(self, uploads: Array) -> Array:
        """Each upload's place in the order of arrival: its number, or that of one it replaces."""
        places = uploads.astype(np.int64)
        for upload, arrival in self.arrivals.items():
            if arrival.place:
                places[uploads == upload] = arrival.place
        return places

    def lines_written_again(self, uploads: Array, lines: Array) -> Array:
        """For each reading, the last further line of its file that gives it too, or 0."""
        again = np.zeros(len(lines), np.int64)
        for upload, arrival in self.arrivals.items():
            if arrival.written_again:
                rows = np.flatnonzero(uploads == upload)
                again[rows] = [arrival.written_again.get(line, 0) for line in lines[rows].tolist()]
        return again

    def settling_events(self, readings: pd.DataFrame) -> Array | None:
        """For each reading, the last event that chose its set, or 0."""
        if not self.settlements:
            return None
        chosen = pd.DataFrame(self.settlements)
        keys = list(Settlement._fields[1:])
        near = readings[keys].assign(row=np.arange(len(readings)))
        near = near[near.gear.isin(chosen.gear) & near.upload.isin(chosen.upload)]
        found = near.astype({"characteristic": "str", "flank": "str"}).merge(chosen, on=keys)
        events = np.zeros(len(readings), np.int64)
        np.maximum.at(events, found.row.to_numpy(), found.event.to_numpy())
        return events

    def explained_rows(self, readings: pd.DataFrame) -> Array | None:
        if not self.explained:
            return None
        uploads = readings.upload.to_numpy()
        is_explained = np.zeros(len(readings), bool)
        for upload, name in self.explained:
            is_explained |= (uploads == upload) & is_text(readings.characteristic, name)
        return is_explained
