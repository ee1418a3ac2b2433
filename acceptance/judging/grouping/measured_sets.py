"""Every set held against its limit, whether or not it will count."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from acceptance.judging.grouping import rules
from acceptance.judging.grouping.sets import Sets
from acceptance.judging.grouping.statistics import first_match, summarise
from acceptance.parts.limits import Limit
from acceptance.verdicts.outcomes import INCOMPLETE, Reason, has_result, passes
from schemas.characteristics import FLANKS
from schemas.columns import Array, Mask, Positions, changes, sort_key
from schemas.frames.readings import STATION_COLUMNS, Readings

_BEYOND_ANY_VALUE = 2**61


class MeasuredSets:
    """Sets with their results. Each array has one entry a set, in order of gear and limit."""

    def __init__(
        self,
        readings: Readings,
        sets: Sets,
        *,
        gear: Positions,
        limit: Positions,
        limits: Sequence[Limit],
        gear_teeth: Array,
    ) -> None:
        self.gear = gear
        self.limit = limit  # a position in `limits`
        self.limits = limits
        self._readings = readings
        self._sets = sets
        self._value = readings.value.to_numpy()[sets.rows]
        self.statistics = summarise(
            value=self._value,
            tooth=readings.tooth.to_numpy()[sets.rows],
            starts=sets.starts,
            gear_teeth=gear_teeth,
            any_signed=any(limit.signed for limit in limits),
        )
        self.reason = np.zeros(len(gear), np.int8)  # a `Reason`
        self._achieved_degree = np.zeros(len(gear), np.int8)
        self.worst_value = np.zeros(len(gear), np.int64)
        self._checked_value = np.zeros(len(gear), np.int64)
        self._is_marginal = np.zeros(len(gear), bool)
        self._apply_limits()

    def of_limit(self, field: str) -> Mask:
        """Whether each set's limit has this field or property set."""
        is_set = [bool(getattr(limit, field)) for limit in self.limits]
        return np.array(is_set, bool)[self.limit]

    def are_good(self, chosen: Positions) -> Mask:
        """Whether each chosen set passes, or lacks only teeth to do so."""
        is_good = passes(self.reason)
        unfinished = chosen[has_result(self.reason[chosen], INCOMPLETE)]
        for limit, governed in self._by_limit(unfinished):
            statistics = rules.as_judged(limit, self.statistics.of(governed))
            is_good[governed] = rules.passes_as_far_as_measured(limit, statistics)
        return is_good[chosen]

    def pool_flanks(self, judged: Mask, others: Mask, *apart: Array) -> None:
        """Widen the spread of the `judged` sets by each other, and by the other flank's `others`.

        Sets are pooled if they are of one gear and characteristic, and equal in each of `apart`.
        """
        sets = np.flatnonzero((judged | others) & self.of_limit("spread_over_both_flanks"))
        if not len(sets):
            return
        characteristic = _numbered([limit.characteristic for limit in self.limits])
        keys = (self.gear[sets], characteristic[self.limit[sets]], *(key[sets] for key in apart))
        pool = pd.factorize(sort_key(*keys))[0]
        flank = np.array([FLANKS.index(limit.flank) for limit in self.limits])[self.limit[sets]]
        is_judged = judged[sets]
        statistics = self.statistics
        for side in np.unique(flank):
            is_pooled = is_judged | (flank != side)
            highest = np.full(len(sets), -_BEYOND_ANY_VALUE)
            lowest = np.full(len(sets), _BEYOND_ANY_VALUE)
            np.maximum.at(highest, pool[is_pooled], statistics.highest[sets[is_pooled]])
            np.minimum.at(lowest, pool[is_pooled], statistics.lowest[sets[is_pooled]])

            is_widened = is_judged & (flank == side)
            widened = sets[is_widened]
            pooled_spread = (highest - lowest)[pool[is_widened]]
            statistics.spread[widened] = np.maximum(statistics.spread[widened], pooled_spread)
        self._apply_limits(sets[is_judged])

    def excuse_further_sections(self, counts: Mask) -> None:
        """Pass a section that has too few teeth, where another section has all of them."""
        is_short = has_result(self.reason, INCOMPLETE)
        is_further = (
            self.of_limit("section")
            & ~self.of_limit("statistic")
            & ~self.of_limit("resembles")
            & ~self.of_limit("is_of_required_section")
        )
        short = np.flatnonzero(counts & is_short & is_further)
        if not len(short):
            return
        flanked = _numbered([f"{limit.characteristic} {limit.flank}" for limit in self.limits])
        series = sort_key(self.gear, flanked[self.limit])
        whole_series = series[counts & ~is_short & self.of_limit("decides")]
        short = short[np.isin(series[short], whole_series)]
        self.reason[short[self.are_good(short)]] = Reason.WITHIN

    def ordinal_in_upload(self, upload: Array) -> Array:
        """Number, from 0, the sets that one gear has under one limit in one upload."""
        position = np.arange(len(upload))
        opens = changes(self.gear, self.limit, upload)
        return position - np.maximum.accumulate(np.where(opens, position, 0))

    def columns(self) -> dict[str, Any]:
        """Give the columns of a check that follow from the set alone."""
        readings = self._readings
        statistics = self.statistics
        is_of_all_teeth = self.of_limit("statistic")
        telling_value = np.where(is_of_all_teeth, statistics.highest, self.worst_value)
        in_sets = first_match(self._value, telling_value, self._sets.starts, statistics.count)
        worst = self._sets.rows[in_sets]
        return {
            "gear": self.gear,
            "limit": self.limit,
            "reason": self.reason,
            "value": self._checked_value,
            "teeth": statistics.count,
            "worst_tooth": np.where(is_of_all_teeth, 0, readings.tooth.to_numpy()[worst]),
            "worst_value": self.worst_value,
            "spread": statistics.spread,
            "achieved_degree": self._achieved_degree,
            "marginal": self._is_marginal,
            **{name: readings[name].array[worst] for name in STATION_COLUMNS},
        }

    def _apply_limits(self, chosen: Positions | None = None) -> None:
        """Work out the results of the chosen sets, or of all."""
        for limit, governed in self._by_limit(chosen):
            statistics = rules.as_judged(limit, self.statistics.of(governed))
            results = rules.apply_limit(limit, statistics)
            worst = rules.worst_value(limit, statistics)
            self.reason[governed] = results.reason
            self._achieved_degree[governed] = results.achieved_degree
            self._is_marginal[governed] = results.is_marginal
            self.worst_value[governed] = worst
            self._checked_value[governed] = rules.checked_value(limit, statistics, worst)

    def _by_limit(self, chosen: Positions | None) -> Iterator[tuple[Limit, Positions]]:
        """Give each limit with those of the chosen sets, or of all, that it governs."""
        positions = self.limit if chosen is None else self.limit[chosen]
        # numpy sorts the smallest integers much faster.
        order = np.argsort(positions.astype(np.min_scalar_type(len(self.limits))), kind="stable")
        sets = order if chosen is None else chosen[order]
        ends = np.cumsum(np.bincount(positions, minlength=len(self.limits)))
        for limit, governed in zip(self.limits, np.split(sets, ends)[:-1], strict=True):
            if len(governed):
                yield limit, governed


def _numbered(names: list[str]) -> Array:
    """Give equal names equal numbers."""
    return pd.factorize(np.array(names, object))[0]
