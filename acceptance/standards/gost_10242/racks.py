"""A rack's norms, and the control complexes of which any one will do."""

from collections.abc import Iterator

from acceptance.parts.limits import Limit, Requirement
from acceptance.standards.gost_10242.cells import cell, combine
from acceptance.standards.gost_10242.lookup import (
    PATTERN,
    graded_limit,
    kinematic_tolerance,
    limit,
    pattern_limits,
    tabled,
)
from acceptance.standards.gost_10242.part import Designation, RackPart
from acceptance.standards.interface import Norms
from schemas.problems import Problem

# For each norm: its complexes, and the degrees at which each is complete.
COMPLEXES: dict[str, dict[tuple[str, ...], range]] = {
    "kinematic": {
        ("radial_composite_total",): range(5, 13),
        ("tangential_composite_total",): range(3, 8),
        ("cumulative_pitch", "sector_pitch"): range(3, 8),
        ("runout",): range(8, 13),
    },
    "smoothness": {
        ("radial_composite_tooth",): range(5, 13),
        ("tangential_composite_tooth",): range(3, 8),
        ("single_pitch", "profile"): range(3, 8),
        ("single_pitch",): range(8, 13),
    },
    "contact": {("helix",): range(3, 13), PATTERN: range(3, 10)},
}
_THINNING_TABLES = {
    "rack_shift": ("12_least_rack_shift", "13_rack_shift_tolerance"),
    "tooth_thickness": ("14_least_thinning", "15_thinning_tolerance"),
}


def rack_norms(part_id: str, part: RackPart, accuracy: Designation) -> Norms:
    wanted = [
        Requirement(tuple(keys for keys in own if getattr(accuracy, norm) in own[keys]))
        for norm, own in COMPLEXES.items()
    ]
    thinning = [_thinning(key, part, accuracy) for key in _THINNING_TABLES]
    untabled = [
        Problem("gost.no_backlash_cell", {"part": part_id, "key": each.characteristic})
        for each in thinning
        if each.max is None and each.characteristic not in part.limits
    ]
    return Norms([*_graded_limits(part, accuracy), *thinning], wanted, warnings=untabled)


def _graded_limits(part: RackPart, accuracy: Designation) -> Iterator[Limit]:
    kinematic, smoothness, contact = accuracy[:3]
    total = kinematic_tolerance(part, smoothness)
    yield graded_limit("tangential_composite_total", total, kinematic, "tables 6, 9")
    for number, degree, keys in (
        (6, kinematic, ("cumulative_pitch", "sector_pitch")),
        (7, kinematic, ("radial_composite_total", "runout")),
        (9, smoothness, ("tangential_composite_tooth", "single_pitch")),
        (9, smoothness, ("profile", "radial_composite_tooth")),
        (10, contact, ("helix",)),
    ):
        for key in keys:
            yield graded_limit(key, tabled(number, key, part), degree, f"table {number}")
    yield from pattern_limits(contact)


def _thinning(key: str, part: RackPart, accuracy: Designation) -> Limit:
    of_least, of_width = _THINNING_TABLES[key]
    least = cell(of_least, part.module, mating=accuracy.mating, smoothness=accuracy.smoothness)
    width = cell(
        of_width, part.module, tolerance_kind=accuracy.tolerance_kind, kinematic=accuracy.kinematic
    )
    far, near = combine(lambda a, b: -a - b, least, width), combine(lambda a, b: -a, least, width)
    return limit(key, far, near, f"tables {of_least[:2]}, {of_width[:2]}")
