"""Consecutive values gathered into subgroups."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from schemas.problems import Problem
from spc.noise import difference
from spc.series import (
    Floats,
    Integers,
    as_series,
    missing_warnings,
    require_between,
    require_same_length,
)


@dataclass(frozen=True, eq=False)
class Subgroups:
    """The statistics of each subgroup, in the values' unit. Each array has one entry a subgroup."""

    starts: Integers  # the position of its first value in the series
    sizes: Integers  # how many values it has, not counting missing ones
    means: Floats
    ranges: Floats  # NaN for a subgroup of fewer than two values
    standard_deviations: Floats  # likewise
    warnings: tuple[Problem, ...]


def subgroups_by_label(values: ArrayLike, labels: ArrayLike) -> Subgroups:
    """Gather the values into subgroups, beginning a new one wherever the label changes.

    Args:
        values: Measured values in production order, in any one unit.
        labels: One label a value, such as its sample's number. A label that comes back after
            others begins a new subgroup, with a warning.

    Raises:
        InputError: The values are not one row of numbers, or the labels differ in length.
    """
    series = as_series(values)
    names = np.asarray(labels)
    require_same_length(series, names)
    is_start = np.ones(len(names), dtype=bool)
    is_start[1:] = names[1:] != names[:-1]
    starts = np.flatnonzero(is_start)
    label_recurs = len(set(names[starts].tolist())) < len(starts)
    warnings = (Problem("spc.label_recurs"),) if label_recurs else ()
    return _summarise(series, starts, warnings)


def subgroups_of_size(values: ArrayLike, size: int) -> Subgroups:
    """Gather consecutive values into subgroups of `size`. The last takes what is left.

    Raises:
        InputError: The values are not one row of numbers, or `size` is not positive.

    >>> groups = subgroups_of_size([1, 3, 4, 8], 2)
    >>> groups.means.tolist(), groups.ranges.tolist()
    ([2.0, 6.0], [2.0, 4.0])
    """
    require_between("size", size, 0)
    series = as_series(values)
    return _summarise(series, np.arange(0, len(series), size), ())


def _summarise(series: Floats, starts: Integers, warnings: tuple[Problem, ...]) -> Subgroups:
    lengths = np.diff(starts, append=len(series))
    sizes = np.add.reduceat(~np.isnan(series), starts, dtype=np.intp)
    lowest = np.fmin.reduceat(series, starts)
    # Summing from the lowest value keeps the mean of equal values exact.
    rises = np.nan_to_num(difference(series, np.repeat(lowest, lengths)))
    means = lowest + np.add.reduceat(rises, starts) / np.maximum(sizes, 1)
    deviations = np.nan_to_num(difference(series, np.repeat(means, lengths)))
    squares = np.add.reduceat(deviations**2, starts)
    has_spread = sizes > 1
    return Subgroups(
        starts=starts,
        sizes=sizes,
        means=means,
        ranges=np.where(has_spread, np.maximum.reduceat(rises, starts), np.nan),
        standard_deviations=np.sqrt(squares / np.where(has_spread, sizes - 1, np.nan)),
        warnings=warnings + missing_warnings(series),
    )
