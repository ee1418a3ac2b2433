"""The rules, each applied to all the sets that one limit governs."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from acceptance.judging.grouping.statistics import SetStatistics
from acceptance.parts.limits import Coverage, Degree, Limit, Rule
from acceptance.verdicts.outcomes import Reason, passes
from schemas.characteristics import Sign, sign_of
from schemas.columns import Array, Mask

NO_DEGREE = -1
_OPEN = 2**61  # stands for a side that is not limited


class Results(NamedTuple):
    """What a limit makes of its sets. One entry a set."""

    reason: Array  # a `Reason`
    achieved_degree: Array  # the finest that it meets, or `NO_DEGREE`
    is_marginal: Mask  # the measurement's uncertainty could change its result


def as_judged(limit: Limit, sets: SetStatistics) -> SetStatistics:
    """Let a mean or a variation stand for all the teeth, where that figure is what is limited."""
    if not limit.statistic:
        return sets
    if limit.statistic == "mean":  # rounded outwards, so that it never comes to lie on its limit
        lowest = sets.total // sets.count
        highest = -(-sets.total // sets.count)
    else:
        lowest = sets.spread
        highest = sets.spread
    is_given = sets.unnumbered == sets.count  # by the machine, which saw the teeth
    return replace(
        sets,
        lowest=np.where(is_given, sets.lowest, lowest),
        highest=np.where(is_given, sets.highest, highest),
        count=np.where(is_given, sets.count + limit.least_teeth, sets.count),
    )


def apply_limit(limit: Limit, sets: SetStatistics) -> Results:
    """Hold the sets against a limit, and against each of its standard's degrees."""
    rule = _RULES[limit.rule]
    bounds = Degree(0, limit.min, limit.max, limit.tooth_max, limit.spread_max)
    reason = rule(limit, bounds, sets)

    achieved = np.full(len(reason), NO_DEGREE, np.int8)
    for degree in reversed(limit.degrees):
        achieved[passes(rule(limit, degree, sets))] = degree.number

    def passes_narrowed_by(margin: int) -> Mask:
        return passes(rule(limit, _narrowed(bounds, margin), sets))

    is_marginal = np.zeros(len(reason), bool)
    if limit.uncertainty:
        # One more than the uncertainty, since a value exactly that far from a limit is within it.
        certainly_passes = passes_narrowed_by(limit.uncertainty + 1)
        is_marginal = passes_narrowed_by(-limit.uncertainty) & ~certainly_passes
        if limit.guarded:
            is_in_band = passes(reason) & ~passes_narrowed_by(limit.uncertainty)
            reason[is_in_band] = Reason.IN_GUARD_BAND
    return Results(reason, achieved, is_marginal)


def passes_as_far_as_measured(limit: Limit, sets: SetStatistics) -> Mask:
    """Whether each set would pass if its teeth were all that the limit asked for."""
    if limit.rule is Rule.AVERAGED:
        anyhow = np.ones(len(sets.count), bool)
        sets = replace(sets, evenly_spaced=anyhow, unnumbered=np.zeros_like(sets.unnumbered))
    lenient = replace(limit, least_teeth=0, coverage=Coverage.ANY, degrees=())
    return passes(apply_limit(lenient, sets).reason)


def margin_to(limit: Limit, value: Array) -> Array:
    """Measure how far each value is inside the nearer side; negative beyond it.

    A value in doubt ranks between the worst that passes and the best that fails.
    """
    least, most = _tooth_sides(limit)
    margin: Array = np.minimum(most - value, value - least)
    if limit.doubt_under is None and limit.doubt_over is None:
        return margin
    in_doubt = _is_under_doubt(limit, value) | _is_over_doubt(limit, value)
    ranked = np.where(margin < 0, margin - 1, margin)  # this leaves −1 free
    return np.where(in_doubt, -1, ranked)


def _is_under_doubt(limit: Limit, value: Array) -> Mask:
    return value < (-_OPEN if limit.doubt_under is None else limit.doubt_under)


def _is_over_doubt(limit: Limit, value: Array) -> Mask:
    return value > _or_open(limit.doubt_over)


def worst_value(limit: Limit, sets: SetStatistics) -> Array:
    """Pick each set's signed reading that is nearest to a limit, or farthest beyond it."""
    least, most = _tooth_sides(limit)
    is_high = most - sets.highest <= sets.lowest - least
    if limit.doubt_under is not None:
        is_high = (sets.lowest >= limit.doubt_under) | (sets.highest > most)
    if limit.doubt_over is not None:
        is_high = (sets.highest > limit.doubt_over) & (sets.lowest >= least)
    if limit.signed:  # a tooth may exceed `max`, but not `min`
        is_high &= (sets.lowest >= least) | (sets.highest > _or_open(limit.tooth_max))
    return np.where(is_high, sets.highest, sets.lowest)


def checked_value(limit: Limit, sets: SetStatistics, worst: Array) -> Array:
    """Give the one value that stands for a set beside its limit."""
    if limit.rule is Rule.AVERAGED and limit.max is not None:
        total = sets.total if limit.signed else np.abs(sets.total)
        mean = (2 * total + sets.count) // (2 * sets.count)
        # Rounding must not show a mean that is over its limit as on it.
        mean += (mean == limit.max) & (total > mean * sets.count)
        one_of_them = worst if limit.signed else np.abs(worst)
        return np.where(_are_tester_means(limit, sets), one_of_them, mean)
    return np.abs(worst) if _bounds_magnitude(limit, limit.min, limit.max) else worst


def _are_tester_means(limit: Limit, sets: SetStatistics) -> Mask:
    """Whether each set holds only means that a tester took, and the limit accepts those."""
    has_no_teeth: Mask = sets.unnumbered == sets.count
    return has_no_teeth & limit.takes_tester_mean


def _averaged(limit: Limit, bounds: Degree, sets: SetStatistics) -> Array:
    """Hold the mean of evenly spaced teeth to the limit, and let one tooth exceed it a little."""
    assert bounds.max is not None and bounds.tooth_max is not None
    # The standard's own degrees bound only the magnitude, whatever the drawing does.
    if limit.signed and bounds.min is not None:
        least = bounds.min
        total = sets.total
        first = sets.highest
        second = sets.second_highest
    else:
        least = -_OPEN
        total = np.abs(sets.total)
        first = sets.largest
        second = sets.second_largest
    tester_mean = _are_tester_means(limit, sets)
    return _first_that_holds(
        (tester_mean & (first > bounds.max), Reason.OVER_MAX),
        (first > bounds.tooth_max, Reason.TOOTH_BEYOND_ALLOWANCE),
        (sets.lowest < least, Reason.TOOTH_UNDER_MIN),
        (tester_mean, Reason.WITHIN),
        (sets.unnumbered > 0, Reason.UNNUMBERED_VALUE),
        (sets.count < limit.least_teeth, Reason.TOO_FEW_TEETH),
        (~sets.evenly_spaced, Reason.UNEVEN_TEETH),
        (total > bounds.max * sets.count.astype(np.int64), Reason.MEAN_OVER),
        (first <= bounds.max, Reason.ALL_TEETH_WITHIN),
        ((second > bounds.max) & limit.one_excess_tooth, Reason.SEVERAL_TEETH_OVER),
        (sets.spread > _or_open(bounds.spread_max), Reason.EXCESS_WITH_WIDE_SPREAD),
        otherwise=Reason.EXCESS_ALLOWED,
    )


def _each(limit: Limit, bounds: Degree, sets: SetStatistics) -> Array:
    """Hold every value to the limit, and then the set to the teeth that it must have."""
    least, most = _sides(limit, bounds)
    too_high = sets.highest - most
    too_low = least - sets.lowest
    over = (too_high >= too_low) | _bounds_magnitude(limit, bounds.min, bounds.max)
    outside = np.maximum(too_high, too_low) > 0
    is_whole = sets.on_every_tooth | (sets.unnumbered > 0)
    return _first_that_holds(
        (outside & over, Reason.OVER_MAX),
        (outside, Reason.UNDER_MIN),
        (sets.spread > _or_open(bounds.spread_max), Reason.WIDE_SPREAD),
        (_is_under_doubt(limit, sets.lowest), Reason.NO_MIN_GIVEN),
        (_is_over_doubt(limit, sets.highest), Reason.NO_MAX_GIVEN),
        (sets.count - sets.unnumbered < limit.least_teeth, Reason.TOO_FEW_TEETH),
        (~sets.round_the_gear & (limit.coverage is Coverage.SPREAD), Reason.TEETH_ON_ONE_SIDE),
        (~is_whole & (limit.coverage is Coverage.WHOLE), Reason.NOT_EVERY_TOOTH),
        otherwise=Reason.WITHIN,
    )


def _defect(limit: Limit, bounds: Degree, sets: SetStatistics) -> Array:
    """Pass only the first word: a contact pattern with no defect, or a check that is passed."""
    return _first_that_holds((sets.highest > 0, Reason.DEFECT), otherwise=Reason.NO_DEFECT)


def _none(limit: Limit, bounds: Degree, sets: SetStatistics) -> Array:
    """Say why values are not judged."""
    if limit.resembles:
        reason = Reason.NEAR_NAME
    elif limit.decides:
        reason = Reason.OTHER_UNIT
    else:
        reason = Reason.NO_LIMIT
    return np.full(len(sets.count), reason, np.int8)


_RULES: dict[Rule, Callable[[Limit, Degree, SetStatistics], Array]] = {
    Rule.AVERAGED: _averaged,
    Rule.EACH: _each,
    Rule.DEFECT: _defect,
    Rule.NONE: _none,
}


def _first_that_holds(*steps: tuple[Mask, Reason], otherwise: Reason) -> Array:
    """Give each set the reason of the first step whose condition it meets."""
    reason = np.full(len(steps[0][0]), otherwise, np.int8)
    for holds, step_reason in reversed(steps):
        reason[holds] = step_reason
    return reason


def _bounds_magnitude(limit: Limit, least: int | None, most: int | None) -> bool:
    """Whether a lone `most` also bounds the negative side."""
    if limit.signed and limit.rule is Rule.EACH:
        return False
    return least is None and most is not None and sign_of(limit.characteristic) is Sign.ABOUT_ZERO


def _sides(limit: Limit, bounds: Degree) -> tuple[int, int]:
    most = _or_open(bounds.max)
    if _bounds_magnitude(limit, bounds.min, bounds.max):
        return -most, most
    least = -_OPEN if bounds.min is None else bounds.min
    return least, most


def _tooth_sides(limit: Limit) -> tuple[int, int]:
    """Give the two sides from which a single tooth's margin is measured."""
    least, most = _sides(limit, Degree(0, limit.min, limit.max))
    if limit.rule is Rule.AVERAGED and not limit.signed:
        return -most, most
    return least, most


def _or_open(most: int | None) -> int:
    return _OPEN if most is None else most


def _narrowed(bounds: Degree, margin: int) -> Degree:
    """Move every bound inwards by `margin`."""

    def lowered(most: int | None) -> int | None:
        return None if most is None else most - margin

    return Degree(
        number=bounds.number,
        min=None if bounds.min is None else bounds.min + margin,
        max=lowered(bounds.max),
        tooth_max=lowered(bounds.tooth_max),
        spread_max=lowered(bounds.spread_max),
    )
