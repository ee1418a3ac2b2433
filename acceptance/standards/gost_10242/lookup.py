"""From this standard's cells to limits, for what racks and pairs share."""

from collections.abc import Mapping
from dataclasses import replace
from operator import add, neg

from acceptance.parts.limits import Degree, Limit
from acceptance.standards.gost_10242.cells import Cell, combine, find_cell, parse_cell, table
from acceptance.standards.gost_10242.part import DEGREES, NAME, RackPart
from acceptance.standards.tables import find_row
from schemas.characteristics import CHARACTERISTICS
from schemas.units import to_scaled

# A tolerance at every degree; None where the table has no cell.
ByDegree = Mapping[int, Cell | None]

PATTERN = ("contact_height", "contact_length")
_PLUS_OR_MINUS = ("sector_pitch", "single_pitch", "axis_inclination", "axis_skew")
# By its number, each table of degrees: its file, and the key of the part that chooses its column.
_TABLES = {
    6: ("06_cumulative_pitch", "length"),
    7: ("07_kinematic", "module"),
    9: ("09_smoothness", "module"),
    10: ("10_contact", "face_width"),
}


def by_degree(table_number: int, key: str, part: RackPart) -> ByDegree:
    """Look up a characteristic's tolerance at every degree, for the part's size."""
    name, size_key = _TABLES[table_number]
    size = getattr(part, size_key)
    return {
        degree: find_cell(name, size, characteristic=key, degree=str(degree)) for degree in DEGREES
    }


def kinematic_tolerances(part: RackPart, smoothness: int) -> ByDegree:
    """Work out F′i = Fp + ff at every kinematic degree, with ff at the degree of smoothness."""
    pitches = by_degree(6, "cumulative_pitch", part)
    profile = by_degree(9, "profile", part)[smoothness]
    return {degree: combine(add, pitch, profile) for degree, pitch in pitches.items()}


def pattern_limits(contact: int) -> list[Limit]:
    """Give the least height and length of the contact pattern at a degree of contact."""
    limits = []
    for key in PATTERN:
        row = find_row(table("10_contact_pattern"), direction=key.removeprefix("contact_"))
        minimums = {degree: parse_cell(row.get(str(degree))) for degree in DEGREES}
        limits.append(graded_limit(key, minimums, contact, "table 10"))
    return limits


def graded_limit(key: str, tolerances: ByDegree, degree: int, clause: str) -> Limit:
    """Make the limit at `degree`, with the table's other degrees beside it."""
    degrees = []
    for number, tolerance in tolerances.items():
        if tolerance:
            limit = _limit_of(key, tolerance, clause)
            degrees.append(Degree(number, limit.min, limit.max))
    limit = _limit_of(key, tolerances[degree], clause)
    return replace(limit, degree=degree, degrees=tuple(degrees))


def _limit_of(key: str, tolerance: Cell | None, clause: str) -> Limit:
    """Put a tolerance on the side or sides on which it bounds the characteristic."""
    if key in PATTERN:
        return limit_between(key, tolerance, None, clause)
    if key in _PLUS_OR_MINUS:
        return plus_or_minus(key, tolerance, clause)
    return limit_between(key, None, tolerance, clause)


def plus_or_minus(key: str, tolerance: Cell | None, clause: str) -> Limit:
    """Make a limit of ± `tolerance`."""
    return limit_between(key, combine(neg, tolerance), tolerance, clause)


def limit_between(key: str, least: Cell | None, most: Cell | None, clause: str) -> Limit:
    """Make a limit from the cells of its two sides. It is unconfirmed if either is."""
    unit = CHARACTERISTICS[key].unit
    return Limit(
        key,
        min=to_scaled(least.value, unit) if least else None,
        max=to_scaled(most.value, unit) if most else None,
        unit=unit,
        clause=f"{NAME}, {clause}",
        unconfirmed=any(side.unconfirmed for side in (least, most) if side),
    )
