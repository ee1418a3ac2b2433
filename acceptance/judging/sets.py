"""Which readings count: each characteristic's latest set."""

from typing import NamedTuple

import numpy as np

from schemas.columns import Array, changes, sort_key


class Sets(NamedTuple):
    """The sets that count, in order of gear and slot."""

    rows: Array  # their readings, set after set, each in order of tooth
    starts: Array  # where each set starts in `rows`
    measured_at: Array
    remeasured: Array  # whether the set superseded another


def latest_sets(series: Array, upload: Array, flank: Array, time: Array, tooth: Array) -> Sets:
    """`series` is one number for each gear, characteristic and flank meant.

    `flank` is the flank as written. Readings of the working flank and readings with no flank
    supersede each other, but if one file has both at one time, both count.
    """
    rows = np.argsort(sort_key(series, upload, flank, time, tooth), kind="stable")
    series, upload, time = series[rows], upload[rows], time[rows]
    opens_set = changes(series, upload, flank[rows])
    opens_moment = opens_set | changes(time)
    spread_over_time = opens_moment.sum() > opens_set.sum()
    if spread_over_time:
        opens_set = _split_at_repeated_teeth(opens_set, opens_moment, tooth[rows])
    starts = np.flatnonzero(opens_set)
    sizes = np.diff(starts, append=len(rows))
    set_time = time[starts + sizes - 1]
    if spread_over_time:
        rows = rows[np.argsort(sort_key(np.cumsum(opens_set), tooth[rows]), kind="stable")]

    opens_series = changes(series[starts])
    if opens_series.all():
        return Sets(rows, starts, set_time, np.zeros(len(starts), bool))
    first_sets, own_series = np.flatnonzero(opens_series), np.cumsum(opens_series) - 1
    recency = sort_key(set_time, upload[starts])
    counts = recency == np.maximum.reduceat(recency, first_sets)[own_series]
    remeasured = np.logical_or.reduceat(~counts, first_sets)[own_series]
    kept_starts = np.cumsum(sizes[counts]) - sizes[counts]
    return Sets(rows[np.repeat(counts, sizes)], kept_starts, set_time[counts], remeasured[counts])


def _split_at_repeated_teeth(opens_run: Array, opens_moment: Array, tooth: Array) -> Array:
    """Within one file, a moment that repeats a tooth of the open set starts a new set."""
    moment = np.cumsum(opens_moment) - 1
    moment_starts = np.flatnonzero(opens_moment)
    end = len(moment_starts)

    run_and_tooth = sort_key(np.cumsum(opens_run), tooth)
    by_tooth = np.argsort(run_and_tooth, kind="stable")
    repeats = np.flatnonzero(~changes(run_and_tooth[by_tooth]))
    earlier, later = moment[by_tooth[repeats - 1]], moment[by_tooth[repeats]]

    # For a set that starts at each moment, the moment at which the next set starts.
    following = np.full(end, end)
    np.minimum.at(following, earlier[later > earlier], later[later > earlier])
    following = np.minimum.accumulate(following[::-1])[::-1]

    opens_set = np.append(opens_run[moment_starts], True)
    run = np.cumsum(opens_set)
    newest = np.flatnonzero(opens_set[:-1])
    # One round for each re-measurement of the most re-measured gear; all gears move together.
    while len(newest):
        newest = following[newest][run[following[newest]] == run[newest]]
        opens_set[newest] = True
    return opens_moment & opens_set[moment]
