"""Sets that only repeat what is stored: testers' logs grow, and exports overlap."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from acceptance.judging.clock import Moments
from acceptance.judging.grouping.sets import Sets
from schemas.columns import Array, Mask, Positions, number_groups, pairs_within
from schemas.times import DATE_ONLY, MISSING


class Source(NamedTuple):
    """Where each set was written. With no time of day, only this tells two failures apart."""

    log: Array  # the first upload of the log that holds it
    is_continued: Mask  # its file is that log, grown
    line: Array  # the last one that gives it
    line_again: Array  # the same, but 0 unless its file gives it more than once
    reading_lines: Array  # follows `sets.rows`; 0 under rules that do not heed lines


class Repeats(NamedTuple):
    """What was known of each set before it came. One entry a set."""

    adds_nothing: Mask  # an earlier or a larger set holds it already
    known_since: Array  # the first place of arrival of any of its readings


def find_repeats(
    sets: Sets,
    source: Source,
    *,
    series: Array,
    fails: Mask,
    tooth: Array,
    value: Array,
    moments: Moments,
) -> Repeats:
    """Find the sets that an earlier or a larger one holds already.

    `series` and `fails` have one entry a set. `tooth`, `value` and `moments` follow `sets.rows`.
    """
    set_of_row = sets.set_of_rows()
    is_untimed = moments.timing & MISSING > 0
    time = np.where(is_untimed, 0, moments.stated)
    reading, first_rows = number_groups(series[set_of_row], time, tooth, value)
    hashes = np.add.reduceat(pd.util.hash_array(reading.astype(np.int64) + 1), sets.starts)
    content = pd.factorize(hashes)[0]

    # With no time of day, the same failing value may well be a new measurement.
    has_no_time = np.logical_or.reduceat(is_untimed, sets.starts)
    has_only_date = np.logical_or.reduceat(moments.timing & DATE_ONLY > 0, sets.starts)
    must_share_line = fails & (has_no_time | (has_only_date & source.is_continued))
    must_share_line_again = fails & has_only_date
    copies = np.select(
        [must_share_line, must_share_line_again],
        [_is_copy(content, source.log, source.line), _is_copy(content, source.line_again)],
        _is_copy(content),
    )

    is_exact = moments.timing & (MISSING | DATE_ONLY) == 0
    usable = is_exact & ~copies[set_of_row]
    fragments = _fragments(set_of_row, reading, usable, sets.sizes, fails)

    # With no time of day, a reading is known again only on the same line of the same log.
    logged, first_logged = number_groups(reading, source.log[set_of_row], source.reading_lines)
    first_row = np.select(
        [is_exact, source.reading_lines > 0],
        [first_rows[reading], first_logged[logged]],
        np.arange(len(reading)),
    )
    known_since = np.minimum.reduceat(moments.upload[first_row], sets.starts)
    return Repeats(copies | fragments, known_since)


def _is_copy(*keys: Array) -> Mask:
    """Whether an earlier set has the same keys."""
    group, first_sets = number_groups(*keys)
    return first_sets[group] < np.arange(len(group))


def _fragments(
    set_of_row: Positions, reading: Array, usable: Mask, sizes: Array, fails: Mask
) -> Mask:
    """Find the sets that a larger one holds whole, as when an export cuts a run in two."""
    rows = np.flatnonzero(usable)
    rows = rows[np.argsort(reading[rows], kind="stable")]
    left, right = pairs_within(reading[rows], reading[rows])
    part = set_of_row[rows[left]]
    whole = set_of_row[rows[right]]
    # A failure is never dropped for a set that does not fail.
    possible = (sizes[part] < sizes[whole]) & (fails[whole] | ~fails[part])
    part = part[possible]
    pair, firsts = number_groups(part, whole[possible])
    fragments = np.zeros(len(sizes), bool)
    candidates = part[firsts]
    shared_readings = np.bincount(pair)
    fragments[candidates[shared_readings == sizes[candidates]]] = True
    return fragments
