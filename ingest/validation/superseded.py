"""Readings that an export of gearqa marks as superseded.

An export merges uploads. Read as one file, a superseded pass could pool with other teeth, or clear
a failure that it did not clear when it arrived.
"""

from collections.abc import Collection

import numpy as np
import pandas as pd

from schemas.columns import Array, codes, number_groups
from schemas.times import SECOND

MARK = "superseded"
_SAME_RUN = 30 * SECOND


def out_of_place(frame: pd.DataFrame, superseded_lines: Collection[int]) -> Array:
    """The superseded rows whose tooth no row that counts has measured again, in a later run."""
    is_marked = frame.line.isin(superseded_lines).to_numpy()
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
