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
    """One entry a subgroup. `starts` are positions in the values; `sizes` omit missing ones."""

    starts: Integers
    sizes: Integers
    means: Floats
    ranges: Floats
    standard_deviations: Floats
    warnings: tuple[Problem, ...]


def subgroups_by_label(values: ArrayLike, labels: ArrayLike) -> Subgroups:
    """A new subgroup begins wherever the label changes."""
    series, names = as_series(values), np.asarray(labels)
    require_same_length(series, names)
    changes = np.ones(len(names), dtype=bool)
    changes[1:] = names[1:] != names[:-1]
    starts = np.flatnonzero(changes)
    recurs = len(set(names[starts].tolist())) < len(starts)
    return _summarise(series, starts, (Problem("spc.label_recurs"),) if recurs else ())


def subgroups_of_size(values: ArrayLike, size: int) -> Subgroups:
    """The last subgroup takes what is left."""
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
    return Subgroups(
        starts=starts,
        sizes=sizes,
        means=means,
        ranges=np.where(sizes > 1, np.maximum.reduceat(rises, starts), np.nan),
        standard_deviations=np.sqrt(squares / np.where(sizes > 1, sizes - 1, np.nan)),
        warnings=warnings + missing_warnings(series),
    )
