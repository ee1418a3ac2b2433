"""The rules of docs/remeasurement.md, for one gear and one characteristic at a time.

This is the specification of the column-wise code in acceptance/judging, and shares nothing with
it. A reading's `time` is a datetime, a date, or None; `upload` is its number in order of arrival.
"""

from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

# Uploads happen after every time in the tests, and before those that are meant to be ahead.
UPLOADS_BEGIN = datetime(2024, 1, 1)


class Reading(NamedTuple):
    serial: str
    key: str
    tooth: int
    value: int
    time: date | None


@dataclass(frozen=True)
class Part:
    most: dict  # the limit of each characteristic; all are required
    same_run_seconds: int = 30
    attempts: int = 1000


@dataclass(eq=False)
class Set:
    upload: int
    log: int  # the first upload of the file that it grew from
    readings: list = field(default_factory=list)

    @property
    def teeth(self):
        return {reading.tooth for reading in self.readings}

    @property
    def values(self):
        """Of a tooth read twice, the worse; values with no tooth all count."""
        numbered = [max(r.value for r in self.readings if r.tooth == t) for t in self.teeth - {0}]
        return numbered + [reading.value for reading in self.readings if not reading.tooth]


def is_date(time):
    return time is not None and not isinstance(time, datetime)


def is_ahead(time):
    return isinstance(time, datetime) and time > UPLOADS_BEGIN


def stated(time):
    if time is None:
        return UPLOADS_BEGIN
    return datetime.combine(time, datetime.min.time()) if is_date(time) else time


def clock(time, upload):
    """A missing time, or one later than the upload, counts as the upload's."""
    if time is None or is_ahead(time):
        return UPLOADS_BEGIN + timedelta(seconds=upload)
    return stated(time)


def sets_of(readings, key, upload, log, part):
    """One gear's readings in one file, as the sets of one characteristic."""
    runs, last = [], None
    for reading in sorted(readings, key=lambda reading: stated(reading.time)):
        pause = last and (stated(reading.time) - last).total_seconds()
        if last is None or (pause and pause >= part.same_run_seconds):
            runs.append([])
        runs[-1] += [reading] * (reading.key == key)
        last = stated(reading.time)
    sets = []
    for run in filter(None, runs):
        if not sets or sets[-1].teeth & {reading.tooth for reading in run}:
            sets.append(Set(upload, log))
        sets[-1].readings += run
    return sets


def is_later(good, failed):
    begins, ends = good.readings[0].time, failed.readings[-1].time
    if is_ahead(begins) and is_ahead(ends) and begins <= ends:
        return False
    one, other = clock(begins, good.upload), clock(ends, failed.upload)
    if is_date(begins) or is_date(ends):
        return (one.date(), good.upload) > (other.date(), failed.upload)
    return one > other


class Series:
    """All the sets of one gear's characteristic, in order of arrival and then of time."""

    def __init__(self, sets, most, attempts, settled):
        """`settled` is the chosen set with the number of the event that chose it, or None."""
        self.sets, self.most = sets, most
        chosen, event = settled or (None, 0)
        self.attempts = [each for each in sets if each is chosen or not self.is_repeat(each)]
        self.live = [each for each in self.attempts if each is chosen or each.upload > event]
        self.failures = [each for each in self.live if self.fails(each)]
        may_clear = [
            each for each in self.attempts[:attempts] if each in self.live and not self.fails(each)
        ]
        self.standing = [
            failed
            for failed in self.failures
            if not any(self.clears(good, failed) for good in may_clear)
        ]

    def fails(self, own):
        return max(own.values) > self.most

    def is_repeat(self, own):
        in_doubt = self.fails(own) and any(reading.time is None for reading in own.readings)
        for other in self.sets[: self.sets.index(own)]:
            if set(other.readings) == set(own.readings) and (other.log == own.log or not in_doubt):
                return True
        is_exact = all(isinstance(reading.time, datetime) for reading in own.readings)
        return is_exact and any(set(own.readings) < set(other.readings) for other in self.sets)

    def clears(self, good, failed):
        exact = {reading for reading in good.readings if isinstance(reading.time, datetime)}
        known = [each.upload for each in self.sets if exact & set(each.readings)]
        return (
            good.teeth >= failed.teeth - {0}
            and len(good.values) >= len(failed.values)
            and min([good.upload, *known]) >= failed.upload
            and is_later(good, failed)
        )


def verdict(series, part):
    """`series` holds a `Series` for each characteristic that was measured."""
    if any(each.standing for each in series.values()):
        return "rejected"
    return "accepted" if series.keys() == part.most.keys() else "incomplete"


def lot_verdict(gears, plans):
    """`gears` are (verdict, whether it ever failed). `plans` are (lot size, sample, rejection
    number, whether any gear had failed when it was declared), oldest first."""
    finished = sum(verdict != "incomplete" for verdict, _ in gears)

    def rejects(plan):
        lot, sample, number = plan[:3]
        by_sample = sample < lot and finished < lot
        return sum(failed if by_sample else v == "rejected" for v, failed in gears) >= number

    plans = [(0, 0, 1, False), *plans]
    *_, (lot, sample, _, _) = plans
    earlier = [plan for plan, successor in pairwise(plans) if successor[3]]
    if sample == lot:  # it inspects every gear, unless the lot was made smaller
        earlier = [plan for plan in earlier if plan[0] > lot]
    if any(map(rejects, [plans[-1], *earlier])):
        return "rejected"
    if (lot and len(gears) > lot) or finished < (sample or len(gears)):
        return "incomplete"
    return "accepted" if any(verdict == "accepted" for verdict, _ in gears) else "incomplete"
