"""Following sets through time: their order, and then what became of each."""

from typing import NamedTuple

import numpy as np

from acceptance.judging.conversion.by_revision import convert
from acceptance.judging.evidence.gathering import Evidence, gather_evidence
from acceptance.judging.grouping.grouped import Grouped, group_into_sets
from acceptance.judging.history.fates import Fate, Outcome, follow_history
from acceptance.judging.history.order import Order, order_of
from acceptance.judging.history.placeholders import filled_placeholders
from acceptance.judging.terms import Terms
from acceptance.judging.trail import Trail
from schemas.placeholders.columns import of_kind
from schemas.placeholders.kinds import AWAITED


class History(NamedTuple):
    """Where each set stands in time, and what became of it."""

    order: Order
    outcome: Outcome


def follow_sets(grouped: Grouped, voided: Grouped | None, terms: Terms, trail: Trail) -> History:
    """Put the sets in order, and say which of them count. `voided` comes from `void_sets`."""
    order = order_of(grouped, voided, terms, trail)
    outcome = follow_history(grouped, order, terms, trail)
    is_explained = trail.explained_rows(grouped.as_stored)
    if is_explained is not None:
        outcome.fate[is_explained[grouped.sets.first]] = Fate.EXPLAINED
    return History(order, outcome)


def void_sets(terms: Terms, trail: Trail) -> Grouped | None:
    """Group the readings of void uploads, so that a set which is sent again is known."""
    if trail.voided is None or trail.voided.empty:
        return None
    readings = convert(trail.voided, terms.held_to, terms.specifications, trail)
    evidence = gather_evidence(readings, terms, trail)
    return group_into_sets(evidence.readings, terms, trail, evidence.printed)


def drop_filled_placeholders(
    evidence: Evidence, voided: Grouped | None, terms: Terms, trail: Trail
) -> Evidence:
    """Drop each placeholder whose value has come.

    Only the history tells which have, so it is followed here for the few gears that have any.
    """
    gear = evidence.readings.gear.to_numpy()
    waiting_gears = gear[of_kind(evidence.readings, *AWAITED)]
    if not len(waiting_gears):
        return evidence
    rows = np.flatnonzero(np.isin(gear, waiting_gears))
    readings = evidence.readings.iloc[rows].reset_index(drop=True)
    grouped = group_into_sets(readings, terms, trail, evidence.printed)
    order, outcome = follow_sets(grouped, voided, terms, trail)
    is_filled = np.zeros(len(gear), bool)
    is_filled[rows] = filled_placeholders(grouped, order, outcome, terms)
    return evidence.without(is_filled)
