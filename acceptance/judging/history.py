"""A gear through time: which set counts, and which failures stand. See docs/remeasurement.md.

tests/plant/history/model.py states the same rules for one gear at a time.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pandas as pd

from acceptance.judging.clock import Moments, why_not_later
from acceptance.judging.repeats import find_repeats
from acceptance.judging.sets import Sets
from acceptance.verdicts.outcomes import Uncleared
from schemas.columns import Array, changes, over_groups, pairs_within, sort_key, spans
from schemas.times import DAY


class Fate(IntEnum):
    COUNTS = 0
    STANDS = 1  # a failure that is not cleared, behind a later one that counts
    CLEARED = 2
    SUPERSEDED = 3
    DOES_NOT_CLEAR = 4  # a good set, while a failure stands
    REPEAT = 5
    SETTLED_AWAY = 6
    EXPLAINED = 7  # its name has since been mapped or ignored


@dataclass(frozen=True)
class Facts:
    """What is known of each set by itself."""

    series: Array
    fails: Array  # a deciding limit
    is_good: Array  # as far as it goes: it may have too few teeth to pass
    values: Array  # how many count
    log: Array
    attempts_allowed: Array
    settled_by: Array  # the last event that chose it, or 0
    has_history: Array  # False under the first edition of the rules
    pools_flanks: Array  # its values also decide through the other flank's spread


@dataclass(frozen=True)
class Outcome:
    """One entry a set; the last three speak of its whole series."""

    fate: Array
    attempt: Array
    uncleared: Array
    is_uncovered: Array  # nothing has measured its teeth again
    attempts: Array
    has_failed: Array
    is_settled: Array

    @staticmethod
    def of_lone_sets(count: int) -> "Outcome":
        fate, uncleared = np.zeros((2, count), np.int8)
        attempt, attempts = np.ones((2, count), np.int32)
        uncovered, failed, settled = np.zeros((3, count), bool)
        return Outcome(fate, attempt, uncleared, uncovered, attempts, failed, settled)


def follow(sets: Sets, facts: Facts, tooth: Array, value: Array, moments: Moments) -> Outcome:
    """`tooth`, `value` and `moments` have one entry a reading."""
    opens = changes(facts.series)
    begins, ends = moments.of(sets.first), moments.of(sets.last)
    repeats = find_repeats(sets, facts.series, facts.fails, facts.log, tooth, value, moments)
    settled_by = over_groups(np.maximum, facts.settled_by, opens)
    is_chosen = (facts.settled_by > 0) & (facts.settled_by == settled_by)
    is_repeat = repeats.adds_nothing & facts.has_history & ~is_chosen
    gave_way = (ends.upload < settled_by) & ~is_chosen
    live = ~is_repeat & ~gave_way
    attempt = _attempt_numbers(facts.series, ends, ~is_repeat)

    fails = live & facts.fails
    earlier = np.flatnonzero(fails | (live & facts.pools_flanks))
    good = np.flatnonzero(live & facts.is_good)
    left, right = pairs_within(facts.series[earlier], facts.series[good])
    old, new = earlier[left], good[right]
    why = _first_missed(
        uploads_later=repeats.known_since[new] - ends.upload[old],
        clock=why_not_later(begins.of(new), ends.of(old)),
        lacks_teeth=_lacks_teeth(sets, tooth, old, new),
        fewer_values=facts.values[new] < facts.values[old],
        out_of_attempts=facts.fails[old] & (attempt[new] > facts.attempts_allowed[new]),
    )
    is_covered, uncleared = np.zeros(len(live), bool), np.zeros(len(live), np.int8)
    is_covered[old[why == 0]] = True
    newest_pair = changes(old[::-1])[::-1]
    uncleared[old[newest_pair]] = why[newest_pair]

    stands = fails & ~is_covered
    any_stands = over_groups(np.logical_or, stands, opens)
    counts = _latest(facts.series, ends, np.where(any_stands, stands, live & ~fails))
    fate = np.select(
        [
            counts,
            is_repeat,
            gave_way,
            stands,
            fails,
            any_stands & np.isin(np.arange(len(live)), new),
        ],
        [
            Fate.COUNTS,
            Fate.REPEAT,
            Fate.SETTLED_AWAY,
            Fate.STANDS,
            Fate.CLEARED,
            Fate.DOES_NOT_CLEAR,
        ],
        Fate.SUPERSEDED,
    )
    attempts = over_groups(np.maximum, attempt, opens)
    # The first edition only told whether anything was superseded.
    any_superseded = over_groups(np.logical_or, ~counts, opens)
    return Outcome(
        fate=fate,
        attempt=attempt,
        uncleared=uncleared * stands,
        is_uncovered=live & facts.pools_flanks & ~is_covered,
        attempts=np.where(facts.has_history, attempts, 1 + any_superseded),
        has_failed=over_groups(np.logical_or, fails, opens) & ~any_stands,
        is_settled=settled_by > 0,
    )


def _first_missed(
    uploads_later: Array,
    clock: Array,
    lacks_teeth: Array,
    fewer_values: Array,
    out_of_attempts: Array,
) -> Array:
    """0 where the good set of a pair clears the other."""
    conditions = {
        Uncleared.CAME_BEFORE: (uploads_later <= 0) & (clock == Uncleared.DATED_EARLIER),
        Uncleared.SAME_TIME: clock == Uncleared.SAME_TIME,
        Uncleared.SAME_DAY: clock == Uncleared.SAME_DAY,
        Uncleared.DATED_EARLIER: clock == Uncleared.DATED_EARLIER,
        Uncleared.LACKS_TEETH: lacks_teeth,
        Uncleared.FEWER_VALUES: fewer_values,
        Uncleared.ARRIVED_EARLIER: uploads_later < 0,
        Uncleared.OUT_OF_ATTEMPTS: out_of_attempts,
    }
    return np.select(list(conditions.values()), list(conditions), 0)


def _lacks_teeth(sets: Sets, tooth: Array, old: Array, new: Array) -> Array:
    """For each pair, whether the old set has a numbered tooth that the new one has not."""
    own_tooth = tooth[sets.rows].astype(np.int64)
    held = sets.set_of_rows() * 2**16 + own_tooth
    sizes = sets.sizes[old]
    pair = np.repeat(np.arange(len(old)), sizes)
    wanted_tooth = own_tooth[spans(sets.starts[old], sizes)]
    wanted = new[pair] * 2**16 + wanted_tooth
    is_held = held.take(np.searchsorted(held, wanted), mode="clip") == wanted
    return np.bincount(pair[(wanted_tooth > 0) & ~is_held], minlength=len(old)) > 0


def _attempt_numbers(series: Array, ends: Moments, is_attempt: Array) -> Array:
    """From 1 in each series, in order of arrival and then of time; 0 for a repeat."""
    own = np.flatnonzero(is_attempt)
    time = ends.comparable(ends.stated, sort_key(series, ends.upload))
    own = own[np.argsort(sort_key(series[own], ends.upload[own], time[own]), kind="stable")]
    running = np.cumsum(changes(series[own], ends.upload[own], time[own]))
    numbers = np.zeros(len(series), np.int32)
    numbers[own] = running - over_groups(np.minimum, running, changes(series[own])) + 1
    return numbers


def _latest(series: Array, ends: Moments, eligible: Array) -> Array:
    """The latest eligible set of each series, by the clock and then by arrival."""
    own = np.flatnonzero(eligible)
    series, ends = series[own], ends.of(own)
    time = ends.comparable(ends.counted, series)
    if ends.is_date.any():
        # A date is as late as whatever came before it on that day.
        day = ends.counted // DAY
        order = np.lexsort((~ends.is_date, ends.upload, day, series))
        so_far = pd.Series(time[order]).groupby([series[order], day[order]]).cummax().to_numpy()
        time[order] = np.where(ends.is_date[order], so_far, time[order])
    recency = sort_key(time, ends.upload, ends.stated)
    latest = np.zeros(len(eligible), bool)
    latest[own] = recency == over_groups(np.maximum, recency, changes(series))
    return latest
