"""Every set held against its limit, whether or not it will count."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from acceptance.judging import rules
from acceptance.judging.sets import Sets
from acceptance.judging.statistics import first_match, summarise
from acceptance.parts.limits import Limit
from acceptance.verdicts.outcomes import INCOMPLETE, Reason, has_result, passes
from schemas.characteristics import FLANKS
from schemas.columns import Array, changes, sort_key


class MeasuredSets:
    """Each array has one entry a set, in order of gear and limit."""

    def __init__(
        self,
        readings: pd.DataFrame,
        sets: Sets,
        gear: Array,
        limit: Array,
        limits: Sequence[Limit],
        gear_teeth: Array,
    ) -> None:
        self.gear, self.limit, self.limits = gear, limit, limits
        self._readings, self._sets = readings, sets
        self._value = readings.value.to_numpy()[sets.rows]
        self.statistics = summarise(
            self._value,
            readings.tooth.to_numpy()[sets.rows],
            sets.starts,
            gear_teeth,
            any(each.signed for each in limits),
        )
        self.reason, self._achieved = np.zeros((2, len(gear)), np.int8)
        self._worst, self._checked = np.zeros((2, len(gear)), np.int64)
        self._marginal = np.zeros(len(gear), bool)
        self._apply_limits()

    def of_limit(self, field: str) -> Array:
        return np.array([bool(getattr(each, field)) for each in self.limits], bool)[self.limit]

    def are_good(self, chosen: Array) -> Array:
        """Whether each chosen set passes, or lacks only teeth to do so."""
        good = passes(self.reason)
        for limit, own in self._by_limit(chosen[has_result(self.reason[chosen], INCOMPLETE)]):
            good[own] = rules.passes_as_far_as_measured(
                limit, rules.as_judged(limit, self.statistics.of(own))
            )
        return good[chosen]

    def pool_flanks(self, judged: Array, others: Array, *apart: Array) -> None:
        """Widens the spread of the `judged` sets by each other, and by the other flank's `others`.

        Both are masks. Sets are pooled within one gear and characteristic, and equal in `apart`.
        """
        own = np.flatnonzero((judged | others) & self.of_limit("spread_over_both_flanks"))
        if not len(own):
            return
        characteristic = pd.factorize(np.array([x.characteristic for x in self.limits], object))[0]
        keys = (self.gear[own], characteristic[self.limit[own]], *(key[own] for key in apart))
        group = pd.factorize(sort_key(*keys))[0]
        flank = np.array([FLANKS.index(each.flank) for each in self.limits])[self.limit[own]]
        statistics = self.statistics
        for side in np.unique(flank):
            pooled, widened = judged[own] | (flank != side), judged[own] & (flank == side)
            highest, lowest = np.full(len(own), -(2**61)), np.full(len(own), 2**61)
            np.maximum.at(highest, group[pooled], statistics.highest[own[pooled]])
            np.minimum.at(lowest, group[pooled], statistics.lowest[own[pooled]])
            spread = (highest - lowest)[group[widened]]
            statistics.spread[own[widened]] = np.maximum(statistics.spread[own[widened]], spread)
        self._apply_limits(own[judged[own]])

    def excuse_further_sections(self, counts: Array) -> None:
        """Where one section has all its teeth, another may be measured on fewer."""
        is_short = has_result(self.reason, INCOMPLETE)
        is_further = (
            self.of_limit("section") & ~self.of_limit("statistic") & ~self.of_limit("resembles")
        )
        is_further &= ~self.of_limit("is_of_required_section")
        if not len(short := np.flatnonzero(counts & is_short & is_further)):
            return
        kind = pd.factorize(pd.Index([f"{x.characteristic} {x.flank}" for x in self.limits]))[0]
        series = sort_key(self.gear, kind[self.limit])
        short = short[np.isin(series[short], series[counts & ~is_short & self.of_limit("decides")])]
        self.reason[short[self.are_good(short)]] = Reason.WITHIN

    def ordinal_in_upload(self, upload: Array) -> Array:
        opens, position = changes(self.gear, self.limit, upload), np.arange(len(upload))
        return position - np.maximum.accumulate(position * opens)

    def columns(self) -> dict[str, Array]:
        """Those of a check that follow from the set alone."""
        readings, sets, statistics = self._readings, self._sets, self.statistics
        is_of_all = self.of_limit("statistic")
        telling = np.where(is_of_all, statistics.highest, self._worst)
        worst = sets.rows[first_match(self._value, telling, sets.starts, statistics.count)]
        return {
            "gear": self.gear,
            "limit": self.limit,
            "reason": self.reason,
            "value": self._checked,
            "teeth": statistics.count,
            "worst_tooth": readings.tooth.to_numpy()[worst] * ~is_of_all,
            "worst_value": self._worst,
            "spread": statistics.spread,
            "achieved_degree": self._achieved,
            "marginal": self._marginal,
            "machine": readings.machine.array[worst],
            "operator": readings.operator.array[worst],
        }

    def _apply_limits(self, chosen: Array | None = None) -> None:
        for limit, own in self._by_limit(chosen):
            sets = rules.as_judged(limit, self.statistics.of(own))
            self.reason[own], self._achieved[own], self._marginal[own] = rules.apply_limit(
                limit, sets
            )
            self._worst[own] = worst = rules.worst_value(limit, sets)
            self._checked[own] = rules.checked_value(limit, sets, worst)

    def _by_limit(self, chosen: Array | None) -> Iterator[tuple[Limit, Array]]:
        limit = self.limit if chosen is None else self.limit[chosen]
        order = np.argsort(limit.astype(np.min_scalar_type(len(self.limits))), kind="stable")
        ends = np.cumsum(np.bincount(limit, minlength=len(self.limits)))
        governed = np.split(order if chosen is None else chosen[order], ends)[:-1]
        return ((each, own) for each, own in zip(self.limits, governed, strict=True) if len(own))
