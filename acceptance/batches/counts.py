"""A batch's counts of gears, and the sums that are made of them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from acceptance.verdicts.outcomes import ACCEPTED, INCOMPLETE, REJECTED


@dataclass(frozen=True)
class Counts:
    """A batch's gears by the inspection's verdict, whatever has been scrapped."""

    accepted: int = 0
    incomplete: int = 0
    rejected: int = 0
    mended: int = 0  # not rejected now, but had a failure cleared
    first_pass: int = 0  # accepted with no re-measurement

    @property
    def gears(self) -> int:
        """All the gears that have a verdict."""
        return self.accepted + self.incomplete + self.rejected

    @property
    def finished(self) -> int:
        """The gears whose inspection has come to an end."""
        return self.accepted + self.rejected

    @property
    def failed(self) -> int:
        """The gears that are rejected now, or were before they were mended."""
        return self.rejected + self.mended


def count_gears(gears: pd.DataFrame) -> Counts:
    """Count gears by their `verdict`, `has_failed` and `remeasured`."""
    is_accepted = gears.verdict == ACCEPTED
    is_rejected = gears.verdict == REJECTED
    return Counts(
        accepted=int(is_accepted.sum()),
        incomplete=int((gears.verdict == INCOMPLETE).sum()),
        rejected=int(is_rejected.sum()),
        mended=int((~is_rejected & gears.has_failed).sum()),
        first_pass=int((is_accepted & ~gears.remeasured).sum()),
    )


def as_reject_points(batches: pd.DataFrame, present: bool) -> pd.DataFrame:
    """Turn each batch's counts into a point of the chart of rejects.

    The four columns of counts give way to `value`, the rejects, and `size`, the
    finished gears. The rejects are the `present` ones, or else all that have failed.
    """
    names = ["accepted", "incomplete", "rejected", "mended"]
    counts = [Counts(*row) for row in batches[names].to_numpy().tolist()]
    sizes = np.array([batch.finished for batch in counts], np.int32)
    rejects = np.array([batch.rejected if present else batch.failed for batch in counts], np.int32)
    # A mended gear may still be incomplete, and so not among the finished ones.
    return batches.drop(columns=names).assign(value=np.minimum(rejects, sizes), size=sizes)
