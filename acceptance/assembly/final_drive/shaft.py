"""A rigid shaft on two bearings: their loads, and where their yielding puts the axis.

Each shaft has its own frame. Positions run along the axis from the mesh, away from the cone's
apex. `radial` points from the axis to the mesh, and `tangential` along the force on the gear's
teeth in forward drive. Inside this module a vector across the axis is the complex number
radial + tangential·j.
"""

from cmath import phase, rect
from dataclasses import dataclass
from math import degrees
from typing import NamedTuple

from acceptance.assembly.final_drive.drive import Bearing
from acceptance.assembly.final_drive.ring_displacement import FORMULAS
from acceptance.assembly.final_drive.tooth_forces import ToothForce


@dataclass(frozen=True)
class Vector:
    """A load, an offset or a tilt across the axis: by components, and by size and direction."""

    radial: float
    tangential: float
    resultant: float
    direction: float  # degrees from `radial` towards `tangential`

    @classmethod
    def of(cls, value: complex) -> "Vector":
        """Make a vector from the complex number radial + tangential·j."""
        return cls(value.real, value.imag, abs(value), degrees(phase(value)))


@dataclass(frozen=True)
class LoadedBearing:
    """The load on one bearing, and how far the bearing yields."""

    position: float  # mm
    load: Vector  # N, from the shaft on the bearing
    displacement: dict[str, float]  # mm along the load, by formula


@dataclass(frozen=True)
class LoadedShaft:
    """The force on a shaft's gear, its two bearings, and where their yielding puts its axis."""

    force: ToothForce
    bearings: dict[str, LoadedBearing]
    offset: dict[str, Vector]  # mm at the mesh, by formula
    tilt: dict[str, Vector]  # mrad: how the offset grows with position


class Support(NamedTuple):
    """A bearing in its place on a shaft."""

    letter: str
    position: float  # mm
    bearing: Bearing


def load_shaft(
    force: ToothForce, mean_diameter: float, first: Support, second: Support
) -> LoadedShaft:
    """Share a tooth force between two bearings by (1.7) to (1.22), and find where the axis goes."""
    span = second.position - first.position
    across = complex(-force.radial, force.tangential)
    # The thrust acts at the pitch radius, so it tips the shaft in the plane of the axes.
    tipping = -force.axial * mean_diameter / 2
    on_second = (tipping - across * first.position) / span
    on_first = across - on_second

    offset = {}
    tilt = {}
    for name, formula in FORMULAS.items():
        # Each bearing yields along its load, and the axis is the line through both centres.
        first_moves = rect(formula(first.bearing, abs(on_first)), phase(on_first))
        second_moves = rect(formula(second.bearing, abs(on_second)), phase(on_second))
        slope = (second_moves - first_moves) / span
        offset[name] = Vector.of(first_moves - slope * first.position)
        tilt[name] = Vector.of(slope * 1000)

    bearings = {
        first.letter: _loaded_bearing(first, on_first),
        second.letter: _loaded_bearing(second, on_second),
    }
    return LoadedShaft(force, bearings, offset, tilt)


def _loaded_bearing(support: Support, load: complex) -> LoadedBearing:
    displacement = {name: formula(support.bearing, abs(load)) for name, formula in FORMULAS.items()}
    return LoadedBearing(support.position, Vector.of(load), displacement)
