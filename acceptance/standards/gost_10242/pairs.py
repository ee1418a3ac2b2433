"""A rack in mesh with its pinion: the mounting, the backlash and the pair's own tolerances."""

from decimal import ROUND_HALF_UP, Decimal
from operator import add, neg

from acceptance.parts.limits import Limit, Requirement
from acceptance.standards.gost_10242.cells import Cell, cell, combine, parse_cell, table
from acceptance.standards.gost_10242.lookup import (
    PATTERN,
    graded_limit,
    kinematic_tolerance,
    limit,
    pattern_limits,
    tabled,
)
from acceptance.standards.gost_10242.part import OWN_CLASS, Designation, RackPart
from acceptance.standards.interface import Norms
from acceptance.standards.tables import find_row
from schemas.problems import Problem, refusal

AXES = ("axis_inclination", "axis_skew")


def pair_norms(part_id: str, part: RackPart, accuracy: Designation) -> Norms:
    mounting, warnings = mounting_limits(part_id, part, accuracy)
    limits = [*pattern_limits(accuracy.contact), *mounting, *_composite(part_id, part, accuracy)]
    return Norms(limits, [Requirement((PATTERN, AXES))], warnings=warnings)


def mounting_limits(
    part_id: str, part: RackPart, accuracy: Designation
) -> tuple[list[Limit], list[Problem]]:
    backlash, warnings = _guaranteed_backlash(part_id, part, accuracy)
    deviation = _mounting_deviation(part, accuracy.mounting_class)
    axes = [
        graded_limit(key, tabled(10, row, part), accuracy.contact, "table 10")
        for key, row in zip(AXES, ("helix", "axis_skew"), strict=True)
    ]
    size = limit("centre_distance_deviation", combine(neg, deviation), deviation, "table 11")
    return [*axes, size, backlash], warnings


def clause_1_10(least: Decimal, coarser: Decimal, own: Decimal) -> Decimal:
    """The guaranteed backlash under a coarser mounting class, in whole µm."""
    return (least - Decimal("0.68") * (coarser - own)).to_integral_value(ROUND_HALF_UP)


def _mounting_deviation(part: RackPart, mounting_class: str) -> Cell | None:
    row = {"quantity": "mounting_deviation", "kind": mounting_class}
    return cell("11_backlash", part.mounting_size, **row)


def _guaranteed_backlash(
    part_id: str, part: RackPart, accuracy: Designation
) -> tuple[Limit, list[Problem]]:
    least = cell("11_backlash", part.mounting_size, quantity="backlash_min", kind=accuracy.mating)
    classes, where = (accuracy.mounting_class, OWN_CLASS[accuracy.mating]), "table 11"
    if classes[0] != classes[1]:
        deviations = (_mounting_deviation(part, each) for each in classes)
        least, where = combine(clause_1_10, least, *deviations), "1.10, table 11"
    assert least is not None  # table 11 has no empty cell
    stated, warnings = accuracy.stated_backlash, []
    sizes = {"part": part_id, "stated": stated, "own": least.value}
    if least.value < 0:
        warnings.append(Problem("gost.no_backlash_left", sizes))
    if stated not in (None, least.value):
        warnings.append(Problem("gost.other_backlash", sizes))
    strictest = least._replace(value=max(least.value, Decimal(stated or 0)))
    return limit("backlash", strictest, None, where), warnings


def _composite(part_id: str, part: RackPart, accuracy: Designation) -> list[Limit]:
    """F′io = K (F′i1 + F′i2) and f′io = |fpt1| + |fpt2|, given the pinion's values."""
    total = tooth = None
    if pinion := part.pinion_tangential_composite_total:
        rack = kinematic_tolerance(part, accuracy.smoothness)(accuracy.kinematic)
        total = combine(lambda k, rack: k * (pinion + rack), _factor(part_id, part), rack)
        if total is None:
            raise refusal("gost.no_rack_total", part=part_id)
    if part.pinion_single_pitch:
        rack = tabled(9, "single_pitch", part)(accuracy.smoothness)
        tooth = combine(add, Cell(part.pinion_single_pitch), rack)
    return [
        limit("tangential_composite_total", None, total, "table 8"),
        limit("tangential_composite_tooth", None, tooth, "table 9"),
    ]


def _factor(part_id: str, part: RackPart) -> Cell | None:
    assert part.teeth and part.pinion_teeth
    row = find_row(table("08_pair_factor"), ratio=Decimal(part.teeth) / part.pinion_teeth)
    if not row:
        raise refusal("gost.bad_ratio", part=part_id, rack=part.teeth, pinion=part.pinion_teeth)
    return parse_cell(row["factor"])
