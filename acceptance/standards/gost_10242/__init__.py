"""GOST 10242-81: racks, and rack-and-pinion pairs."""

from collections.abc import Callable
from decimal import ROUND_HALF_UP, Decimal
from operator import add
from pathlib import Path

from acceptance.limits import Degree, Limit, Requirement
from acceptance.standards.gost_10242.cells import Cell, cell, combine, parse_cell, table
from acceptance.standards.gost_10242.part import (
    NAME,
    OWN_CLASS,
    Designation,
    RackPart,
    parse_designation,
)
from acceptance.standards.interface import Norms, Standard
from acceptance.standards.tables import Row, find_row
from schemas.characteristics import CHARACTERISTICS
from schemas.messages import add_catalogue
from schemas.problems import Problem
from schemas.units import to_scaled

add_catalogue("gost", Path(__file__).with_name("messages.toml"))

ByDegree = Callable[[int], Cell | None]

_PATTERN = ("contact_height", "contact_length")
_EITHER_WAY = ("sector_pitch", "single_pitch", "axis_inclination", "axis_skew")
_TABLES = {
    "06_cumulative_pitch": "length",
    "07_kinematic": "module",
    "09_smoothness": "module",
    "10_contact": "face_width",
}


def norms(part_id: str, part: RackPart) -> Norms:
    accuracy = parse_designation(part_id, part)
    limits, complexes, warnings = (_pair if part.kind == "pair" else _rack)(part_id, part, accuracy)
    inferred = [(limit.characteristic, "gost.reading_inferred") for limit in limits]
    return Norms(limits, complexes, warnings=warnings, interpretations=inferred)


def _rack(
    part_id: str, part: RackPart, accuracy: Designation
) -> tuple[list[Limit], list[Requirement], list[Problem]]:
    kinematic, smoothness, contact = accuracy[:3]
    rows = [
        ("06_cumulative_pitch", kinematic, ("cumulative_pitch", "sector_pitch")),
        ("07_kinematic", kinematic, ("radial_composite_total", "runout")),
        ("09_smoothness", smoothness, ("tangential_composite_tooth", "single_pitch")),
        ("09_smoothness", smoothness, ("profile", "radial_composite_tooth")),
        ("10_contact", contact, ("helix",)),
    ]
    limits = [
        _graded(
            "tangential_composite_total", _kinematic(part, smoothness), kinematic, "tables 6, 9"
        ),
        *(
            _graded(key, _tabled(name, key, part), degree, f"table {int(name[:2])}")
            for name, degree, keys in rows
            for key in keys
        ),
        *_pattern(contact),
        _thinning("rack_shift", "12_least_rack_shift", "13_rack_shift_tolerance", part, accuracy),
        _thinning("tooth_thickness", "14_least_thinning", "15_thinning_tolerance", part, accuracy),
    ]
    pitch = ("single_pitch", "profile") if smoothness <= 7 else ("single_pitch",)
    by_pitch = ("cumulative_pitch", "sector_pitch")
    complexes = [
        (("radial_composite_total",), ("tangential_composite_total",), by_pitch, ("runout",)),
        (("radial_composite_tooth",), ("tangential_composite_tooth",), pitch),
        (("helix",), _PATTERN),
    ]
    return limits, list(map(Requirement, complexes)), []


def _pair(
    part_id: str, part: RackPart, accuracy: Designation
) -> tuple[list[Limit], list[Requirement], list[Problem]]:
    def table_11(quantity: str, kind: str) -> Cell | None:
        return cell("11_backlash", part.mounting_size, quantity=quantity, kind=kind)

    backlash, where = table_11("backlash_min", accuracy.mating), "table 11"
    deviation = table_11("mounting_deviation", accuracy.mounting_class)
    if accuracy.mounting_class != OWN_CLASS[accuracy.mating]:
        own = table_11("mounting_deviation", OWN_CLASS[accuracy.mating])
        backlash, where = combine(clause_1_10, backlash, deviation, own), "1.10, table 11"
    differs = backlash and accuracy.stated_backlash not in (None, backlash.value)
    sizes = {
        "part": part_id,
        "stated": accuracy.stated_backlash,
        "own": backlash and backlash.value,
    }
    ratio = Decimal(part.teeth) / part.pinion_teeth if part.teeth and part.pinion_teeth else None
    factor = parse_cell(find_row(table("08_pair_factor"), ratio=ratio).get("factor"))
    pinion_total, pinion_pitch = (
        Cell(value) if value else None
        for value in (part.pinion_tangential_composite_total, part.pinion_single_pitch)
    )
    rack_total = _kinematic(part, accuracy.smoothness)(accuracy.kinematic)
    rack_pitch = _tabled("09_smoothness", "single_pitch", part)(accuracy.smoothness)
    total = combine(lambda k, one, two: k * (one + two), factor, pinion_total, rack_total)
    limits = [
        *_pattern(accuracy.contact),
        _graded(
            "axis_inclination", _tabled("10_contact", "helix", part), accuracy.contact, "table 10"
        ),
        _graded(
            "axis_skew", _tabled("10_contact", "axis_skew", part), accuracy.contact, "table 10"
        ),
        _limit("backlash", backlash, None, where),
        _limit(
            "centre_distance_deviation", combine(Decimal.__neg__, deviation), deviation, "table 11"
        ),
        _limit("tangential_composite_total", None, total, "table 8"),
        _limit(
            "tangential_composite_tooth", None, combine(add, pinion_pitch, rack_pitch), "table 9"
        ),
    ]
    contact = Requirement((_PATTERN, ("axis_inclination", "axis_skew")))
    return limits, [contact], [Problem("gost.other_backlash", sizes)] if differs else []


def clause_1_10(least: Decimal, coarser: Decimal, own: Decimal) -> Decimal:
    """The guaranteed backlash under a coarser mounting class, in whole µm."""
    return (least - Decimal("0.68") * (coarser - own)).to_integral_value(ROUND_HALF_UP)


def _tabled(name: str, key: str, part: RackPart) -> ByDegree:
    size = getattr(part, _TABLES[name])
    return lambda degree: cell(name, size, characteristic=key, degree=str(degree))


def _kinematic(part: RackPart, smoothness: int) -> ByDegree:
    """F′i = Fp + ff, each by its own norm's degree."""
    profile = _tabled("09_smoothness", "profile", part)(smoothness)
    pitch = _tabled("06_cumulative_pitch", "cumulative_pitch", part)
    return lambda degree: combine(add, pitch(degree), profile)


def _pattern(degree: int) -> list[Limit]:
    def cells(row: Row) -> ByDegree:
        return lambda number: parse_cell(row.get(str(number)))

    rows = zip(_PATTERN, table("10_contact_pattern"), strict=True)
    return [_graded(key, cells(row), degree, "table 10") for key, row in rows]


def _thinning(
    key: str, least_table: str, width_table: str, part: RackPart, accuracy: Designation
) -> Limit:
    least = cell(least_table, part.module, mating=accuracy.mating, smoothness=accuracy.smoothness)
    width = cell(
        width_table,
        part.module,
        tolerance_kind=accuracy.tolerance_kind,
        kinematic=accuracy.kinematic,
    )
    far, near = combine(lambda a, b: -a - b, least, width), combine(lambda a, b: -a, least, width)
    return _limit(key, far, near, f"tables {least_table[:2]}, {width_table[:2]}")


def _graded(key: str, cells: ByDegree, degree: int, where: str) -> Limit:
    def sides(own: Cell | None) -> tuple[Cell | None, Cell | None]:
        if key in _PATTERN:
            return own, None
        return combine(Decimal.__neg__, own) if key in _EITHER_WAY else None, own

    tabled = {n: _limit(key, *sides(cells(n)), where) for n in range(3, 13) if cells(n)}
    degrees = tuple(Degree(n, each.min, each.max) for n, each in tabled.items())
    return _limit(key, *sides(cells(degree)), where, degree, degrees)


def _limit(
    key: str,
    least: Cell | None,
    most: Cell | None,
    where: str,
    degree: int | None = None,
    degrees: tuple[Degree, ...] = (),
) -> Limit:
    unit = CHARACTERISTICS[key].unit
    return Limit(
        key,
        min=to_scaled(least.value, unit) if least else None,
        max=to_scaled(most.value, unit) if most else None,
        unit=unit,
        clause=f"{NAME}, {where}",
        degree=degree,
        degrees=degrees,
        unconfirmed=any(each.unconfirmed for each in (least, most) if each),
    )


STANDARD = Standard(NAME, RackPart, norms, "gost", ("ГОСТ 10242-81",))
