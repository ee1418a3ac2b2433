"""Readings grouped into sets, each held against its limit."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from acceptance.judging.clock import Moments, moments_of
from acceptance.judging.conversion.features import match_features
from acceptance.judging.evidence.recomputed import as_first_arrived
from acceptance.judging.grouping.limits_of import find_limits
from acceptance.judging.grouping.measured_sets import MeasuredSets
from acceptance.judging.grouping.sets import Sets, split_into_sets, worse_of_each_tooth
from acceptance.judging.terms import Terms
from acceptance.judging.trail import Trail
from acceptance.verdicts.outcomes import FAIL, Reason, has_result
from schemas.columns import Array, Mask, Positions, codes, sort_key
from schemas.frames.readings import Readings


@dataclass(frozen=True, eq=False)
class Grouped:
    """Readings in sets. Nothing is known yet of which sets count."""

    as_stored: Readings  # the readings, under the names that their files gave
    readings: Readings  # the same rows, under their parts' names and units
    moments: Moments  # one a reading
    sets: Sets
    judged_rows: Positions  # the readings of `sets`, less the better value of a tooth read twice
    measured: MeasuredSets
    specification_of_limit: Positions  # for each of `measured.limits`

    @property
    def uploads(self) -> Array:
        """Each set's upload."""
        return self.moments.upload[self.sets.first]

    @property
    def fails(self) -> Mask:
        """Whether each set fails a deciding limit."""
        return self.measured.of_limit("decides") & has_result(self.measured.reason, FAIL)

    @property
    def is_in_doubt(self) -> Mask:
        """Whether each set has a value on a side that its deciding limit leaves unsaid."""
        reasons = (Reason.NO_MIN_GIVEN, Reason.NO_MAX_GIVEN)
        return self.measured.of_limit("decides") & np.isin(self.measured.reason, reasons)

    def highest_in_each_set(self, numbers: Array) -> Array:
        """Reduce one number a reading to the highest of each set."""
        return np.maximum.reduceat(numbers[self.sets.rows], self.sets.starts)


def group_into_sets(
    as_stored: Readings, terms: Terms, trail: Trail, printed: pd.DataFrame | None
) -> Grouped:
    """Split readings into sets, and hold each set against its limit.

    `printed` is what `recomputed.printed_too` found.
    """
    gear = as_stored.gear.to_numpy()
    held_to = terms.held_to[gear]
    readings = match_features(as_stored, held_to, terms.specifications)
    limit, limits, specification_of_limit = find_limits(readings, held_to, terms.specifications)

    at_face_value = None if terms.has_history.all() else ~terms.has_history[gear]
    moments = moments_of(as_first_arrived(readings, printed), trail, at_face_value)

    tooth = readings.tooth.to_numpy()
    sets = split_into_sets(
        gear=gear,
        series=sort_key(gear, limit),
        flank=codes(readings.flank),
        tooth=tooth,
        moments=moments,
        pause=terms.pause,
    )
    judged = worse_of_each_tooth(
        sets,
        tooth=tooth,
        value=readings.value.to_numpy(),
        time=moments.stated,
        limit=limit,
        limits=limits,
    )

    gear_of_set = gear[sets.first]
    measured = MeasuredSets(
        readings,
        judged,
        gear=gear_of_set,
        limit=limit[sets.first],
        limits=limits,
        gear_teeth=terms.teeth[gear_of_set],
    )
    return Grouped(
        as_stored=as_stored,
        readings=readings,
        moments=moments,
        sets=sets,
        judged_rows=judged.rows,
        measured=measured,
        specification_of_limit=specification_of_limit,
    )
