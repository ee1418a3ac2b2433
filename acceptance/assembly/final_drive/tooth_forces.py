"""From the load on a final drive to the forces on its teeth, in N.

Formula numbers are those of the method that docs/final-drive.md describes.
"""

from dataclasses import dataclass
from math import cos, radians, sin, tan
from typing import Literal

from acceptance.assembly.final_drive.drive import FinalDrive, Gears

Direction = Literal["forward", "reverse"]

NEWTONS_PER_KGF = 9.80665
_MEAN_SHARE_OF_PAYLOAD = 0.7


@dataclass(frozen=True)
class ToothForce:
    """The three components of the force on one gear's teeth."""

    tangential: float  # P; negative in reverse
    axial: float  # Pz; positive away from the cone's apex, out of mesh
    radial: float  # Pr; positive from the mesh towards the gear's own axis


def pinion_torque(drive: FinalDrive) -> float:
    """Work out the torque on the pinion, in N·m.

    It comes from the vehicle (1.3), or is the cubic mean of a duty cycle (1.4), or is given.
    """
    load = drive.load
    if vehicle := load.vehicle:
        mass = vehicle.kerb_mass + _MEAN_SHARE_OF_PAYLOAD * vehicle.payload
        weight = mass * NEWTONS_PER_KGF
        at_wheels = vehicle.dynamic_factor * weight * vehicle.rolling_radius / 1000
        return at_wheels / (drive.gears.ratio * vehicle.efficiency)
    if cycle := load.duty_cycle:
        total_share = sum(duty.share for duty in cycle)
        mean_cube = sum(duty.share * duty.torque**3 for duty in cycle) / total_share
        return float(mean_cube ** (1 / 3))
    assert load.torque is not None
    return load.torque


def tooth_forces(
    gears: Gears, torque: float, direction: Direction
) -> tuple[ToothForce, ToothForce]:
    """Work out the forces on the pinion and on the wheel, by (1.2), (1.5) and (1.6)."""
    sense = {"forward": 1, "reverse": -1}[direction]
    tangential = 2 * torque * 1000 / gears.pinion.mean_diameter
    spiral = radians(gears.spiral_angle)
    pressure = radians(gears.pressure_angle)
    scale = tangential / cos(spiral)

    def on_gear(cone_angle: float, hand: int) -> ToothForce:
        """Find one gear's forces. `hand` is 1 if the spiral pushes it out of mesh, or else −1."""
        cone = radians(cone_angle)
        return ToothForce(
            tangential=sense * tangential,
            axial=scale * (tan(pressure) * sin(cone) + hand * sin(spiral) * cos(cone)),
            radial=scale * (tan(pressure) * cos(cone) - hand * sin(spiral) * sin(cone)),
        )

    pinion_cone, wheel_cone = gears.cone_angles
    return on_gear(pinion_cone, hand=sense), on_gear(wheel_cone, hand=-sense)
