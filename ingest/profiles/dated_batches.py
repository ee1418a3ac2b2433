"""Batches for files that name none, formed from the time of measuring."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from ingest.profiles.profile import Profile
from ingest.raw import RawReadings
from ingest.text.dates import parse_times
from schemas.columns import categorical, codes, is_text, number_groups, where_text
from schemas.problems import Problem


def form_batches(raw: RawReadings, profile: Profile, date_order: str | None) -> None:
    """A gear goes by its first time in the file, so that a run over midnight is not split."""
    frame = raw.frame
    times = parse_times(frame.measured_at.cat.categories, date_order)
    is_usable = ~times.ambiguous & ~(times.date_only & (profile.batch_by == "shift"))
    local = np.where(is_usable, times.local, np.datetime64("NaT"))[codes(frame.measured_at)]
    gear = number_groups(codes(frame.part), codes(frame.serial))[0]
    first = pd.Series(local).groupby(gear).transform("min")
    # Serials may begin again in each batch of a long log, unless the profile says that they do not.
    is_same_run = bool(profile.has_unique_serials) | (local - first < np.timedelta64(1, "h"))
    at, distinct = pd.factorize(first.where(is_same_run, local), use_na_sentinel=False)
    names = ["" if pd.isna(each) else _name(each.to_pydatetime(), profile) for each in distinct]
    formed, is_blank = categorical(at, names), is_text(frame.batch, "")
    if (is_blank & (formed == "") & ~is_text(frame.value, "")).any():
        raw.problems.append(Problem("profiles.batch_needs_time"))
    raw.frame["batch"] = where_text(is_blank, formed, frame.batch.array)
    raw.formed_batches = set(formed[is_blank])


def _name(time: datetime, profile: Profile) -> str:
    if profile.batch_by == "week":
        return f"{time:%G-W%V}"
    if profile.batch_by == "day":
        return f"{time:%Y-%m-%d}"
    # A night shift belongs to the day on which it began.
    begun = sum(
        start <= time.time() for start in sorted(x.replace(tzinfo=None) for x in profile.shifts)
    )
    return f"{time - timedelta(days=not begun):%Y-%m-%d}-{begun or len(profile.shifts)}"
