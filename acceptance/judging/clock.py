"""Which of two readings is later, when times may be dates, missing, or from a wrong clock."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from acceptance.judging.trail import Trail
from acceptance.verdicts.outcomes import Uncleared
from schemas.columns import Array, Mask, Positions
from schemas.frames.readings import Readings
from schemas.times import AHEAD, DATE_ONLY, DAY, MISSING, NO_OFFSET, OF_UPLOAD, SECOND


class Moments(NamedTuple):
    """When readings were taken. One entry a reading; times are local, in microseconds."""

    stated: Array  # as the file gave it
    counted: Array  # the same, unless it is later than the upload
    timing: Array  # the flags of `schemas.times`
    offset: Array  # from UTC, in minutes; or `NO_OFFSET`
    upload: Array

    def of(self, rows: Positions) -> "Moments":
        """Keep only these readings."""
        return Moments(*(column[rows] for column in self))

    @property
    def is_date(self) -> Mask:
        """Whether each reading has a date, but no time of day."""
        return np.asarray(self.timing == DATE_ONLY)

    @property
    def lacks_offsets(self) -> bool:
        """Whether no reading at all states its offset from UTC."""
        return bool((self.offset == NO_OFFSET).all())

    def comparable(self, times: Array, group: Array) -> Array:
        """Turn `times` into instants in each group whose readings all have an offset.

        The others stay local. Those need no time zone, so they compare alike on every machine.
        """
        group = pd.factorize(group)[0]
        are_instants = np.bincount(group, self.offset == NO_OFFSET)[group] == 0
        return times - np.where(are_instants, _in_microseconds(self.offset), 0)


def moments_of(readings: Readings, trail: Trail, at_face_value: Mask | None) -> Moments:
    """Take the readings' times. Those marked `at_face_value` lose their flags and offsets."""
    stated = readings.measured_at.to_numpy().view(np.int64)
    upload = readings.upload.to_numpy()
    timing = readings.timing.to_numpy()
    offset = readings.utc_offset.to_numpy()
    if at_face_value is not None:
        timing = np.where(at_face_value, 0, timing)
        offset = np.where(at_face_value, NO_OFFSET, offset)
    counted = stated
    if trail.arrivals:
        ahead = np.flatnonzero(timing & AHEAD)
        if len(ahead):
            counted = stated.copy()
            counted[ahead] = trail.arrival_times(upload[ahead])
    return Moments(stated, counted, timing, offset, upload)


def why_not_later(good: Moments, failed: Moments) -> Array:
    """Give 0 where `good` is later by the clock than `failed`, or else an `Uncleared`."""
    both_offsets = (good.offset != NO_OFFSET) & (failed.offset != NO_OFFSET)
    between_zones = _in_microseconds(good.offset) - _in_microseconds(failed.offset)
    shift = np.where(both_offsets, between_zones, 0)
    lead = good.counted - failed.counted - shift
    stated_lead = good.stated - failed.stated - shift
    came_later = good.upload > failed.upload

    by_day = good.is_date | failed.is_date
    lead = np.where(by_day, good.counted // DAY - failed.counted // DAY, lead)
    # Uploads are in order, whatever the server's own clock did between them.
    by_upload = (good.timing & OF_UPLOAD > 0) & (failed.timing & OF_UPLOAD > 0)
    lead = np.where(by_upload, good.upload - failed.upload, lead)
    is_vague = by_day | ((good.timing | failed.timing) & OF_UPLOAD > 0)
    both_exact = (good.timing | failed.timing) & (DATE_ONLY | MISSING) == 0
    # A clock that runs ahead still knows the order of its own readings.
    both_ahead = good.timing & failed.timing & AHEAD > 0

    is_same_time = both_exact & (stated_lead == 0)
    is_earlier = (lead < 0) | (both_ahead & (stated_lead < 0))
    is_later = (lead > 0) | (is_vague & came_later)
    return np.select(
        [is_same_time, is_earlier, is_later, by_day],
        [Uncleared.SAME_TIME, Uncleared.DATED_EARLIER, 0, Uncleared.SAME_DAY],
        Uncleared.SAME_TIME,
    )


def _in_microseconds(offset: Array) -> Array:
    return offset.astype(np.int64) * 60 * SECOND
