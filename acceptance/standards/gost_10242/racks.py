"""A rack's norms, and the control complexes of which any one will do."""

from collections.abc import Iterator

from acceptance.parts.limits import Limit, Requirement
from acceptance.standards.gost_10242.cells import combine, find_cell
from acceptance.standards.gost_10242.lookup import (
    PATTERN,
    by_degree,
    graded_limit,
    kinematic_tolerances,
    limit_between,
    pattern_limits,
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
# For each measure of a tooth's thinning: the table of the least, and that of its tolerance.
_THINNING_TABLES = {
    "rack_shift": ("12_least_rack_shift", "13_rack_shift_tolerance"),
    "tooth_thickness": ("14_least_thinning", "15_thinning_tolerance"),
}


def rack_norms(part_id: str, part: RackPart, accuracy: Designation) -> Norms:
    """Give a rack's norms, with a warning where the tables have no cell for its thinning."""
    thinning = [_thinning_limit(key, part, accuracy) for key in _THINNING_TABLES]
    warnings = [
        Problem("gost.no_backlash_cell", {"part": part_id, "key": limit.characteristic})
        for limit in thinning
        if limit.max is None and limit.characteristic not in part.limits
    ]
    return Norms(
        limits=[*_graded_limits(part, accuracy), *thinning],
        control_complex=[_requirement(norm, getattr(accuracy, norm)) for norm in COMPLEXES],
        warnings=warnings,
    )


def _requirement(norm: str, degree: int) -> Requirement:
    """Require any one of the complexes that are complete at this degree."""
    complexes = tuple(keys for keys, degrees in COMPLEXES[norm].items() if degree in degrees)
    return Requirement(complexes)


def _graded_limits(part: RackPart, accuracy: Designation) -> Iterator[Limit]:
    def from_table(number: int, key: str, degree: int) -> Limit:
        return graded_limit(key, by_degree(number, key, part), degree, f"table {number}")

    total = kinematic_tolerances(part, accuracy.smoothness)
    yield graded_limit("tangential_composite_total", total, accuracy.kinematic, "tables 6, 9")
    yield from_table(6, "cumulative_pitch", accuracy.kinematic)
    yield from_table(6, "sector_pitch", accuracy.kinematic)
    yield from_table(7, "radial_composite_total", accuracy.kinematic)
    yield from_table(7, "runout", accuracy.kinematic)

    yield from_table(9, "tangential_composite_tooth", accuracy.smoothness)
    yield from_table(9, "single_pitch", accuracy.smoothness)
    yield from_table(9, "profile", accuracy.smoothness)
    yield from_table(9, "radial_composite_tooth", accuracy.smoothness)

    yield from_table(10, "helix", accuracy.contact)
    yield from pattern_limits(accuracy.contact)


def _thinning_limit(key: str, part: RackPart, accuracy: Designation) -> Limit:
    """Make the band from −(least + tolerance) to −least. It needs both cells."""
    least_table, tolerance_table = _THINNING_TABLES[key]
    least = find_cell(
        least_table, part.module, mating=accuracy.mating, smoothness=accuracy.smoothness
    )
    tolerance = find_cell(
        tolerance_table,
        part.module,
        tolerance_kind=accuracy.tolerance_kind,
        kinematic=accuracy.kinematic,
    )
    thinnest = combine(lambda least, tolerance: -least - tolerance, least, tolerance)
    thickest = combine(lambda least, tolerance: -least, least, tolerance)
    clause = f"tables {least_table[:2]}, {tolerance_table[:2]}"
    return limit_between(key, thinnest, thickest, clause)
