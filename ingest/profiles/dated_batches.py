"""Batches for files that name none, formed from the time of measuring."""

import re
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from ingest.profiles.profile import Profile
from ingest.raw import RawReadings
from ingest.text.dates import parse_times
from schemas.columns import Array, Mask, categorical, codes, is_text, number_groups, where_text
from schemas.problems import Problem

_LONGEST_RUN = np.timedelta64(1, "h")  # of a machine on one gear
_DATED = re.compile("[0-9]{4}-(W[0-9]{2}|[0-9]{2}-[0-9]{2}(-[0-9]+)?)")


def form_batches(
    raw: RawReadings, profile: Profile, date_order: str | None, is_marked: Mask
) -> None:
    """Give each row that names no batch one for its shift, day or week.

    `is_marked` tells the rows whose serial had a mark for measuring again.
    """
    frame = raw.frame
    times = _batch_times(frame, profile, date_order, is_marked)
    positions, distinct = pd.factorize(times, use_na_sentinel=False)
    names = ["" if pd.isna(time) else _name(time.to_pydatetime(), profile) for time in distinct]
    formed = categorical(positions, names)

    lacks_batch = is_text(frame.batch, "")
    has_value = ~is_text(frame.value, "")
    if (lacks_batch & has_value & (formed == "")).any():
        raw.problems.append(Problem("profiles.batch_needs_time"))
    raw.frame["batch"] = where_text(lacks_batch, formed, frame.batch.array)
    raw.formed_batches = set(formed[lacks_batch])
    if is_marked.any():
        gears = pd.MultiIndex.from_frame(raw.frame[["batch", "serial"]])
        raw.marked_gears = set(gears[is_marked].unique()) - set(gears[~is_marked].unique())


def is_dated(batch: str) -> bool:
    """Whether a batch is named as those are that are formed from dates."""
    return bool(_DATED.fullmatch(batch))


def _batch_times(
    frame: pd.DataFrame, profile: Profile, date_order: str | None, is_marked: Mask
) -> pd.Series:
    """Give each row the time that decides its batch.

    That is its gear's first time in the file, so that a run over midnight is not split.
    """
    times = _usable_times(frame, profile, date_order)
    gear, _ = number_groups(codes(frame.part), codes(frame.serial))
    first_times = pd.Series(times).groupby(gear).transform("min")
    if profile.has_unique_serials:
        return first_times
    # Serials may begin again in each batch of a long log, so a much later row is another gear's.
    is_same_run = times - first_times < _LONGEST_RUN
    batch_times = first_times.where(is_same_run, times)
    if not is_marked.any():
        return batch_times
    # A marked row goes with the last unmarked one of its serial before it.
    by_time = np.argsort(times, kind="stable")
    of_unmarked = batch_times.mask(is_marked).iloc[by_time].groupby(gear[by_time]).ffill()
    return batch_times.mask(is_marked, of_unmarked.sort_index().fillna(batch_times))


def _usable_times(frame: pd.DataFrame, profile: Profile, date_order: str | None) -> Array:
    """Parse each row's time, with NaT where it does not tell the batch."""
    times = parse_times(frame.measured_at.cat.categories, date_order)
    is_usable = ~times.ambiguous
    if profile.batch_by == "shift":
        is_usable &= ~times.date_only
    usable = np.where(is_usable, times.local, np.datetime64("NaT"))
    return usable[codes(frame.measured_at)]


def _name(time: datetime, profile: Profile) -> str:
    if profile.batch_by == "week":
        return f"{time:%G-W%V}"
    if profile.batch_by == "day":
        return f"{time:%Y-%m-%d}"
    shift = sum(start.replace(tzinfo=None) <= time.time() for start in profile.shifts)
    if shift == 0:
        # Before the first shift it is still the night shift, which belongs to the day before.
        time -= timedelta(days=1)
        shift = len(profile.shifts)
    return f"{time:%Y-%m-%d}-{shift}"
