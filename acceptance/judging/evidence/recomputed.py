"""Results worked out from traces give way to those that the machine printed for the same run."""

import numpy as np
import pandas as pd

from acceptance.judging.trail import Trail
from schemas.frames.readings import Readings
from schemas.placeholders.columns import NAME_COLUMNS
from schemas.times import MISSING

RECOMPUTED_FORMAT = "klingelnberg_traces"
PRINTED_FORMAT = "klingelnberg"
_THE_SAME = ["gear", *NAME_COLUMNS, "flank", "section", "tooth", "measured_at"]


def printed_too(readings: Readings, trail: Trail) -> pd.DataFrame | None:
    """Find the recomputed readings that were printed as well; None if there can be none.

    Each has its `row` in `readings`, its `value` and `upload`, and the `row_printed`,
    `value_printed` and `upload_printed`.
    """
    recomputed_uploads = _uploads_of(RECOMPUTED_FORMAT, trail)
    if not recomputed_uploads:
        return None
    is_recomputed = readings.upload.isin(recomputed_uploads)
    if is_recomputed.all():
        return None
    is_printed = readings.upload.isin(_uploads_of(PRINTED_FORMAT, trail))
    is_timed = readings.timing & MISSING == 0
    rows = readings[[*_THE_SAME, "value", "upload"]].assign(row=np.arange(len(readings)))
    printed = rows[is_printed & is_timed]
    return rows[is_recomputed & is_timed].merge(printed, on=_THE_SAME, suffixes=("", "_printed"))


def as_first_arrived(readings: Readings, printed: pd.DataFrame | None) -> Readings:
    """Give printed values that came late their traces' place in the order of arrival.

    `printed` is what `printed_too` found.
    """
    if printed is None:
        return readings
    late = printed[printed.upload < printed.upload_printed]
    if late.empty:
        return readings
    firsts = late.groupby("upload_printed").upload.min()
    earlier = readings.upload.map(firsts).fillna(readings.upload)
    return readings.assign(upload=earlier.astype(readings.upload.dtype))


def _uploads_of(format: str, trail: Trail) -> list[int]:
    return [upload for upload, arrival in trail.arrivals.items() if arrival.format == format]
