"""Readings grouped into sets, each held against its limit."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from acceptance.judging.clock import Moments, moments_of
from acceptance.judging.features import match_features
from acceptance.judging.limits_of import find_limits
from acceptance.judging.measured_sets import MeasuredSets
from acceptance.judging.recomputed import as_first_arrived
from acceptance.judging.sets import Sets, split_into_sets, worse_of_each_tooth
from acceptance.judging.terms import Terms
from acceptance.judging.trail import Trail
from acceptance.verdicts.outcomes import FAIL, Reason, has_result
from schemas.columns import Array, codes, sort_key


@dataclass(frozen=True, eq=False)
class Grouped:
    """Readings in sets. Nothing is known yet of which sets count."""

    as_stored: pd.DataFrame  # the readings, under the names that their files gave
    readings: pd.DataFrame  # the same rows, under their parts' names and units
    moments: Moments  # one a reading
    sets: Sets
    judged_rows: Array  # the readings of `sets`, less the better value of a tooth read twice
    measured: MeasuredSets
    limit_owners: Array  # for each of `measured.limits`, the position of its specification

    @property
    def uploads(self) -> Array:
        """Each set's upload."""
        return self.moments.upload[self.sets.first]

    @property
    def fails(self) -> Array:
        """Whether each set fails a deciding limit."""
        return self.measured.of_limit("decides") & has_result(self.measured.reason, FAIL)

    @property
    def is_in_doubt(self) -> Array:
        """Whether each set has a value on a side that its deciding limit leaves unsaid."""
        reasons = (Reason.NO_MIN_GIVEN, Reason.NO_MAX_GIVEN)
        return self.measured.of_limit("decides") & np.isin(self.measured.reason, reasons)

    def highest_in_each_set(self, numbers: Array) -> Array:
        """From one number a reading to one a set."""
        return np.maximum.reduceat(numbers[self.sets.rows], self.sets.starts)


def group_into_sets(
    as_stored: pd.DataFrame, terms: Terms, trail: Trail, printed: pd.DataFrame | None
) -> Grouped:
    """Split readings into sets, and hold each set against its limit.

    `printed` is what `recomputed.printed_too` found.
    """
    gear = as_stored.gear.to_numpy()
    held_to = terms.held_to[gear]
    readings = match_features(as_stored, held_to, terms.specifications)
    limit, limits, limit_owners = find_limits(readings, held_to, terms.specifications)

    at_face_value = None if terms.has_history.all() else ~terms.has_history[gear]
    moments = moments_of(as_first_arrived(readings, printed), trail, at_face_value)

    tooth = readings.tooth.to_numpy()
    value = readings.value.to_numpy()
    series = sort_key(gear, limit)
    sets = split_into_sets(gear, series, codes(readings.flank), tooth, moments, terms.pause.take)
    judged = worse_of_each_tooth(sets, tooth, value, moments.stated, limit, limits)

    gear_of_set = gear[sets.first]
    measured = MeasuredSets(
        readings, judged, gear_of_set, limit[sets.first], limits, terms.teeth[gear_of_set]
    )
    return Grouped(as_stored, readings, moments, sets, judged.rows, measured, limit_owners)
