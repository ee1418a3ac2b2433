"""Every point of one run on a double-flank tester, and what a tooth count makes of it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from acceptance.traces.composite import Mark, largest_in_a_pitch, mesh_order
from schemas.columns import Array
from schemas.units import MICROMETRE, scale

FEWEST_A_TOOTH = 8
FEWEST_POINTS = 40
_ANGLE_SCALE = 10**6


class Misfit(NamedTuple):
    """A curve does not show the gear's teeth."""

    order: float | None  # how many it shows instead, if it shows any clearly


@dataclass(frozen=True, eq=False)
class Curve:
    """It holds whole numbers, so that it gives the same results before and after it is stored."""

    scaled_angles: Array  # in millionths of a degree, rising from 0 through all its turns
    scaled_values: Array
    # False if it has neither angles nor a known count, so that only its teeth show a whole turn.
    has_known_span: bool

    @staticmethod
    def of(degrees: Array, micrometres: Array, has_known_span: bool) -> "Curve":
        angles = np.rint(degrees * _ANGLE_SCALE)
        values = np.rint((micrometres - micrometres[0]) * scale(MICROMETRE))
        return Curve(angles.astype(np.int64), values.astype(np.int64), has_known_span)

    @property
    def angles(self) -> Array:
        return self.scaled_angles / _ANGLE_SCALE

    @property
    def values(self) -> Array:
        """In µm, about their median."""
        return (self.scaled_values - np.median(self.scaled_values)) / scale(MICROMETRE)

    def worst_pitch(self, teeth: int) -> Mark:
        """f″ir, and where it is."""
        return largest_in_a_pitch(self.angles, self.values, teeth)

    def worst_turn(self, teeth: int) -> Array:
        """The turn with the worst tooth, as evenly spaced values."""
        angles = self.angles
        last_start = angles[-1] - 360 + np.median(np.diff(angles))
        start = max(0, min(self.worst_pitch(teeth).angle // 360 * 360, last_start))
        within = (angles > start - 1e-5) & (angles < start + 360 - 1e-5)
        even = 360 * np.arange(within.sum()) / within.sum()
        return np.interp(even, angles[within], self.values[within], period=360)

    def is_too_coarse(self, teeth: int) -> bool:
        steps = np.diff(self.angles)
        widest = 360 / max(FEWEST_A_TOOTH * teeth, FEWEST_POINTS)
        return bool(np.median(steps) > widest * 1.01 or steps.max() > 2.01 * widest)

    def span_misfit(self, teeth: int) -> Misfit | None:
        """Its teeth must show that it is one whole turn, if nothing else does."""
        if self.has_known_span or len(self.scaled_values) < FEWEST_A_TOOTH * teeth:
            return None
        order = mesh_order(self.values, teeth)
        return Misfit(order) if order is None or abs(order - teeth) > 0.2 else None

    def teeth_misfit(self, teeth: int) -> Misfit | None:
        """It must not show a few teeth more or fewer, as a neighbouring part or gons would."""
        order = mesh_order(self.worst_turn(teeth), teeth) or teeth
        return Misfit(order) if 0.8 < abs(order - teeth) < 0.12 * teeth else None

    def fits(self, teeth: int) -> bool:
        """Whether it can give f″ir for a gear with this many teeth."""
        if self.is_too_coarse(teeth):
            return False
        return not (self.span_misfit(teeth) or self.teeth_misfit(teeth))
