"""Deflection of a bevel final drive: both shafts, both directions, and a sweep over torque."""

from dataclasses import asdict, dataclass
from typing import Any, get_args

from acceptance.assembly.final_drive.drive import FinalDrive
from acceptance.assembly.final_drive.ring_displacement import FORMULAS
from acceptance.assembly.final_drive.shaft import LoadedBearing, LoadedShaft, Support, load_shaft
from acceptance.assembly.final_drive.tooth_forces import Direction, pinion_torque, tooth_forces
from schemas.problems import Problem
from spc.noise import difference

SweepRow = dict[str, float | str]


@dataclass(frozen=True)
class LoadCase:
    """Both shafts under one torque, in one direction."""

    pinion: LoadedShaft
    wheel: LoadedShaft
    yields_most: dict[str, str]  # the bearing's letter, by formula

    @property
    def bearings(self) -> dict[str, LoadedBearing]:
        """All four bearings, by their letters."""
        return self.pinion.bearings | self.wheel.bearings


@dataclass(frozen=True)
class FinalDriveStudy:
    """A drive under its working torque in both directions, and over a range of torques."""

    torque: float  # N·m on the pinion
    ratio: float
    cone_angles: dict[str, float]
    forward: LoadCase
    reverse: LoadCase
    sweep: list[SweepRow]  # flat rows, ready for a table or a chart
    warnings: list[Problem]

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        """Give the study as plain data for JSON."""
        return asdict(self) | {"warnings": [warning.to_dict(lang) for warning in self.warnings]}


def study_final_drive(drive: FinalDrive) -> FinalDriveStudy:
    """Work out a drive's tooth forces, its bearing loads, and how far its axes move.

    The study always warns that its two formulas for a bearing's displacement differ widely.
    """
    torque = pinion_torque(drive)
    forward = _load_case(drive, torque, "forward")
    softest = forward.yields_most["published"]
    by_formula = forward.bearings[softest].displacement
    pinion_cone, wheel_cone = drive.gears.cone_angles
    return FinalDriveStudy(
        torque=torque,
        ratio=drive.gears.ratio,
        cone_angles={"pinion": pinion_cone, "wheel": wheel_cone},
        forward=forward,
        reverse=_load_case(drive, torque, "reverse"),
        sweep=_sweep(drive, drive.sweep.max_torque or 2 * torque),
        warnings=[Problem("assembly.formulas_differ", {"bearing": softest, **by_formula})],
    )


def _load_case(drive: FinalDrive, torque: float, direction: Direction) -> LoadCase:
    pinion = drive.gears.pinion
    wheel = drive.gears.wheel
    on_pinion, on_wheel = tooth_forces(drive.gears, torque, direction)
    pinion_shaft = load_shaft(
        on_pinion,
        pinion.mean_diameter,
        first=Support("A", pinion.overhang, drive.bearings.A),
        second=Support("B", pinion.overhang + pinion.bearing_span, drive.bearings.B),
    )
    wheel_shaft = load_shaft(
        on_wheel,
        wheel.mean_diameter,
        first=Support("C", wheel.distance_to_c, drive.bearings.C),
        second=Support("D", -wheel.distance_to_d, drive.bearings.D),
    )
    bearings = pinion_shaft.bearings | wheel_shaft.bearings
    yields_most = {formula: _yields_most(bearings, formula) for formula in FORMULAS}
    return LoadCase(pinion_shaft, wheel_shaft, yields_most)


def _yields_most(bearings: dict[str, LoadedBearing], formula: str) -> str:
    """Name the bearing that yields most. Of several that yield alike, it is the first."""
    displacements = [bearing.displacement[formula] for bearing in bearings.values()]
    position = difference(displacements, max(displacements)).argmax()
    return list(bearings)[position]


def _sweep(drive: FinalDrive, max_torque: float) -> list[SweepRow]:
    """List a row for each direction, each torque from zero to `max_torque`, and each formula."""
    rows = []
    for direction in get_args(Direction):
        for step in range(drive.sweep.steps + 1):
            torque = max_torque * step / drive.sweep.steps
            case = _load_case(drive, torque, direction)
            for formula in FORMULAS:
                row: SweepRow = {"direction": direction, "torque": torque, "formula": formula}
                rows.append(row | _deflections(case, formula))
    return rows


def _deflections(case: LoadCase, formula: str) -> dict[str, float]:
    displacements = {
        letter: bearing.displacement[formula] for letter, bearing in case.bearings.items()
    }
    return displacements | {
        "pinion_offset": case.pinion.offset[formula].resultant,
        "pinion_tilt": case.pinion.tilt[formula].resultant,
        "wheel_offset": case.wheel.offset[formula].resultant,
        "wheel_tilt": case.wheel.tilt[formula].resultant,
    }
