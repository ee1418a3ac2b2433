"""A curve that a machine recorded."""

import math
from dataclasses import dataclass

import numpy as np

from acceptance.traces.curve import Curve
from schemas.columns import Array, Mask

# The kinds of trace. The first two run along a flank, and the others round the gear.
PROFILE = "profile"
HELIX = "helix"
PITCH = "pitch"
RUNOUT = "runout"
COMPOSITE = "radial_composite"

DECIMALS = 2  # a trace is kept to 0.01 µm


@dataclass(frozen=True, eq=False)
class Trace:
    """Evenly spaced values in µm, with NaN where there is none. On a flank, plus is more material.

    A position is a roll length in mm on a profile, a height in mm on a helix, and otherwise an
    angle in degrees.
    """

    kind: str
    values: Array
    start: float  # the position of the first value
    end: float  # and that of the last
    flank: str = ""
    tooth: int = 0
    section: str = ""
    evaluated: tuple[float, float] = (0, 360)  # the positions between which results are taken
    slope_length: float = 0  # the printed slope is the gradient times this, which may be negative
    relief: tuple[float, float] | None = None  # the positions between which the tip is relieved
    base_diameter: float = 0
    curve: Curve | None = None  # of a double-flank test: all its turns, as they were recorded

    @staticmethod
    def of_a_turn(kind: str, values: Array, flank: str = "") -> "Trace":
        """Make a trace of values that are evenly spaced round the gear, the first at 0°."""
        last_angle = 360 * (1 - 1 / len(values))
        return Trace(kind, values, start=0, end=last_angle, flank=flank)

    @property
    def positions(self) -> Array:
        """The position of each value."""
        return np.linspace(self.start, self.end, len(self.values))

    def within(self, span: tuple[float, float]) -> Mask:
        """Mark the values that lie between two positions, or on them."""
        positions = self.positions
        return (positions >= min(span) - 1e-9) & (positions <= max(span) + 1e-9)

    def as_drawn(self, positions: Array) -> Array:
        """Convert positions to places as a drawing gives them: on a profile, to diameters."""
        if self.kind != PROFILE:
            return positions
        diameters: Array = np.hypot(2 * positions, self.base_diameter)
        return diameters


def roll_length(diameter: float, base_diameter: float) -> float:
    """Work out the roll length of an involute at a diameter. Inside the base circle it is 0."""
    return math.pow(max(diameter**2 - base_diameter**2, 0), 0.5) / 2
