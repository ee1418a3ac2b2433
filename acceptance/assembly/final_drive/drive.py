"""The input of a final-drive study, in mm, degrees, N·m and kg, and the checks on its geometry."""

from collections.abc import Iterator
from math import atan2, cos, degrees, radians, sin
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from acceptance.assembly.input_file import Table
from schemas.definitions import Fault, parse_definition
from schemas.problems import Problem
from spc.noise import exceeds

Length = Annotated[float, Field(ge=0.1, le=100_000)]
Torque = Annotated[float, Field(ge=0.001, le=100_000_000)]

# Room for figures rounded on a drawing.
_RATIO_TOLERANCE = 0.02
_CONE_ANGLE_TOLERANCE = 0.5
_SHARES_TOLERANCE = 0.11


class BevelGear(Table):
    teeth: Annotated[int, Field(ge=1, le=1000)]
    mean_diameter: Length
    cone_angle: Annotated[float, Field(gt=0, le=90)] | None = None


class Pinion(BevelGear):
    overhang: Length  # L
    bearing_span: Length  # M


class Wheel(BevelGear):
    distance_to_d: Length  # L1
    distance_to_c: Length  # L2


class Gears(Table):
    pressure_angle: Annotated[float, Field(ge=5, le=45)] = 20
    spiral_angle: Annotated[float, Field(ge=0, le=60)]
    shaft_angle: Annotated[float, Field(ge=5, le=175)] = 90
    pinion: Pinion
    wheel: Wheel

    @property
    def ratio(self) -> float:
        return self.wheel.teeth / self.pinion.teeth

    @property
    def cone_angles(self) -> tuple[float, float]:
        """The pitch cones that roll on each other at this ratio: pinion's, then wheel's."""
        shaft_angle = radians(self.shaft_angle)
        pinion = degrees(atan2(sin(shaft_angle), self.ratio + cos(shaft_angle)))
        return pinion, self.shaft_angle - pinion

    @model_validator(mode="after")
    def _can_mesh(self) -> Self:
        if problems := list(self._impossibilities()):
            raise Fault(*problems)
        return self

    def _impossibilities(self) -> Iterator[Problem]:
        smaller = [
            Problem("assembly.wheel_smaller", {"size": size, "wheel": wheel, "pinion": pinion})
            for size in ("teeth", "mean_diameter")
            if (wheel := getattr(self.wheel, size)) < (pinion := getattr(self.pinion, size))
        ]
        yield from smaller
        by_diameters = self.wheel.mean_diameter / self.pinion.mean_diameter
        if not smaller and exceeds(abs(by_diameters / self.ratio - 1), _RATIO_TOLERANCE):
            yield Problem("assembly.ratios_differ", {"teeth": self.ratio, "sizes": by_diameters})
        for member, rolling in zip(("pinion", "wheel"), self.cone_angles, strict=True):
            given = getattr(self, member).cone_angle
            if given is not None and exceeds(abs(given - rolling), _CONE_ANGLE_TOLERANCE):
                params = {"member": member, "given": given, "rolling": rolling}
                yield Problem("assembly.cone_angle_differs", params)
        if round(self.cone_angles[1], 6) > 90:
            yield Problem("assembly.internal_wheel", {"angle": self.cone_angles[1]})


class Bearing(Table):
    rollers: Annotated[int, Field(ge=3, le=1000)]
    roller_length: Length


class Bearings(Table):
    A: Bearing
    B: Bearing
    C: Bearing
    D: Bearing


class Vehicle(Table):
    dynamic_factor: Annotated[float, Field(ge=0.001, le=1)]
    kerb_mass: Annotated[float, Field(ge=1, le=1_000_000)]
    payload: Annotated[float, Field(ge=0, le=1_000_000)]
    rolling_radius: Annotated[float, Field(ge=50, le=5000)]
    efficiency: Annotated[float, Field(ge=0.1, le=1)] = 0.9


class Duty(Table):
    share: Annotated[float, Field(gt=0, le=100)]  # % of the time
    torque: Torque


class Load(Table):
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
        if sum(source is not None for source in (self.torque, self.vehicle, self.duty_cycle)) != 1:
            raise Fault(Problem("assembly.one_load"))
        return self


class Sweep(Table):
    max_torque: Torque | None = None  # twice the working torque, unless given
    steps: Annotated[int, Field(ge=1, le=1000)] = 20


class FinalDrive(Table):
    gears: Gears
    bearings: Bearings
    load: Load
    sweep: Sweep = Sweep()


def parse_final_drive(text: bytes | str, file: str = "final_drive.toml") -> FinalDrive:
    return parse_definition(FinalDrive, text, file)
