"""A curve that a machine recorded."""

from dataclasses import dataclass

import numpy as np

from acceptance.traces.curve import Curve
from schemas.columns import Array

PROFILE, HELIX, PITCH, RUNOUT, COMPOSITE = "profile", "helix", "pitch", "runout", "radial_composite"
DECIMALS = 2  # of a micrometre, as a trace is kept


@dataclass(frozen=True, eq=False)
class Trace:
    """Evenly spaced values in µm, with NaN for none. On a flank, plus is more material.

    Positions are roll lengths for a profile and heights for a helix, in mm, and else degrees.
    """

    kind: str
    values: Array
    start: float
    end: float
    flank: str = ""
    tooth: int = 0
    section: str = ""
    evaluated: tuple[float, float] = (0, 360)
    slope_length: float = 0  # the printed slope is the gradient times this, which may be negative
    relief: tuple[float, float] | None = None
    base_diameter: float = 0
    curve: Curve | None = None  # of a double-flank test: all its turns, as they were recorded

    @staticmethod
    def of_a_turn(kind: str, values: Array, flank: str = "") -> "Trace":
        return Trace(kind, values, 0, 360 * (1 - 1 / len(values)), flank)

    @property
    def positions(self) -> Array:
        return np.linspace(self.start, self.end, len(self.values))

    def within(self, span: tuple[float, float]) -> Array:
        at = self.positions
        return (at >= min(span) - 1e-9) & (at <= max(span) + 1e-9)

    def as_drawn(self, positions: Array) -> Array:
        """Drawings give a place on a profile as a diameter."""
        return np.hypot(2 * positions, self.base_diameter) if self.kind == PROFILE else positions


def roll_length(diameter: float, base_diameter: float) -> float:
    return max(diameter**2 - base_diameter**2, 0) ** 0.5 / 2
