"""From readings to each gear's checks and verdict. `judge` lists the stages."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from acceptance.judging import lapses
from acceptance.judging.conversion import convert, missing_teeth, undrawn_blanks
from acceptance.judging.deciding import decide
from acceptance.judging.derived import band_readings, derived_readings
from acceptance.judging.grouping import Grouped, group_into_sets
from acceptance.judging.history import Fate, Outcome, follow_history
from acceptance.judging.order import Order, order_of
from acceptance.judging.placeholders import filled_placeholders, is_placeholder
from acceptance.judging.recomputed import printed_too
from acceptance.judging.sets import Sets
from acceptance.judging.terms import Terms
from acceptance.judging.trail import Trail
from acceptance.parts.specification import Specification
from acceptance.verdicts.gears import Verdicts
from schemas.columns import Array, concatenate

_OF_A_SET_ONLY = ["fate", "attempt", "rests_on_arrival", "is_reworked", "place"]


@dataclass(frozen=True, eq=False)
class Judgement:
    """The verdicts, with the sets behind them."""

    verdicts: Verdicts
    specifications: Sequence[Specification]
    held_to: Array  # for each gear, the position of its specification
    limit_owners: Array  # for each of the verdicts' limits, the position of its specification
    readings: pd.DataFrame  # in the order given, and converted by each gear's revision
    in_sets: pd.DataFrame  # as `sets` refer to them: those that are judged, then derived ones
    origins: Array  # of the first rows of `in_sets`, their positions in `readings`
    sets: Sets
    set_table: pd.DataFrame  # every set as a check, with its `fate` and its `attempt` number
    judged_rows: Array  # the readings of `sets`, less the better value of a tooth read twice

    @cached_property
    def fates(self) -> Array:
        """For each reading, the `Fate` of its set."""
        fates = np.zeros(len(self.in_sets), np.int8)
        if self.set_table.fate.any():
            fates[self.sets.rows] = np.repeat(self.set_table.fate.to_numpy(), self.sets.sizes)
        return self._as_given(fates, Fate.REPEAT)

    @cached_property
    def counted(self) -> Array:
        """For each reading, whether a check is made from it."""
        counted = np.zeros(len(self.in_sets), bool)
        counted[self.judged_rows] = True
        return self._as_given(counted, False) & (self.fates == Fate.COUNTS)

    def _as_given(self, column: Array, unjudged: int) -> Array:
        given = np.full(len(self.readings), unjudged, column.dtype)
        given[self.origins] = column[: len(self.origins)]
        return given


class _Evidence(NamedTuple):
    """The readings that go into sets."""

    readings: pd.DataFrame  # given ones first, then derived ones
    origins: Array  # of the given ones, their positions among all that were given
    printed: pd.DataFrame | None  # see `printed_too`

    def without(self, is_dropped: Array) -> "_Evidence":
        if not is_dropped.any():
            return self
        readings = self.readings[~is_dropped].reset_index(drop=True)
        origins = self.origins[~is_dropped[: len(self.origins)]]
        return _Evidence(readings, origins, self.printed)


class _Followed(NamedTuple):
    """Sets, with their order and what became of each."""

    grouped: Grouped
    order: Order
    outcome: Outcome


def judge(
    gears: pd.DataFrame,
    readings: pd.DataFrame,
    specifications: Sequence[Specification],
    trail: Trail | None = None,
) -> Judgement:
    """Judge `gears`: part, batch, serial, and `held_to`, a position in `specifications`.

    `readings` has the columns of `schemas.frames.readings` and `schemas.times`, with `gear` as a
    position in `gears`, and `upload`, which rises with the order of arrival.
    """
    trail = trail or Trail()
    terms = Terms(specifications, gears.held_to.to_numpy())

    readings = convert(readings, terms.held_to, specifications, trail)
    voided = _void_sets(terms, trail)
    evidence = _gather_evidence(readings, terms, trail)
    evidence = _drop_filled_placeholders(evidence, voided, terms, trail)
    followed = _follow_sets(evidence, voided, terms, trail)
    is_reworked = _let_passes_lapse(followed, terms, trail)
    set_table = _finish_checks(followed, is_reworked)
    verdicts = _give_verdicts(gears, set_table, followed.grouped, terms)

    return Judgement(
        verdicts=verdicts,
        specifications=specifications,
        held_to=terms.held_to,
        limit_owners=followed.grouped.limit_owners,
        readings=readings,
        in_sets=evidence.readings,
        origins=evidence.origins,
        sets=followed.grouped.sets,
        set_table=set_table,
        judged_rows=followed.grouped.judged_rows,
    )


def _void_sets(terms: Terms, trail: Trail) -> Grouped | None:
    """Group the readings of void uploads, so that a set which is sent again is known."""
    if trail.voided is None or trail.voided.empty:
        return None
    readings = convert(trail.voided, terms.held_to, terms.specifications, trail)
    evidence = _gather_evidence(readings, terms, trail)
    return group_into_sets(evidence.readings, terms, trail, evidence.printed)


def _gather_evidence(readings: pd.DataFrame, terms: Terms, trail: Trail) -> _Evidence:
    """Drop what a machine printed as well as traced, and add the derived readings."""
    printed = printed_too(readings, trail)
    origins = np.arange(len(readings), dtype=np.int32)
    kept = readings
    if printed is not None:
        origins = np.setdiff1d(origins, printed.row)
        kept = readings.iloc[origins].reset_index(drop=True)
    derived = [
        *derived_readings(kept, terms),
        *band_readings(readings, terms, trail),
        *missing_teeth(kept, terms.held_to, terms.specifications),
    ]
    evidence = _Evidence(concatenate([kept, *derived]) if derived else kept, origins, printed)
    return evidence.without(undrawn_blanks(evidence.readings, terms.held_to, terms.specifications))


def _drop_filled_placeholders(
    evidence: _Evidence, voided: Grouped | None, terms: Terms, trail: Trail
) -> _Evidence:
    """Drop each placeholder whose value has come. Only the history tells which have."""
    gear = evidence.readings.gear.to_numpy()
    waiting = gear[is_placeholder(evidence.readings)]
    if not len(waiting):
        return evidence
    rows = np.flatnonzero(np.isin(gear, waiting))
    of_waiting = evidence._replace(readings=evidence.readings.iloc[rows].reset_index(drop=True))
    is_filled = np.zeros(len(gear), bool)
    is_filled[rows] = filled_placeholders(*_follow_sets(of_waiting, voided, terms, trail), terms)
    return evidence.without(is_filled)


def _follow_sets(
    evidence: _Evidence, voided: Grouped | None, terms: Terms, trail: Trail
) -> _Followed:
    """Group the readings into sets, put those in order, and say which of them count."""
    grouped = group_into_sets(evidence.readings, terms, trail, evidence.printed)
    order = order_of(grouped, voided, terms, trail)
    outcome = follow_history(grouped, order, terms, trail)
    if (is_explained := trail.explained_rows(evidence.readings)) is not None:
        outcome.fate[is_explained[grouped.sets.first]] = Fate.EXPLAINED
    return _Followed(grouped, order, outcome)


def _let_passes_lapse(followed: _Followed, terms: Terms, trail: Trail) -> Array:
    """Take out the passes that no longer speak of the gear. A failure never lapses.

    Returns whether each set was measured before a rework that touches it.
    """
    grouped, order, outcome = followed
    outcome.fate[lapses.twists_of_earlier_uploads(grouped, outcome, terms)] = Fate.SUPERSEDED

    is_stale = lapses.sources_measured_since(grouped, order, outcome, terms)
    is_reworked = lapses.reworked_since(grouped, order, outcome, terms, trail)
    is_stale |= is_reworked
    if is_stale.any():
        is_stale &= ~(grouped.fails | grouped.is_in_doubt)
        outcome.fate[is_stale & (outcome.fate == Fate.COUNTS)] = Fate.LAPSED
        outcome.is_uncovered[is_stale] = False
    return is_reworked


def _finish_checks(followed: _Followed, is_reworked: Array) -> pd.DataFrame:
    """Apply the rules that look across the counting sets, and give every set as a check."""
    grouped, order, outcome = followed
    counts = outcome.fate == Fate.COUNTS
    grouped.measured.pool_flanks(counts, outcome.is_uncovered)
    grouped.measured.excuse_further_sections(counts)
    history = {
        "measured_at": order.ends.counted.view("datetime64[us]"),
        "remeasured": outcome.attempts > 1,
        "attempts": outcome.attempts,
        "uncleared": outcome.uncleared,
        "has_failed": outcome.has_failed,
        "settled": outcome.is_settled,
        "fate": outcome.fate,
        "attempt": outcome.attempt,
        "rests_on_arrival": outcome.rests_on_arrival,
        "is_reworked": is_reworked,
        "place": order.place,
    }
    return pd.DataFrame(grouped.measured.columns() | history, copy=False)


def _give_verdicts(
    gears: pd.DataFrame, set_table: pd.DataFrame, grouped: Grouped, terms: Terms
) -> Verdicts:
    """Keep the checks that count, and decide each gear by them."""
    fate = set_table.fate.to_numpy()
    counts = fate == Fate.COUNTS
    checks = set_table if counts.all() else set_table[counts].reset_index(drop=True)
    checks = checks.drop(columns=_OF_A_SET_ONLY)
    lapsed = np.flatnonzero(fate == Fate.LAPSED)
    limits = grouped.measured.limits
    gear_table = decide(gears, checks, set_table.iloc[lapsed], limits, grouped.limit_owners, terms)
    return Verdicts(gear_table, checks, limits)
