"""Deflection of a bevel final drive: both shafts, both directions, and a sweep over torque."""

from dataclasses import asdict, dataclass
from typing import Any, get_args

from acceptance.assembly.final_drive.drive import FinalDrive
from acceptance.assembly.final_drive.ring_displacement import FORMULAS
from acceptance.assembly.final_drive.shaft import LoadedBearing, LoadedShaft, load_shaft
from acceptance.assembly.final_drive.tooth_forces import Direction, pinion_torque, tooth_forces
from schemas.problems import Problem
from spc.noise import difference


@dataclass(frozen=True)
class LoadCase:
    pinion: LoadedShaft
    wheel: LoadedShaft
    yields_most: dict[str, str]  # the bearing's letter, by formula

    @property
    def bearings(self) -> dict[str, LoadedBearing]:
        return self.pinion.bearings | self.wheel.bearings


@dataclass(frozen=True)
class FinalDriveStudy:
    torque: float  # N·m on the pinion
    ratio: float
    cone_angles: dict[str, float]
    forward: LoadCase
    reverse: LoadCase
    sweep: list[dict[str, float | str]]  # flat rows, ready for a table or a chart
    warnings: list[Problem]

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        return asdict(self) | {"warnings": [warning.to_dict(lang) for warning in self.warnings]}


def study_final_drive(drive: FinalDrive) -> FinalDriveStudy:
    torque = pinion_torque(drive)
    forward = _load_case(drive, torque, "forward")
    softest = forward.yields_most["published"]
    moves = forward.bearings[softest].displacement
    return FinalDriveStudy(
        torque=torque,
        ratio=drive.gears.ratio,
        cone_angles=dict(zip(("pinion", "wheel"), drive.gears.cone_angles, strict=True)),
        forward=forward,
        reverse=_load_case(drive, torque, "reverse"),
        sweep=_sweep(drive, drive.sweep.max_torque or 2 * torque),
        warnings=[Problem("assembly.formulas_differ", {"bearing": softest, **moves})],
    )


def _load_case(drive: FinalDrive, torque: float, direction: Direction) -> LoadCase:
    pinion, wheel, bearings = drive.gears.pinion, drive.gears.wheel, drive.bearings
    on_pinion, on_wheel = tooth_forces(drive.gears, torque, direction)
    pinion_shaft = load_shaft(
        on_pinion,
        pinion.mean_diameter,
        {
            "A": (pinion.overhang, bearings.A),
            "B": (pinion.overhang + pinion.bearing_span, bearings.B),
        },
    )
    wheel_shaft = load_shaft(
        on_wheel,
        wheel.mean_diameter,
        {"C": (wheel.distance_to_c, bearings.C), "D": (-wheel.distance_to_d, bearings.D)},
    )
    loaded = pinion_shaft.bearings | wheel_shaft.bearings
    yields_most = {formula: _yields_most(loaded, formula) for formula in FORMULAS}
    return LoadCase(pinion_shaft, wheel_shaft, yields_most)


def _yields_most(bearings: dict[str, LoadedBearing], formula: str) -> str:
    """Of several that yield alike, the first."""
    moves = [bearing.displacement[formula] for bearing in bearings.values()]
    return list(bearings)[difference(moves, max(moves)).argmax()]


def _sweep(drive: FinalDrive, max_torque: float) -> list[dict[str, float | str]]:
    rows: list[dict[str, float | str]] = []
    for direction in get_args(Direction):
        for step in range(drive.sweep.steps + 1):
            torque = max_torque * step / drive.sweep.steps
            case = _load_case(drive, torque, direction)
            rows += [
                {
                    "direction": direction,
                    "torque": torque,
                    "formula": formula,
                    **{name: each.displacement[formula] for name, each in case.bearings.items()},
                    "pinion_offset": case.pinion.offset[formula].resultant,
                    "pinion_tilt": case.pinion.tilt[formula].resultant,
                    "wheel_offset": case.wheel.offset[formula].resultant,
                    "wheel_tilt": case.wheel.tilt[formula].resultant,
                }
                for formula in FORMULAS
            ]
    return rows
