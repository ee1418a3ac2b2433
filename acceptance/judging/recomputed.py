"""Results worked out from traces give way to those that the machine printed for the same run."""

import numpy as np
import pandas as pd

from acceptance.judging.trail import Trail
from schemas.times import MISSING

RECOMPUTED_FORMAT, PRINTED_FORMAT = "klingelnberg_traces", "klingelnberg"
_THE_SAME = ["gear", "characteristic", "flank", "section", "tooth", "measured_at"]


def printed_too(readings: pd.DataFrame, trail: Trail) -> pd.DataFrame | None:
    """Each recomputed `row` that was printed as well, with `value_printed` and `upload_printed`."""
    uploads = [n for n, each in trail.arrivals.items() if each.format == RECOMPUTED_FORMAT]
    if not uploads or (is_recomputed := readings.upload.isin(uploads)).all():
        return None
    rows = readings[[*_THE_SAME, "value", "upload"]].assign(row=np.arange(len(readings)))
    is_timed = readings.timing & MISSING == 0
    prints = [n for n, each in trail.arrivals.items() if each.format == PRINTED_FORMAT]
    printed = rows[readings.upload.isin(prints) & is_timed].drop(columns="row")
    return rows[is_recomputed & is_timed].merge(printed, on=_THE_SAME, suffixes=("", "_printed"))


def as_first_arrived(readings: pd.DataFrame, twice: pd.DataFrame | None) -> pd.DataFrame:
    """Printed values that come late take their traces' place in the order of arrival."""
    if twice is None or not len(late := twice[twice.upload < twice.upload_printed]):
        return readings
    firsts = late.groupby("upload_printed").upload.min()
    earlier = readings.upload.map(firsts).fillna(readings.upload)
    return readings.assign(upload=earlier.astype(readings.upload.dtype))
