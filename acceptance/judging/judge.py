"""From readings to each gear's checks and verdict."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from acceptance.judging.features import match_features
from acceptance.judging.rules import apply_limit, checked_value, worst_value
from acceptance.judging.sets import Sets, latest_sets
from acceptance.judging.statistics import SetStatistics, first_match, summarise
from acceptance.limits import Limit, Rule, requirements_to_json
from acceptance.outcomes import FAIL, INCOMPLETE, VERDICTS, has_result
from acceptance.specification import Specification
from acceptance.verdicts import Verdicts
from schemas.characteristics import display_order
from schemas.columns import Array, categorical, changes, codes, number_groups, sort_key
from schemas.units import dimension

_NO_TIME = np.iinfo(np.int64).min


class Judgement(NamedTuple):
    verdicts: Verdicts
    counted: Array  # for each reading, False if a later set superseded it
    source_rows: Array  # for each check, its worst reading
    limit_owners: Array  # for each of the verdicts' limits, the position of its specification


def judge(
    gears: pd.DataFrame, readings: pd.DataFrame, specifications: Sequence[Specification]
) -> Judgement:
    """Judges `gears`: part, batch, serial, and `held_to`, a position in `specifications`.

    `readings` has the columns of `schemas.readings`, with `gear` as a position in `gears`,
    and `upload`, which rises with the order of arrival.
    """
    gear, held_to = readings.gear.to_numpy(), gears.held_to.to_numpy()
    readings = match_features(readings, held_to[gear], specifications)
    limit_of_reading, limits, owners = _find_limits(readings, held_to[gear], specifications)
    sets = latest_sets(
        sort_key(gear, limit_of_reading),
        readings.upload.to_numpy(),
        codes(readings.flank),
        readings.measured_at.to_numpy().view(np.int64),
        readings.tooth.to_numpy(),
    )
    first_rows = sets.rows[sets.starts]
    teeth = np.array([each.definition.teeth or 0 for each in specifications], np.int16)
    limit = limit_of_reading[first_rows]
    checks, source_rows = _check_sets(
        readings, sets, gear[first_rows], limit, limits, teeth[owners][limit]
    )
    counted = np.zeros(len(readings), bool)
    counted[sets.rows] = True
    verdicts = Verdicts(_decide(gears, checks, limits, owners, specifications), checks, limits)
    return Judgement(verdicts, counted, source_rows, owners)


def _find_limits(
    readings: pd.DataFrame, held_to: Array, specifications: Sequence[Specification]
) -> tuple[Array, list[Limit], Array]:
    """Each reading's position in a list of limits, that list, and whose each limit is."""
    names = ["characteristic", "flank", "unit"]
    group, firsts = number_groups(held_to, *(codes(readings[name]) for name in names))
    kinds = zip(held_to[firsts], *(readings[name].iloc[firsts] for name in names), strict=True)
    found: dict[tuple[int, tuple[int, str], str, str], Limit] = {}
    slots = []
    for owner, key, flank, unit in kinds:
        limit = _limit_for(specifications[owner], key, flank, unit)
        slots.append((owner, display_order(key), limit.flank, dimension(unit)))
        # Lengths with no limit may come in several units; the choice must not depend on row order.
        found[slots[-1]] = min(found.get(slots[-1], limit), limit, key=lambda each: each.unit)
    positions = {slot: position for position, slot in enumerate(sorted(found))}
    return (
        np.array([positions[slot] for slot in slots], np.int32)[group],
        [found[slot] for slot in positions],
        np.array([slot[0] for slot in positions], np.int32),
    )


def _limit_for(specification: Specification, key: str, flank: str, unit: str) -> Limit:
    limit = specification.limit_for(key, flank)
    unlimited = Limit(key, specification.flank_meant(key, flank), unit=unit, rule=Rule.NONE)
    if limit is None or dimension(limit.unit) != dimension(unit):
        return replace(unlimited, decides=bool(limit and limit.decides))
    return limit


def _check_sets(
    readings: pd.DataFrame, sets: Sets, gear: Array, limit: Array, limits: list[Limit], teeth: Array
) -> tuple[pd.DataFrame, Array]:
    value, tooth = readings.value.to_numpy()[sets.rows], readings.tooth.to_numpy()[sets.rows]
    statistics = summarise(value, tooth, sets.starts, teeth)
    _spread_over_both_flanks(statistics, gear, limit, limits)

    reason, achieved = np.zeros(len(gear), np.int8), np.zeros(len(gear), np.int8)
    worst, checked = np.zeros(len(gear), np.int64), np.zeros(len(gear), np.int64)
    marginal = np.zeros(len(gear), bool)
    by_limit = np.argsort(limit.astype(np.min_scalar_type(len(limits))), kind="stable")
    ends = np.cumsum(np.bincount(limit, minlength=len(limits)))
    for each, governed in zip(limits, np.split(by_limit, ends)[:-1], strict=True):
        own = statistics.of(governed)
        reason[governed], achieved[governed], marginal[governed] = apply_limit(each, own)
        worst[governed] = own_worst = worst_value(each, own)
        checked[governed] = checked_value(each, own, own_worst)

    source_rows = sets.rows[first_match(value, worst, sets.starts, statistics.count)]
    checks = {
        "gear": gear,
        "limit": limit,
        "reason": reason,
        "value": checked,
        "teeth": statistics.count,
        "worst_tooth": readings.tooth.to_numpy()[source_rows],
        "worst_value": worst,
        "spread": statistics.spread,
        "achieved_degree": achieved,
        "marginal": marginal,
        "remeasured": sets.remeasured,
        "measured_at": sets.measured_at.view("datetime64[us]"),
        "machine": readings.machine.array[source_rows],
        "operator": readings.operator.array[source_rows],
    }
    return pd.DataFrame(checks, copy=False), source_rows


def _spread_over_both_flanks(
    statistics: SetStatistics, gear: Array, limit: Array, limits: list[Limit]
) -> None:
    sets = np.flatnonzero(np.array([each.spread_over_both_flanks for each in limits], bool)[limit])
    characteristic = pd.factorize(np.array([each.characteristic for each in limits], object))[0]
    opens = changes(gear[sets], characteristic[limit[sets]])
    starts = np.flatnonzero(opens)
    highest = np.maximum.reduceat(statistics.highest[sets], starts)
    lowest = np.minimum.reduceat(statistics.lowest[sets], starts)
    statistics.spread[sets] = (highest - lowest)[np.cumsum(opens) - 1]


def _decide(
    gears: pd.DataFrame,
    checks: pd.DataFrame,
    limits: list[Limit],
    owners: Array,
    specifications: Sequence[Specification],
) -> pd.DataFrame:
    gear, reason, held_to = (
        checks.gear.to_numpy(),
        checks.reason.to_numpy(),
        gears.held_to.to_numpy(),
    )
    decides = np.array([limit.decides for limit in limits], bool)[checks.limit.to_numpy()]

    def gears_with(condition: Array) -> Array:
        return np.bincount(gear[condition], minlength=len(gears)) > 0

    missing = _missing(held_to, checks, limits, owners, specifications)
    unfinished = gears_with(decides & has_result(reason, INCOMPLETE)) | (missing != "[]")
    verdict = np.where(gears_with(decides & has_result(reason, FAIL)), 2, unfinished)
    measured_at = np.full(len(gears), _NO_TIME)
    np.maximum.at(measured_at, gear, checks.measured_at.to_numpy().view(np.int64))
    revisions = np.array([each.revision or 0 for each in specifications], np.int32)
    return gears.drop(columns="held_to").assign(
        verdict=categorical(verdict.astype(np.int8), VERDICTS),
        missing=missing,
        remeasured=gears_with(checks.remeasured.to_numpy()),
        measured_at=measured_at.view("datetime64[us]"),
        revision=revisions[held_to],
    )


def _missing(
    held_to: Array,
    checks: pd.DataFrame,
    limits: list[Limit],
    owners: Array,
    specifications: Sequence[Specification],
) -> pd.Categorical:
    """Gears measured alike lack the same things, so each pattern of checks is looked at once."""
    first_limit = np.searchsorted(owners, np.arange(len(specifications)))
    place = np.arange(len(limits)) - first_limit[owners]
    checked = np.zeros((len(held_to), 64 * (place.max(initial=0) // 64 + 1)), bool)
    checked[checks.gear.to_numpy(), place[checks.limit.to_numpy()]] = True
    words = np.packbits(checked, axis=1).view(np.int64)
    pattern, firsts = number_groups(held_to, *words.T)
    texts = []
    for gear in firsts:
        own = (limits[i] for i in first_limit[held_to[gear]] + np.flatnonzero(checked[gear]))
        measured = {(limit.characteristic, limit.flank) for limit in own if limit.decides}
        texts.append(requirements_to_json(specifications[held_to[gear]].missing(measured)))
    return categorical(pattern, texts)
