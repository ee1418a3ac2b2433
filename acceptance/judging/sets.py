"""From readings to sets: one gear's readings of one characteristic and flank from one run."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from acceptance.judging.clock import Moments
from acceptance.judging.rules import margin_to
from acceptance.parts.limits import Limit
from schemas.columns import Array, changes, sort_key, spans


class Sets(NamedTuple):
    """In order of series and upload."""

    rows: Array  # their readings, set after set, each in order of tooth
    starts: Array  # where each set starts in `rows`
    first: Array  # each set's earliest reading
    last: Array  # and its latest

    @property
    def sizes(self) -> Array:
        return np.diff(self.starts, append=len(self.rows))

    def of(self, chosen: Array) -> "Sets":
        sizes = self.sizes[chosen]
        rows = self.rows[spans(self.starts[chosen], sizes)]
        return Sets(rows, np.cumsum(sizes) - sizes, self.first[chosen], self.last[chosen])

    def set_of_rows(self) -> Array:
        return np.repeat(np.arange(len(self.starts)), self.sizes)


def split_into_sets(
    gear: Array,
    series: Array,
    flank: Array,
    tooth: Array,
    moments: Moments,
    pause_of: Callable[[Array], Array],
) -> Sets:
    """`series` is one number for each gear, characteristic and flank meant.

    `flank` is the flank as written: readings of the working flank and readings with no flank are
    one series, but never one set. `pause_of` gives gears' shortest pause that ends a run.
    """
    upload = moments.upload
    time = moments.stated
    if not moments.lacks_offsets:
        time = moments.comparable(time, sort_key(gear, upload))
    rows = np.argsort(sort_key(series, upload, flank, time, tooth), kind="stable")
    opens_set = changes(series[rows], upload[rows], flank[rows])
    spread_over_time = (changes(time[rows]) & ~opens_set).any()
    if spread_over_time:
        opens_run = opens_set | changes(number_runs(gear, upload, time, pause_of)[rows])
        opens_set = _split_at_repeated_teeth(opens_set, opens_run, tooth[rows])
    starts = np.flatnonzero(opens_set)
    first = last = rows[starts]
    if spread_over_time:
        last = rows[np.append(starts[1:], len(rows)) - 1]
        rows = rows[np.argsort(sort_key(np.cumsum(opens_set), tooth[rows]), kind="stable")]
    return Sets(rows, starts, first, last)


def worse_of_each_tooth(
    sets: Sets, tooth: Array, value: Array, time: Array, limit: Array, limits: Sequence[Limit]
) -> Sets:
    """Of a tooth read twice in a set, only the worse value. Values with no tooth all stay."""
    rows = sets.rows
    own_tooth = tooth[rows]
    opens_tooth = changes(own_tooth)
    opens_tooth[sets.starts] = True
    if opens_tooth.all():
        return sets
    opens_tooth |= (own_tooth == 0) & changes(time[rows], value[rows])
    group = np.cumsum(opens_tooth)
    twice = np.flatnonzero(np.bincount(group)[group] > 1)
    margin, own_limit, own_value = (
        np.zeros(len(twice), np.int64),
        limit[rows[twice]],
        value[rows[twice]],
    )
    for position in np.unique(own_limit):
        own = own_limit == position
        margin[own] = margin_to(limits[position], own_value[own])
    worse_first = twice[np.lexsort((-own_value, margin, group[twice]))]
    kept = np.ones(len(rows), bool)
    kept[worse_first] = changes(group[worse_first])
    return sets._replace(rows=rows[kept], starts=(np.cumsum(kept) - kept)[sets.starts])


def number_runs(
    gear: Array, upload: Array, time: Array, pause_of: Callable[[Array], Array]
) -> Array:
    """A number for each reading. A run goes on, through any characteristics, until a pause."""
    order = np.argsort(sort_key(gear, upload, time), kind="stable")
    since_last = np.diff(time[order], prepend=0)
    opens = changes(gear[order], upload[order]) | (
        since_last >= np.maximum(pause_of(gear[order]), 1)
    )
    run = np.empty(len(order), np.int64)
    run[order] = np.cumsum(opens)
    return run


def _split_at_repeated_teeth(opens_file: Array, opens_run: Array, tooth: Array) -> Array:
    """Within one file and series, a run that repeats a tooth of the open set starts a new set."""
    run = np.cumsum(opens_run) - 1
    run_starts = np.flatnonzero(opens_run)
    end = len(run_starts)

    file_and_tooth = sort_key(np.cumsum(opens_file), tooth)
    by_tooth = np.argsort(file_and_tooth, kind="stable")
    repeats = np.flatnonzero(~changes(file_and_tooth[by_tooth]))
    earlier, later = run[by_tooth[repeats - 1]], run[by_tooth[repeats]]

    # For a set that starts at each run, the run at which the next set starts.
    following = np.full(end, end)
    np.minimum.at(following, earlier[later > earlier], later[later > earlier])
    following = np.minimum.accumulate(following[::-1])[::-1]

    opens_set = np.append(opens_file[run_starts], True)
    file = np.cumsum(opens_set)
    newest = np.flatnonzero(opens_set[:-1])
    # One round for each re-measurement of the most re-measured gear; all gears move together.
    while len(newest):
        newest = following[newest][file[following[newest]] == file[newest]]
        opens_set[newest] = True
    return opens_run & opens_set[run]
