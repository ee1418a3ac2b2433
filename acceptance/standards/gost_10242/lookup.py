"""From this standard's cells to limits, for what racks and pairs share."""

from collections.abc import Callable
from dataclasses import replace
from operator import add, neg

from acceptance.parts.limits import Degree, Limit
from acceptance.standards.gost_10242.cells import Cell, cell, combine, parse_cell, table
from acceptance.standards.gost_10242.part import DEGREES, NAME, RackPart
from acceptance.standards.tables import find_row
from schemas.characteristics import CHARACTERISTICS
from schemas.units import to_scaled

ByDegree = Callable[[int], Cell | None]

PATTERN = ("contact_height", "contact_length")
_EITHER_WAY = ("sector_pitch", "single_pitch", "axis_inclination", "axis_skew")
# Each table of degrees, and the size that chooses its column.
_TABLES = {
    6: ("06_cumulative_pitch", "length"),
    7: ("07_kinematic", "module"),
    9: ("09_smoothness", "module"),
    10: ("10_contact", "face_width"),
}


def tabled(number: int, key: str, part: RackPart) -> ByDegree:
    name, size = _TABLES[number]
    return lambda degree: cell(name, getattr(part, size), characteristic=key, degree=str(degree))


def kinematic_tolerance(part: RackPart, smoothness: int) -> ByDegree:
    """F′i = Fp + ff, each by its own norm's degree."""
    pitch, profile = tabled(6, "cumulative_pitch", part), tabled(9, "profile", part)(smoothness)
    return lambda degree: combine(add, pitch(degree), profile)


def pattern_limits(degree: int) -> list[Limit]:
    def cells(key: str) -> ByDegree:
        row = find_row(table("10_contact_pattern"), direction=key.removeprefix("contact_"))
        return lambda number: parse_cell(row.get(str(number)))

    return [graded_limit(key, cells(key), degree, "table 10") for key in PATTERN]


def graded_limit(key: str, cells: ByDegree, degree: int, where: str) -> Limit:
    def at(number: int) -> Limit:
        own = cells(number)
        if key in PATTERN:
            return limit(key, own, None, where)
        return limit(key, combine(neg, own) if key in _EITHER_WAY else None, own, where)

    degrees = (Degree(n, at(n).min, at(n).max) for n in DEGREES if cells(n))
    return replace(at(degree), degree=degree, degrees=tuple(degrees))


def limit(key: str, least: Cell | None, most: Cell | None, where: str) -> Limit:
    unit = CHARACTERISTICS[key].unit
    return Limit(
        key,
        min=to_scaled(least.value, unit) if least else None,
        max=to_scaled(most.value, unit) if most else None,
        unit=unit,
        clause=f"{NAME}, {where}",
        unconfirmed=any(each.unconfirmed for each in (least, most) if each),
    )
