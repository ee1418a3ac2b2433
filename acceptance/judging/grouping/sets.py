"""From readings to sets: one gear's readings of one characteristic and flank from one run."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from acceptance.judging.clock import Moments
from acceptance.judging.grouping.rules import margin_to
from acceptance.parts.limits import Limit
from schemas.columns import Array, Mask, Positions, changes, sort_key, spans


class Sets(NamedTuple):
    """Which readings make up each set. The sets are in order of series and upload."""

    rows: Positions  # their readings, set after set, each in order of tooth
    starts: Positions  # where each set starts in `rows`
    first: Positions  # each set's earliest reading
    last: Positions  # and its latest

    @property
    def sizes(self) -> Array:
        """The number of readings in each set."""
        return np.diff(self.starts, append=len(self.rows))

    def of(self, chosen: Positions) -> "Sets":
        """Keep only the chosen sets."""
        sizes = self.sizes[chosen]
        rows = self.rows[spans(self.starts[chosen], sizes)]
        return Sets(rows, np.cumsum(sizes) - sizes, self.first[chosen], self.last[chosen])

    def set_of_rows(self) -> Positions:
        """Give the set of each entry of `rows`."""
        return np.repeat(np.arange(len(self.starts)), self.sizes)


def split_into_sets(
    *, gear: Positions, series: Array, flank: Array, tooth: Array, moments: Moments, pause: Array
) -> Sets:
    """Split readings into sets. All but `pause`, which is that of `Terms`, follow the readings.

    `series` is one number for each gear, characteristic and flank meant. `flank` is the flank as
    written: readings of the working flank and readings with no flank are one series, but never one
    set.
    """
    upload = moments.upload
    time = moments.stated
    if not moments.lacks_offsets:
        time = moments.comparable(time, sort_key(gear, upload))
    rows = np.argsort(sort_key(series, upload, flank, time, tooth), kind="stable")
    opens_file = changes(series[rows], upload[rows], flank[rows])
    if not (changes(time[rows]) & ~opens_file).any():  # each file's series has one time
        starts = np.flatnonzero(opens_file)
        first = rows[starts]
        return Sets(rows, starts, first, last=first)

    opens_run = opens_file | changes(number_runs(gear, upload, time, pause)[rows])
    opens_set = _split_at_repeated_teeth(opens_file, opens_run, tooth[rows])
    starts = np.flatnonzero(opens_set)
    ends = np.append(starts[1:], len(rows)) - 1
    by_tooth = np.argsort(sort_key(np.cumsum(opens_set), tooth[rows]), kind="stable")
    return Sets(rows[by_tooth], starts, first=rows[starts], last=rows[ends])


def worse_of_each_tooth(
    sets: Sets,
    *,
    tooth: Array,
    value: Array,
    time: Array,
    limit: Positions,
    limits: Sequence[Limit],
) -> Sets:
    """Keep only the worse value of a tooth that was read twice in a set.

    Values with no tooth all stay, unless one repeats another's time and value. The arrays follow
    the readings.
    """
    rows = sets.rows
    tooth_of_row = tooth[rows]
    opens_tooth = changes(tooth_of_row)
    opens_tooth[sets.starts] = True
    if opens_tooth.all():
        return sets
    opens_tooth |= (tooth_of_row == 0) & changes(time[rows], value[rows])
    group = np.cumsum(opens_tooth)

    twice = np.flatnonzero(np.bincount(group)[group] > 1)
    values = value[rows[twice]]
    margin = _margins(values, limit[rows[twice]], limits)
    worse_first = twice[np.lexsort((-values, margin, group[twice]))]
    is_kept = np.ones(len(rows), bool)
    is_kept[worse_first] = changes(group[worse_first])
    kept_before = np.cumsum(is_kept) - is_kept
    return sets._replace(rows=rows[is_kept], starts=kept_before[sets.starts])


def _margins(values: Array, limit: Positions, limits: Sequence[Limit]) -> Array:
    margin = np.zeros(len(values), np.int64)
    for position in np.unique(limit):
        is_governed = limit == position
        margin[is_governed] = margin_to(limits[position], values[is_governed])
    return margin


def number_runs(gear: Positions, upload: Array, time: Array, pause: Array) -> Array:
    """Give each reading the number of its run, which goes on through any characteristics.

    `pause` has for each gear the shortest pause that ends a run.
    """
    order = np.argsort(sort_key(gear, upload, time), kind="stable")
    since_last = np.diff(time[order], prepend=0)
    follows_pause = since_last >= np.maximum(pause[gear[order]], 1)
    opens_run = changes(gear[order], upload[order]) | follows_pause
    run = np.empty(len(order), np.int64)
    run[order] = np.cumsum(opens_run)
    return run


def _split_at_repeated_teeth(opens_file: Mask, opens_run: Mask, tooth: Array) -> Mask:
    """Mark where sets start: with each file's series, and at a run that repeats a set's tooth."""
    run = np.cumsum(opens_run) - 1
    run_starts = np.flatnonzero(opens_run)
    end = len(run_starts)

    file_and_tooth = sort_key(np.cumsum(opens_file), tooth)
    by_tooth = np.argsort(file_and_tooth, kind="stable")
    repeats = np.flatnonzero(~changes(file_and_tooth[by_tooth]))
    earlier = run[by_tooth[repeats - 1]]
    later = run[by_tooth[repeats]]

    # For a set that starts at each run, the run at which the next set starts.
    following = np.full(end, end)
    np.minimum.at(following, earlier[later > earlier], later[later > earlier])
    following = np.minimum.accumulate(following[::-1])[::-1]

    run_opens_set: Mask = np.append(opens_file[run_starts], True)
    file = np.cumsum(run_opens_set)
    newest = np.flatnonzero(run_opens_set[:-1])
    # One round for each re-measurement of the most re-measured gear; all gears move together.
    while len(newest):
        next_runs = following[newest]
        newest = next_runs[file[next_runs] == file[newest]]
        run_opens_set[newest] = True
    is_in_opening_run: Mask = run_opens_set[run]
    return opens_run & is_in_opening_run
