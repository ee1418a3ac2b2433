"""Sets that only repeat what is stored: testers' logs grow, and exports overlap."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from acceptance.judging.clock import Moments
from acceptance.judging.sets import Sets
from schemas.columns import Array, number_groups, pairs_within
from schemas.times import DATE_ONLY, MISSING


class Repeats(NamedTuple):
    """One entry a set."""

    adds_nothing: Array
    known_since: Array  # the first upload that held any of its exactly timed readings


def find_repeats(
    sets: Sets, series: Array, fails: Array, log: Array, tooth: Array, value: Array, all_: Moments
) -> Repeats:
    """`series`, `fails` and `log` have one entry a set; the others one a reading."""
    owner, moments = sets.set_of_rows(), all_.of(sets.rows)
    is_untimed = moments.timing & MISSING > 0
    time = np.where(is_untimed, 0, moments.stated)
    reading, firsts = number_groups(series[owner], time, tooth[sets.rows], value[sets.rows])
    hashes = np.add.reduceat(pd.util.hash_array(reading.astype(np.int64) + 1), sets.starts)
    content = pd.factorize(hashes)[0]

    def is_copy(*keys: Array) -> Array:
        group, first_sets = number_groups(*keys)
        return first_sets[group] < np.arange(len(group))

    # With no time to tell them apart, the same failing value may well be a new measurement.
    in_doubt = fails & np.logical_or.reduceat(is_untimed, sets.starts)
    copies = np.where(in_doubt, is_copy(content, log), is_copy(content))

    is_exact = moments.timing & (MISSING | DATE_ONLY) == 0
    fragments = _fragments(owner, reading, is_exact & ~copies[owner], sets.sizes, fails)
    since = np.where(is_exact, moments.upload[firsts][reading], moments.upload)
    return Repeats(copies | fragments, np.minimum.reduceat(since, sets.starts))


def _fragments(owner: Array, reading: Array, usable: Array, sizes: Array, fails: Array) -> Array:
    """Sets that a larger one holds whole: an export began or ended in the middle of a run."""
    fragments = np.zeros(len(sizes), bool)
    rows = np.flatnonzero(usable)
    rows = rows[np.argsort(reading[rows], kind="stable")]
    left, right = pairs_within(reading[rows], reading[rows])
    part, whole = owner[rows[left]], owner[rows[right]]
    # A failure is never dropped for a set that does not fail.
    possible = (sizes[part] < sizes[whole]) & (fails[whole] | ~fails[part])
    part, whole = part[possible], whole[possible]
    pair, firsts = number_groups(part, whole)
    fragments[part[firsts][np.bincount(pair) == sizes[part[firsts]]]] = True
    return fragments
