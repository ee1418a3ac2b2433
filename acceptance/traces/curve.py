"""Every point of one run on a double-flank tester, and whether it suits a number of teeth."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from acceptance.traces.composite import Mark, largest_in_a_pitch, mesh_order
from schemas.columns import Array
from schemas.units import MICROMETRE, scale

# A curve needs at least this many points on each tooth, and in each turn.
FEWEST_A_TOOTH = 8
FEWEST_POINTS = 40
_ANGLE_SCALE = 10**6


class Misfit(NamedTuple):
    """The finding that a curve does not show the gear's number of teeth."""

    order: float | None  # how many it shows instead, if it shows any clearly


@dataclass(frozen=True, eq=False)
class Curve:
    """A double-flank curve as it was recorded, through all its turns.

    It holds whole numbers, so that it gives the same results before and after it is stored.
    """

    scaled_angles: Array  # in millionths of a degree, rising from 0 through all its turns
    scaled_values: Array
    # False if its file gave neither angles nor the number of points in a turn. Then only the
    # teeth that it shows can prove that it is a whole turn.
    has_known_span: bool

    @staticmethod
    def of(degrees: Array, micrometres: Array, has_known_span: bool) -> "Curve":
        """Make a curve from its angles and values. The first value becomes zero."""
        angles = np.rint(degrees * _ANGLE_SCALE)
        values = np.rint((micrometres - micrometres[0]) * scale(MICROMETRE))
        return Curve(angles.astype(np.int64), values.astype(np.int64), has_known_span)

    @property
    def angles(self) -> Array:
        """Each point's angle, in degrees."""
        return self.scaled_angles / _ANGLE_SCALE

    @property
    def values(self) -> Array:
        """Each point's value in µm, counted from the median of all."""
        centred: Array = self.scaled_values - np.median(self.scaled_values)
        return centred / scale(MICROMETRE)

    def worst_pitch(self, teeth: int) -> Mark:
        """Find f″ir, and where it is."""
        return largest_in_a_pitch(self.angles, self.values, teeth)

    def worst_turn(self, teeth: int) -> Array:
        """Give the turn that has the worst tooth, as evenly spaced values."""
        angles = self.angles
        start = self.worst_pitch(teeth).angle // 360 * 360
        # If the recording stops within that turn, take the last 360° instead.
        latest_start = angles[-1] - 360 + np.median(np.diff(angles))
        start = max(0, min(start, latest_start))

        in_turn = (angles > start - 1e-5) & (angles < start + 360 - 1e-5)
        count = in_turn.sum()
        even_angles: Array = 360 * np.arange(count) / count
        return np.interp(even_angles, angles[in_turn], self.values[in_turn], period=360)

    def is_too_coarse(self, teeth: int) -> bool:
        """Whether the points are too far apart as a rule, or twice too far apart anywhere."""
        steps = np.diff(self.angles)
        widest = 360 / max(FEWEST_A_TOOTH * teeth, FEWEST_POINTS)
        return bool(np.median(steps) > widest * 1.01 or steps.max() > 2.01 * widest)

    def span_misfit(self, teeth: int) -> Misfit | None:
        """Check that a curve of unknown span shows all the teeth, and so is one whole turn."""
        if self.has_known_span or len(self.scaled_values) < FEWEST_A_TOOTH * teeth:
            return None
        order = mesh_order(self.values, teeth)
        if order is None or abs(order - teeth) > 0.2:
            return Misfit(order)
        return None

    def teeth_misfit(self, teeth: int) -> Misfit | None:
        """Check that the curve does not show a few teeth more or fewer than the gear has.

        It would if it were of a similar part, or if its angles were in gons.
        """
        order = mesh_order(self.worst_turn(teeth), teeth)
        if order and 0.8 < abs(order - teeth) < 0.12 * teeth:
            return Misfit(order)
        return None

    def fits(self, teeth: int) -> bool:
        """Whether it can give f″ir for a gear with this many teeth."""
        if self.is_too_coarse(teeth):
            return False
        return not (self.span_misfit(teeth) or self.teeth_misfit(teeth))
