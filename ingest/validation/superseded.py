"""Readings that an export of gearqa marks as superseded.

An export merges uploads. Read as one file, a superseded pass could pool with other teeth, or clear
a failure that it did not clear when it arrived.
"""

import numpy as np
import pandas as pd

from ingest.raw import ExportMarks
from schemas.columns import Array, codes, number_groups
from schemas.times import SECOND

MARK = "superseded"
LEFT_OUT = "left_out"  # a reading that would improve its gear's verdict if it were read again
_SAME_RUN = 30 * SECOND


def not_read_back(frame: pd.DataFrame, marks: ExportMarks) -> Array:
    """For each row of an export, whether it must be left out."""
    left_out = frame.line.isin(marks.left_out).to_numpy().copy()
    if marks.superseded:
        rest = frame[~left_out]
        left_out[~left_out] = out_of_place(rest, rest.line.isin(marks.superseded).to_numpy())
    return left_out


def out_of_place(frame: pd.DataFrame, is_marked: Array) -> Array:
    """The superseded rows whose tooth no row that counts has measured again, in a later run."""
    tooth, _ = number_groups(
        frame.gear.to_numpy(),
        codes(frame.characteristic),
        codes(frame.flank),
        codes(frame.section),
        frame.tooth.to_numpy(),
    )
    time = frame.measured_at.to_numpy().view(np.int64)
    counted_from = pd.Series(time[~is_marked], dtype="Int64").groupby(tooth[~is_marked]).min()
    is_replaced = (counted_from.reindex(tooth) - time >= _SAME_RUN).fillna(False)
    return is_marked & ~is_replaced.to_numpy(bool)
