"""A rigid shaft on two bearings: their loads, and where their yielding puts the axis.

Each shaft has its own frame. Positions run along the axis from the mesh, away from the cone's
apex. `radial` points from the axis to the mesh, and `tangential` along the force on the gear's
teeth in forward drive. Inside this module a vector across the axis is the complex number
radial + tangential·j.
"""

from cmath import phase, rect
from collections.abc import Mapping
from dataclasses import dataclass
from math import degrees

from acceptance.assembly.final_drive.drive import Bearing
from acceptance.assembly.final_drive.ring_displacement import FORMULAS
from acceptance.assembly.final_drive.tooth_forces import ToothForce


@dataclass(frozen=True)
class Vector:
    radial: float
    tangential: float
    resultant: float
    direction: float  # degrees from `radial` towards `tangential`

    @classmethod
    def of(cls, value: complex) -> "Vector":
        return cls(value.real, value.imag, abs(value), degrees(phase(value)))


@dataclass(frozen=True)
class LoadedBearing:
    position: float  # mm
    load: Vector  # N, from the shaft on the bearing
    displacement: dict[str, float]  # mm along the load, by formula


@dataclass(frozen=True)
class LoadedShaft:
    force: ToothForce
    bearings: dict[str, LoadedBearing]
    offset: dict[str, Vector]  # mm at the mesh, by formula
    tilt: dict[str, Vector]  # mrad: how the offset grows with position


def load_shaft(
    force: ToothForce, mean_diameter: float, supports: Mapping[str, tuple[float, Bearing]]
) -> LoadedShaft:
    """Formulas (1.7) to (1.22). `supports` names the two bearings, each with its position."""
    (first_at, first), (second_at, second) = supports.values()
    span = second_at - first_at
    across = complex(-force.radial, force.tangential)
    # The thrust acts at the pitch radius, so it tips the shaft in the plane of the axes.
    tipping = -force.axial * mean_diameter / 2
    on_second = (tipping - across * first_at) / span
    on_first = across - on_second

    offset, tilt = {}, {}
    for name, formula in FORMULAS.items():
        first_moves = rect(formula(first, abs(on_first)), phase(on_first))
        second_moves = rect(formula(second, abs(on_second)), phase(on_second))
        slope = (second_moves - first_moves) / span
        offset[name] = Vector.of(first_moves - slope * first_at)
        tilt[name] = Vector.of(slope * 1000)

    bearings = {
        name: _loaded_bearing(*support, load)
        for (name, support), load in zip(supports.items(), (on_first, on_second), strict=True)
    }
    return LoadedShaft(force, bearings, offset, tilt)


def _loaded_bearing(position: float, bearing: Bearing, load: complex) -> LoadedBearing:
    displacement = {name: formula(bearing, abs(load)) for name, formula in FORMULAS.items()}
    return LoadedBearing(position, Vector.of(load), displacement)
