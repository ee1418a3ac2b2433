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
    """A run ends only after `quiet` points in a row without a signal.

    A shifted process dips in and out of its limits, so one quiet point proves nothing.
    Later points never change a run's `first`, which can therefore identify its alarm.
    """
    require_between("quiet", quiet, 0)
    signals = as_positions(positions)
    runs = np.split(signals, np.flatnonzero(np.diff(signals) > quiet) + 1)
    return tuple(Run(int(run[0]), int(run[-1]), len(run)) for run in runs if len(run))
