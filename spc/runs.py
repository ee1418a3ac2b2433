"""Signals gathered into runs, so that one disturbance raises one alarm."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from spc.series import as_positions, require_between


@dataclass(frozen=True)
class Run:
    """The positions of a run's first and last signals, and how many signals it holds."""

    first: int
    last: int
    count: int


def continuing_runs(positions: ArrayLike, *, quiet: int = 8) -> tuple[Run, ...]:
    """Join signals into runs, each of which ends after `quiet` points in a row without a signal.

    A shifted process dips in and out of its limits, so one quiet point proves nothing.
    Later points never change a run's `first`, which can therefore identify its alarm.

    Args:
        positions: The positions of the signals, as in `Chart.signals`.
        quiet: How many points without a signal end a run.

    Raises:
        InputError: A position is negative or not whole, or `quiet` is not positive.

    >>> continuing_runs([3, 5, 20])
    (Run(first=3, last=5, count=2), Run(first=20, last=20, count=1))
    """
    require_between("quiet", quiet, 0)
    signals = as_positions(positions)
    run_starts = np.flatnonzero(np.diff(signals) > quiet) + 1
    runs = np.split(signals, run_starts)
    return tuple(Run(int(run[0]), int(run[-1]), len(run)) for run in runs if len(run))
