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
    tangential: float  # P; negative in reverse
    axial: float  # Pz; positive away from the cone's apex, out of mesh
    radial: float  # Pr; positive from the mesh towards the gear's own axis


def pinion_torque(drive: FinalDrive) -> float:
    """In N·m: from the vehicle (1.3), as the cubic mean of a duty cycle (1.4), or as given."""
    load = drive.load
    if vehicle := load.vehicle:
        weight = (vehicle.kerb_mass + _MEAN_SHARE_OF_PAYLOAD * vehicle.payload) * NEWTONS_PER_KGF
        at_wheels = vehicle.dynamic_factor * weight * vehicle.rolling_radius / 1000
        return at_wheels / (drive.gears.ratio * vehicle.efficiency)
    if cycle := load.duty_cycle:
        time = sum(duty.share for duty in cycle)
        return (sum(duty.share * duty.torque**3 for duty in cycle) / time) ** (1 / 3)
    assert load.torque is not None
    return load.torque


def tooth_forces(
    gears: Gears, torque: float, direction: Direction
) -> tuple[ToothForce, ToothForce]:
    """On the pinion and on the wheel: (1.2), (1.5) and (1.6)."""
    sense = {"forward": 1, "reverse": -1}[direction]
    tangential = 2 * torque * 1000 / gears.pinion.mean_diameter
    spiral, pressure = radians(gears.spiral_angle), radians(gears.pressure_angle)
    scale = tangential / cos(spiral)

    def on_gear(cone: float, s: int) -> ToothForce:
        return ToothForce(
            tangential=sense * tangential,
            axial=scale * (tan(pressure) * sin(cone) + s * sin(spiral) * cos(cone)),
            radial=scale * (tan(pressure) * cos(cone) - s * sin(spiral) * sin(cone)),
        )

    pinion_cone, wheel_cone = map(radians, gears.cone_angles)
    return on_gear(pinion_cone, sense), on_gear(wheel_cone, -sense)
