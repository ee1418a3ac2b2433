"""The input of a final-drive study, in mm, degrees, N·m and kg, and the checks on its geometry."""

from collections.abc import Iterator
from math import atan2, cos, degrees, radians, sin
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from acceptance.assembly.input_file import InputTable
from schemas.definitions.toml_files import Fault, parse_definition
from schemas.problems import Problem
from spc.noise import exceeds

Length = Annotated[float, Field(ge=0.1, le=100_000)]
Torque = Annotated[float, Field(ge=0.001, le=100_000_000)]

# Room for figures rounded on a drawing.
_RATIO_TOLERANCE = 0.02  # as a share of the ratio
_CONE_ANGLE_TOLERANCE = 0.5  # degrees
_SHARES_TOLERANCE = 0.11  # % of the time


class BevelGear(InputTable):
    """What the pinion and the wheel both have."""

    teeth: Annotated[int, Field(ge=1, le=1000)]
    mean_diameter: Length
    cone_angle: Annotated[float, Field(gt=0, le=90)] | None = None  # only checked, never used


class Pinion(BevelGear):
    """The pinion, which overhangs its bearings A and B."""

    overhang: Length  # L, from the middle of the face to the inner bearing A
    bearing_span: Length  # M, from A to the outer bearing B


class Wheel(BevelGear):
    """The wheel, which lies between its bearings C and D."""

    distance_to_d: Length  # L1, to the bearing that the wheel's teeth face
    distance_to_c: Length  # L2, to the bearing behind the wheel


class Gears(InputTable):
    """The pinion and the wheel, which must be able to mesh."""

    pressure_angle: Annotated[float, Field(ge=5, le=45)] = 20
    spiral_angle: Annotated[float, Field(ge=0, le=60)]
    shaft_angle: Annotated[float, Field(ge=5, le=175)] = 90
    pinion: Pinion
    wheel: Wheel

    @property
    def ratio(self) -> float:
        """The wheel's teeth over the pinion's."""
        return self.wheel.teeth / self.pinion.teeth

    @property
    def cone_angles(self) -> tuple[float, float]:
        """The angles of the pitch cones that roll on each other: the pinion's, then the wheel's."""
        shaft_angle = radians(self.shaft_angle)
        pinion = degrees(atan2(sin(shaft_angle), self.ratio + cos(shaft_angle)))
        return pinion, self.shaft_angle - pinion

    @model_validator(mode="after")
    def _can_mesh(self) -> Self:
        if problems := [*self._size_problems(), *self._cone_problems()]:
            raise Fault(*problems)
        return self

    def _size_problems(self) -> list[Problem]:
        problems = []
        for size in ("teeth", "mean_diameter"):
            wheel = getattr(self.wheel, size)
            pinion = getattr(self.pinion, size)
            if wheel < pinion:
                params = {"size": size, "wheel": wheel, "pinion": pinion}
                problems.append(Problem("assembly.wheel_smaller", params))
        if problems:
            return problems

        by_diameters = self.wheel.mean_diameter / self.pinion.mean_diameter
        if exceeds(abs(by_diameters / self.ratio - 1), _RATIO_TOLERANCE):
            return [Problem("assembly.ratios_differ", {"teeth": self.ratio, "sizes": by_diameters})]
        return []

    def _cone_problems(self) -> Iterator[Problem]:
        pinion_cone, wheel_cone = self.cone_angles
        for member, rolling in (("pinion", pinion_cone), ("wheel", wheel_cone)):
            stated = getattr(self, member).cone_angle
            if stated is not None and exceeds(abs(stated - rolling), _CONE_ANGLE_TOLERANCE):
                params = {"member": member, "given": stated, "rolling": rolling}
                yield Problem("assembly.cone_angle_differs", params)
        if round(wheel_cone, 6) > 90:
            yield Problem("assembly.internal_wheel", {"angle": wheel_cone})


class Bearing(InputTable):
    """A roller bearing: how many rollers it has, and their load-bearing length."""

    rollers: Annotated[int, Field(ge=3, le=1000)]
    roller_length: Length


class Bearings(InputTable):
    """The pinion's bearings A and B, and the wheel's C and D."""

    A: Bearing
    B: Bearing
    C: Bearing
    D: Bearing


class Vehicle(InputTable):
    """The figures of a vehicle from which its working torque is estimated."""

    dynamic_factor: Annotated[float, Field(ge=0.001, le=1)]
    kerb_mass: Annotated[float, Field(ge=1, le=1_000_000)]
    payload: Annotated[float, Field(ge=0, le=1_000_000)]
    rolling_radius: Annotated[float, Field(ge=50, le=5000)]
    efficiency: Annotated[float, Field(ge=0.1, le=1)] = 0.9


class Duty(InputTable):
    """One step of a duty cycle."""

    share: Annotated[float, Field(gt=0, le=100)]  # % of the time
    torque: Torque


class Load(InputTable):
    """The load on the pinion, given in exactly one of three ways."""

    torque: Torque | None = None
    vehicle: Vehicle | None = None
    duty_cycle: list[Duty] | None = None

    @field_validator("duty_cycle")
    @classmethod
    def _fills_the_time(cls, cycle: list[Duty] | None) -> list[Duty] | None:
        if cycle is not None:
            total = sum(duty.share for duty in cycle)
            if exceeds(abs(total - 100), _SHARES_TOLERANCE):
                raise Fault(Problem("assembly.shares_not_whole", {"total": total}))
        return cycle

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        sources = (self.torque, self.vehicle, self.duty_cycle)
        if sum(source is not None for source in sources) != 1:
            raise Fault(Problem("assembly.one_load"))
        return self


class Sweep(InputTable):
    """The range of torque, from zero, over which the deflection is listed."""

    max_torque: Torque | None = None  # twice the working torque, unless given
    steps: Annotated[int, Field(ge=1, le=1000)] = 20


class FinalDrive(InputTable):
    """A bevel final drive and its load: the whole input file."""

    gears: Gears
    bearings: Bearings
    load: Load
    sweep: Sweep = Sweep()


def parse_final_drive(text: bytes | str, file: str = "final_drive.toml") -> FinalDrive:
    """Read a drive's TOML, or raise `InputError` with all its problems, which name `file`."""
    return parse_definition(FinalDrive, text, file)
