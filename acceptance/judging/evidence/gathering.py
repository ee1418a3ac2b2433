"""The readings that go into sets: those that were given, and those that follow from them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from acceptance.judging.evidence.derived import band_readings, derived_readings
from acceptance.judging.evidence.holds import missing_teeth, undrawn_blanks
from acceptance.judging.evidence.recomputed import printed_too
from acceptance.judging.terms import Terms
from acceptance.judging.trail import Trail
from schemas.columns import Mask, Positions, concatenate
from schemas.frames.readings import Readings


class Evidence(NamedTuple):
    """The readings that go into sets."""

    readings: Readings  # given ones first, then derived ones
    given_positions: Positions  # of the given ones, among all that were given
    printed: pd.DataFrame | None  # see `printed_too`

    def without(self, is_dropped: Mask) -> "Evidence":
        """Drop the marked readings."""
        if not is_dropped.any():
            return self
        readings = self.readings[~is_dropped].reset_index(drop=True)
        given_positions = self.given_positions[~is_dropped[: len(self.given_positions)]]
        return Evidence(readings, given_positions, self.printed)


def gather_evidence(readings: Readings, terms: Terms, trail: Trail) -> Evidence:
    """Add the derived readings, and drop those that say nothing.

    These are the values worked out from a trace that the machine printed too, and the blanks that
    no drawing limits.
    """
    printed = printed_too(readings, trail)
    given_positions = np.arange(len(readings), dtype=np.int32)
    kept = readings
    if printed is not None:
        given_positions = np.setdiff1d(given_positions, printed.row)
        kept = readings.iloc[given_positions].reset_index(drop=True)
    derived = [
        *derived_readings(kept, terms),
        *band_readings(readings, terms, trail),
        *missing_teeth(kept, terms.held_to, terms.specifications),
    ]
    every = concatenate([kept, *derived]) if derived else kept
    is_undrawn = undrawn_blanks(every, terms.held_to, terms.specifications)
    return Evidence(every, given_positions, printed).without(is_undrawn)
