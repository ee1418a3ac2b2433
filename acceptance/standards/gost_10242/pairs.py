"""A rack in mesh with its pinion: the mounting, the backlash and the pair's composite errors."""

from decimal import ROUND_HALF_UP, Decimal
from operator import add

from acceptance.parts.limits import Limit, Requirement
from acceptance.standards.gost_10242.cells import Cell, combine, find_cell, parse_cell, table
from acceptance.standards.gost_10242.lookup import (
    PATTERN,
    by_degree,
    graded_limit,
    kinematic_tolerances,
    limit_between,
    pattern_limits,
    plus_or_minus,
)
from acceptance.standards.gost_10242.part import USUAL_CLASS, Designation, RackPart
from acceptance.standards.interface import Norms
from acceptance.standards.tables import find_row
from schemas.problems import Problem, refusal

AXES = ("axis_inclination", "axis_skew")


def pair_norms(part_id: str, part: RackPart, accuracy: Designation) -> Norms:
    """Give a pair's norms. It must be measured for its contact pattern, or for both axis errors."""
    mounting, warnings = mounting_limits(part_id, part, accuracy)
    limits = [
        *pattern_limits(accuracy.contact),
        *mounting,
        _composite_total(part_id, part, accuracy),
        _composite_tooth(part, accuracy),
    ]
    return Norms(limits, [Requirement((PATTERN, AXES))], warnings=warnings)


def mounting_limits(
    part_id: str, part: RackPart, accuracy: Designation
) -> tuple[list[Limit], list[Problem]]:
    """Give the limits on the axes, the mounting size and the backlash, with any warnings."""
    inclination = by_degree(10, "helix", part)  # fx shares a row with Fβ
    skew = by_degree(10, "axis_skew", part)
    deviation = _mounting_deviation(part, accuracy.mounting_class)
    backlash, warnings = _backlash_limit(part_id, part, accuracy)
    limits = [
        graded_limit("axis_inclination", inclination, accuracy.contact, "table 10"),
        graded_limit("axis_skew", skew, accuracy.contact, "table 10"),
        plus_or_minus("centre_distance_deviation", deviation, "table 11"),
        backlash,
    ]
    return limits, warnings


def clause_1_10(least: Decimal, coarser_deviation: Decimal, usual_deviation: Decimal) -> Decimal:
    """Reduce the guaranteed backlash for a coarser mounting class: jn min − 0.68 (f′a − fa).

    The result is in whole µm.
    """
    reduced = least - Decimal("0.68") * (coarser_deviation - usual_deviation)
    return reduced.to_integral_value(ROUND_HALF_UP)


def _mounting_deviation(part: RackPart, mounting_class: str) -> Cell | None:
    return find_cell(
        "11_backlash", part.mounting_size, quantity="mounting_deviation", kind=mounting_class
    )


def _guaranteed_backlash(part: RackPart, accuracy: Designation) -> tuple[Cell, str]:
    """Find jn min, and the clause from which it comes."""
    least = find_cell(
        "11_backlash", part.mounting_size, quantity="backlash_min", kind=accuracy.mating
    )
    clause = "table 11"
    usual_class = USUAL_CLASS[accuracy.mating]
    if accuracy.mounting_class != usual_class:
        coarser_deviation = _mounting_deviation(part, accuracy.mounting_class)
        usual_deviation = _mounting_deviation(part, usual_class)
        least = combine(clause_1_10, least, coarser_deviation, usual_deviation)
        clause = "1.10, table 11"
    assert least is not None  # table 11 has no empty cell
    return least, clause


def _backlash_limit(
    part_id: str, part: RackPart, accuracy: Designation
) -> tuple[Limit, list[Problem]]:
    """Take the larger of the standard's jn min and the one that the designation states."""
    least, clause = _guaranteed_backlash(part, accuracy)
    stated = accuracy.stated_backlash

    params = {"part": part_id, "stated": stated, "own": least.value}
    warnings = []
    if least.value < 0:
        warnings.append(Problem("gost.no_backlash_left", params))
    if stated not in (None, least.value):
        warnings.append(Problem("gost.other_backlash", params))

    strictest = least._replace(value=max(least.value, Decimal(stated or 0)))
    return limit_between("backlash", strictest, None, clause), warnings


def _composite_total(part_id: str, part: RackPart, accuracy: Designation) -> Limit:
    """Work out F′io = K (F′i1 + F′i2), if the part gives the pinion's F′i1."""
    total = None
    if pinion := part.pinion_tangential_composite_total:
        rack = kinematic_tolerances(part, accuracy.smoothness)[accuracy.kinematic]
        factor = _pair_factor(part_id, part)
        total = combine(lambda k, rack: k * (pinion + rack), factor, rack)
        if total is None:
            raise refusal("gost.no_rack_total", part=part_id)
    return limit_between("tangential_composite_total", None, total, "table 8")


def _composite_tooth(part: RackPart, accuracy: Designation) -> Limit:
    """Work out f′io = |fpt1| + |fpt2|, if the part gives the pinion's fpt1."""
    tooth = None
    if part.pinion_single_pitch:
        rack = by_degree(9, "single_pitch", part)[accuracy.smoothness]
        tooth = combine(add, Cell(part.pinion_single_pitch), rack)
    return limit_between("tangential_composite_tooth", None, tooth, "table 9")


def _pair_factor(part_id: str, part: RackPart) -> Cell | None:
    """Look up K by the ratio of the rack's teeth to the pinion's."""
    assert part.teeth and part.pinion_teeth
    row = find_row(table("08_pair_factor"), ratio=Decimal(part.teeth) / part.pinion_teeth)
    if not row:
        raise refusal("gost.bad_ratio", part=part_id, rack=part.teeth, pinion=part.pinion_teeth)
    return parse_cell(row["factor"])
