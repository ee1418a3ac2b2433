"""A gear through time: which set counts, and which failures stand. See docs/remeasurement.md.

tests/plant/history/model.py states the same rules for one gear at a time.
"""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np
import pandas as pd

from acceptance.judging.asking.found import Scene
from acceptance.judging.clock import Moments
from acceptance.judging.grouping.grouped import Grouped
from acceptance.judging.grouping.sets import Sets
from acceptance.judging.history.merged_batches import may_be_other_gears
from acceptance.judging.history.order import Order
from acceptance.judging.history.repeats import Repeats, Source, find_repeats
from acceptance.judging.history.unknowns import Unknowns
from acceptance.judging.terms import Terms
from acceptance.judging.trail import Trail
from acceptance.verdicts.outcomes import Uncleared
from schemas.columns import (
    Array,
    Mask,
    Positions,
    changes,
    over_groups,
    pairs_within,
    sort_key,
    spans,
)
from schemas.times import DAY, OF_UPLOAD


class Fate(IntEnum):
    """What became of a set."""

    COUNTS = 0  # the gear's check is made from it
    STANDS = 1  # a failure that is not cleared, behind a later one that counts
    CLEARED = 2  # a failure that a later good set covers
    SUPERSEDED = 3  # a later set counts in its place
    DOES_NOT_CLEAR = 4  # a good set, while a failure stands
    REPEAT = 5  # it was stored already
    SETTLED_AWAY = 6  # an engineer chose another
    EXPLAINED = 7  # its name has since been mapped or ignored
    LAPSED = 8  # it would count, but the gear was reworked or its source was measured again


# Sets with these fates say nothing of their gear.
NO_EVIDENCE = (Fate.REPEAT, Fate.SETTLED_AWAY, Fate.EXPLAINED)
NO_SET = -1
# Why a good set would not clear a failure even if someone said that it is later.
_NOT_OF_ORDER = (
    Uncleared.OTHER_BATCH,
    Uncleared.LACKS_TEETH,
    Uncleared.FEWER_VALUES,
    Uncleared.SENT_BEFORE,
    Uncleared.OUT_OF_ATTEMPTS,
)
_MORE_THAN_ANY_TOOTH = 2**16


@dataclass(frozen=True)
class Outcome:
    """What the history says of each set. The last three fields speak of its whole series."""

    fate: Array  # a `Fate`
    attempt: Array  # its number in its series, from 1; 0 for a repeat
    uncleared: Array  # an `Uncleared`, for a failure that stands
    is_uncovered: Mask  # nothing has measured its teeth again
    rests_on_arrival: Mask  # a cleared failure, though no clock says that the pass is later
    chosen_by: Array  # the event at which an engineer made it count, or 0
    known_since: Array  # the first place of arrival of any of its readings
    unknown_pass: Array  # of a failure: a set that clears it if it is later, or `NO_SET`
    may_be_new: Mask  # a repeat of a cleared failure, which would stand if it is new
    attempts: Array  # how many there were
    has_failed: Mask  # one of them did, and no failure stands
    is_settled: Mask  # an engineer's word decided which counts

    @staticmethod
    def of_lone_sets(places: Array) -> "Outcome":
        """Let each set count, as the only attempt of its series."""
        count = len(places)
        return Outcome(
            fate=np.zeros(count, np.int8),
            attempt=np.ones(count, np.int32),
            uncleared=np.zeros(count, np.int8),
            is_uncovered=np.zeros(count, bool),
            rests_on_arrival=np.zeros(count, bool),
            chosen_by=np.zeros(count, np.int32),
            known_since=places.copy(),
            unknown_pass=np.full(count, NO_SET, np.int32),
            may_be_new=np.zeros(count, bool),
            attempts=np.ones(count, np.int32),
            has_failed=np.zeros(count, bool),
            is_settled=np.zeros(count, bool),
        )


@dataclass(frozen=True)
class _Rivals:
    """The sets of the series that have several, in order of series and arrival."""

    sets: Sets
    tooth: Array  # follows `sets.rows`; all other arrays have one entry a set
    series: Array
    order: Order
    repeats: Repeats
    unknowns: Unknowns
    may_be_new: Mask  # a failure that counts as a repeat, though nobody has said that it is one
    fails: Mask  # a deciding limit
    holds_gear: Mask  # until it is cleared: it fails, or may
    is_good: Mask  # as far as it goes: it may have too few teeth to pass
    values: Array  # how many count
    attempts_allowed: Array
    settled_by: Array  # the last event that chose it, or 0
    has_history: Mask  # see `editions.Rules`
    pools_flanks: Mask  # its values also decide through the other flank's spread
    trail: Trail


class _Clearing(NamedTuple):
    """Which sets later good ones have covered. One entry a set."""

    is_covered: Mask  # a later good set has measured all its teeth again
    rests_on_arrival: Mask
    uncleared: Array  # why the newest good set did not cover it
    was_compared: Mask  # it is a good set that was held against an earlier one
    unknown_pass: Array  # as in `Outcome`


def follow_history(grouped: Grouped, order: Order, terms: Terms, trail: Trail) -> Outcome:
    """Say what became of each set.

    A series is all the sets that one gear has under one limit.
    """
    opens_series = changes(grouped.measured.gear, grouped.measured.limit)
    outcome = Outcome.of_lone_sets(order.place)
    is_alone = opens_series & np.append(opens_series[1:], True)
    if is_alone.all():  # as it is for most gears
        return outcome

    series = np.cumsum(opens_series)
    chosen = np.flatnonzero(~is_alone)
    chosen = chosen[np.lexsort((order.place[chosen], series[chosen]))]
    rivals = _rivals(grouped, order, terms, trail, series=series, chosen=chosen)
    followed = _follow_with_orderings(rivals)
    for name, column in vars(followed).items():
        getattr(outcome, name)[chosen] = column
    return outcome


def _rivals(
    grouped: Grouped, order: Order, terms: Terms, trail: Trail, series: Array, chosen: Positions
) -> _Rivals:
    """Collect all that the history needs to know of the `chosen` sets."""
    measured = grouped.measured
    has_history = terms.has_history[measured.gear]
    decides = measured.of_limit("decides") & has_history
    # Flanks that were measured together fail together, so that each must be measured again.
    measured.pool_flanks(decides, decides, order.upload, measured.ordinal_in_upload(order.upload))
    fails = (grouped.fails & has_history)[chosen]
    holds_gear = fails | grouped.is_in_doubt[chosen]

    sets = grouped.sets.of(chosen)
    tooth = grouped.readings.tooth.to_numpy()[sets.rows]
    value = grouped.readings.value.to_numpy()[sets.rows]
    places = np.repeat(order.place[chosen], sets.sizes)
    moments = grouped.moments.of(sets.rows)._replace(upload=places)
    source = _source_of(grouped, sets, terms.heeds_lines[measured.gear[chosen]], trail)
    repeats = find_repeats(
        sets,
        source,
        series=series[chosen],
        fails=holds_gear,
        tooth=tooth,
        value=value,
        moments=moments,
    )
    is_good = measured.are_good(chosen)
    unknowns = Unknowns(Scene(grouped, terms, trail), chosen, order.of(chosen))
    is_new = unknowns.failure_is_new(
        repeats.adds_nothing & fails, source.is_continued, series[chosen], is_good
    )

    settled_by = np.zeros(len(chosen), np.int64)
    events = trail.settling_events(grouped.as_stored)
    if events is not None:
        settled_by = grouped.highest_in_each_set(events)[chosen]
    return _Rivals(
        sets=sets,
        tooth=tooth,
        series=series[chosen],
        order=unknowns.order,
        repeats=repeats._replace(adds_nothing=repeats.adds_nothing & ~is_new.yes),
        unknowns=unknowns,
        may_be_new=is_new.nothing_yet,
        fails=fails,
        holds_gear=holds_gear,
        is_good=is_good,
        values=measured.statistics.count[chosen],
        attempts_allowed=terms.attempts_allowed[measured.gear[chosen]],
        settled_by=settled_by,
        has_history=has_history[chosen],
        pools_flanks=(decides & measured.of_limit("spread_over_both_flanks"))[chosen],
        trail=trail,
    )


def _source_of(grouped: Grouped, sets: Sets, heeds_lines: Mask, trail: Trail) -> Source:
    """Find the log and the lines in which each set was written."""
    upload = grouped.moments.upload[sets.first]
    log = trail.logs(upload)
    lines = grouped.readings.line.to_numpy()[sets.rows]
    again = trail.lines_written_again(grouped.moments.upload[sets.rows], lines)
    return Source(
        log=log,
        is_continued=(log != upload) & (log != trail.places(upload)) & heeds_lines,
        line=np.where(heeds_lines, np.maximum.reduceat(np.maximum(lines, again), sets.starts), 0),
        line_again=np.where(heeds_lines, np.maximum.reduceat(again, sets.starts), 0),
        reading_lines=np.where(np.repeat(heeds_lines, sets.sizes), lines, 0),
    )


def _follow_with_orderings(rivals: _Rivals) -> Outcome:
    """Follow each series, and mark it settled where the settling of an upload changed it."""
    outcome = _follow(rivals)
    order = rivals.order
    if not (order.ordered_by.any() or (order.place < 0).any()):
        return outcome
    unsettled = order.without_orderings()
    unknowns = rivals.unknowns._replace(order=unsettled)
    by_clock = _follow(replace(rivals, order=unsettled, unknowns=unknowns))
    differs = over_groups(np.logical_or, outcome.fate != by_clock.fate, changes(rivals.series))
    return replace(outcome, is_settled=outcome.is_settled | differs)


def _follow(rivals: _Rivals) -> Outcome:
    """Decide which set of each series counts, and what became of the others."""
    opens_series = changes(rivals.series)
    order = rivals.order

    settled_by = over_groups(np.maximum, rivals.settled_by, opens_series)
    is_chosen = (rivals.settled_by > 0) & (rivals.settled_by == settled_by)
    is_repeat = rivals.repeats.adds_nothing & rivals.has_history & ~is_chosen
    # A pass that was called false stays false in a mended sheet. A mended failure is news.
    came_at = np.where(rivals.holds_gear, order.known_by, order.first_place)
    gave_way = (settled_by > 0) & (came_at < settled_by) & ~is_chosen
    is_live = ~is_repeat & ~gave_way
    attempt = _attempt_numbers(rivals.series, order.ends, ~is_repeat)

    may_be_new = rivals.may_be_new & is_repeat & ~gave_way
    clearing = _clearing(rivals, is_live | may_be_new, attempt)
    fails = is_live & rivals.fails
    holds_gear = is_live & rivals.holds_gear
    stands = holds_gear & ~clearing.is_covered
    any_stands = over_groups(np.logical_or, stands, opens_series)
    any_failure_stands = over_groups(np.logical_or, stands & fails, opens_series)
    may_count = np.select(
        [any_failure_stands, any_stands], [stands & fails, stands], is_live & ~holds_gear
    )
    counts = _latest(rivals, may_count)
    # Nothing is asked where a failure would stand whatever the answer.
    stands_anyway = stands & fails & (clearing.unknown_pass == NO_SET)
    is_order_asked = stands & ~over_groups(np.logical_or, stands_anyway, opens_series)

    fates = {
        Fate.COUNTS: counts,
        Fate.REPEAT: is_repeat,
        Fate.SETTLED_AWAY: gave_way,
        Fate.STANDS: stands,
        Fate.CLEARED: holds_gear,
        Fate.DOES_NOT_CLEAR: any_stands & clearing.was_compared,
    }
    attempts = over_groups(np.maximum, attempt, opens_series)
    # Rules with no history only told whether anything was superseded.
    any_superseded = over_groups(np.logical_or, ~counts, opens_series)
    return Outcome(
        fate=np.select(list(fates.values()), list(fates), Fate.SUPERSEDED),
        attempt=attempt,
        uncleared=np.where(stands, clearing.uncleared, 0),
        is_uncovered=is_live & rivals.pools_flanks & ~clearing.is_covered,
        rests_on_arrival=fails & clearing.rests_on_arrival,
        chosen_by=np.where(is_chosen, settled_by, 0),
        known_since=rivals.repeats.known_since,
        unknown_pass=np.where(is_order_asked, clearing.unknown_pass, NO_SET),
        may_be_new=may_be_new & ~clearing.is_covered & ~any_failure_stands,
        attempts=np.where(rivals.has_history, attempts, np.where(any_superseded, 2, 1)),
        has_failed=over_groups(np.logical_or, fails, opens_series) & ~any_failure_stands,
        is_settled=settled_by > 0,
    )


def _clearing(rivals: _Rivals, is_live: Mask, attempt: Array) -> _Clearing:
    """Hold each good set against each failure of its series."""
    to_cover = np.flatnonzero(is_live & (rivals.holds_gear | rivals.pools_flanks))
    good = np.flatnonzero(is_live & rivals.is_good)
    left, right = pairs_within(rivals.series[to_cover], rivals.series[good])
    old = to_cover[left]
    new = good[right]
    missed = _missed_conditions(rivals, old, new, attempt)
    why_not = np.select(list(missed.values()), list(missed), 0)

    lacks_more = np.any([missed[condition] for condition in _NOT_OF_ORDER], axis=0)
    is_later = rivals.unknowns.pass_is_later(old, new, rivals.fails[old] & ~lacks_more)
    why_not[is_later.nothing_yet & (why_not == 0)] = Uncleared.ORDER_UNKNOWN
    why_not[is_later.no] = Uncleared.SAID_EARLIER
    why_not[is_later.yes] = 0
    unknown_pass = np.full(len(is_live), NO_SET, np.int32)
    unknown_pass[old[is_later.nothing_yet]] = rivals.unknowns.chosen[new[is_later.nothing_yet]]

    def any_pair(sets: Positions) -> Mask:
        return np.bincount(sets, minlength=len(is_live)) > 0

    order = rivals.order
    has_clock = (order.begins.timing[new] & OF_UPLOAD == 0) | (order.ordered_by[new] > 0)
    is_covered = any_pair(old[why_not == 0])
    is_newest_pair = changes(old[::-1])[::-1]
    uncleared = np.zeros(len(is_live), np.int8)
    uncleared[old[is_newest_pair]] = why_not[is_newest_pair]
    return _Clearing(
        is_covered=is_covered,
        rests_on_arrival=is_covered & ~any_pair(old[(why_not == 0) & (has_clock | is_later.yes)]),
        uncleared=uncleared,
        was_compared=any_pair(new),
        unknown_pass=unknown_pass,
    )


def _missed_conditions(
    rivals: _Rivals, old: Positions, new: Positions, attempt: Array
) -> dict[Uncleared, Mask]:
    """Give each condition for clearing with the pairs that miss it, the most telling first."""
    lead, clock, was_sent_before = rivals.order.compare(new, old, rivals.repeats.known_since)
    is_beyond_attempts = attempt[new] > rivals.attempts_allowed[new]
    uploads = rivals.order.upload
    return {
        Uncleared.OTHER_BATCH: may_be_other_gears(rivals.trail, uploads[old], uploads[new]),
        Uncleared.CAME_BEFORE: (lead <= 0) & (clock == Uncleared.DATED_EARLIER),
        Uncleared.SAME_TIME: clock == Uncleared.SAME_TIME,
        Uncleared.SAME_DAY: clock == Uncleared.SAME_DAY,
        Uncleared.DATED_EARLIER: clock == Uncleared.DATED_EARLIER,
        Uncleared.LACKS_TEETH: lacks_teeth(rivals.sets, rivals.tooth, old, new),
        Uncleared.FEWER_VALUES: rivals.values[new] < rivals.values[old],
        Uncleared.SENT_BEFORE: was_sent_before,
        Uncleared.ARRIVED_EARLIER: lead < 0,
        Uncleared.OUT_OF_ATTEMPTS: rivals.fails[old] & is_beyond_attempts,
    }


def lacks_teeth(sets: Sets, tooth: Array, old: Positions, new: Positions) -> Mask:
    """For each pair, whether the old set has a numbered tooth that the new one has not."""
    held = sets.set_of_rows() * _MORE_THAN_ANY_TOOTH + tooth
    sizes = sets.sizes[old]
    pair = np.repeat(np.arange(len(old)), sizes)
    wanted_tooth = tooth[spans(sets.starts[old], sizes)]
    wanted = new[pair] * _MORE_THAN_ANY_TOOTH + wanted_tooth
    is_held = held.take(np.searchsorted(held, wanted), mode="clip") == wanted
    return np.bincount(pair[(wanted_tooth > 0) & ~is_held], minlength=len(old)) > 0


def _attempt_numbers(series: Array, ends: Moments, is_attempt: Mask) -> Array:
    """Number each series' sets from 1, by arrival and then by time. A repeat gets 0."""
    time = ends.comparable(ends.stated, sort_key(series, ends.upload))
    sets = np.flatnonzero(is_attempt)
    sets = sets[np.argsort(sort_key(series[sets], ends.upload[sets], time[sets]), kind="stable")]
    running = np.cumsum(changes(series[sets], ends.upload[sets], time[sets]))
    numbers = np.zeros(len(series), np.int32)
    numbers[sets] = running - over_groups(np.minimum, running, changes(series[sets])) + 1
    return numbers


def _latest(rivals: _Rivals, eligible: Mask) -> Mask:
    """Mark the latest eligible set of each series, by the clock and then by arrival."""
    sets = np.flatnonzero(eligible)
    series = rivals.series[sets]
    order = rivals.order.of(sets)
    fails = rivals.holds_gear[sets]
    ends = order.ends._replace(
        counted=np.where(fails, order.ends.counted, order.first_time),
        upload=np.where(fails, order.place, order.first_place),
    )
    time = ends.comparable(ends.counted, series)
    # A date is as late as whatever came before it on that day.
    time = _no_earlier_than_before(time, ends.is_date, ends.upload, series, ends.counted // DAY)
    # So is a settled upload, whatever the day.
    time = _no_earlier_than_before(time, order.ordered_by > 0, ends.upload, series)

    recency = sort_key(time, ends.upload, ends.stated, order.upload)
    latest = np.zeros(len(eligible), bool)
    latest[sets] = recency == over_groups(np.maximum, recency, changes(series))
    return latest


def _no_earlier_than_before(time: Array, is_raised: Mask, place: Array, *groups: Array) -> Array:
    """Raise the marked times to the latest of their group that arrived before them."""
    if not is_raised.any():
        return time
    rows = np.lexsort((time, ~is_raised, place, *groups[::-1]))
    so_far = pd.Series(time[rows]).groupby([group[rows] for group in groups]).cummax().to_numpy()
    raised = time.copy()
    raised[rows] = np.where(is_raised[rows], so_far, time[rows])
    return raised
