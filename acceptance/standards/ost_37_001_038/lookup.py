"""From a row of this standard's tables to a limit."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from pathlib import Path

from acceptance.parts.limits import Degree, Limit
from acceptance.standards.geometry import reference_diameter
from acceptance.standards.ost_37_001_038.part import NAME, OstPart
from acceptance.standards.tables import Row, find_row, load_table
from schemas.characteristics import CHARACTERISTICS, LEFT, NO_FLANK, RIGHT
from schemas.units import to_scaled

ByDegree = Mapping[int, Decimal]  # a tolerance at each degree that its table has


def table(name: str) -> tuple[Row, ...]:
    """Load one of this standard's tables, such as `table_07_helix`."""
    return load_table(Path(__file__).with_name("tables") / f"{name}.csv")


def by_degree(name: str, **wanted: Decimal | str | None) -> ByDegree:
    """Look up the tolerances in the row of a table that fits `wanted`."""
    row = find_row(table(name), **wanted)
    return {int(heading): Decimal(cell) for heading, cell in row.items() if heading.isdigit()}


def by_size(name: str, part: OstPart) -> ByDegree:
    """Look up the tolerances in a table whose rows go by module and diameter."""
    return by_degree(name, module=part.module, diameter=reference_diameter(part))


def cite(clause: str) -> str:
    """Put the standard's name before a clause."""
    return f"{NAME}, {clause}"


def coarser(tolerances: ByDegree, degree: int, steps: int) -> int:
    """Go `steps` degrees coarser, but not beyond the table's last column."""
    if degree not in tolerances:
        return degree
    return min(degree + steps, max(tolerances))


def flank_steps(part: OstPart) -> list[tuple[str, int]]:
    """List the flanks that have limits of their own, each with how many degrees coarser it is.

    By clause 1.2, the flank that does not work is held one degree coarser.
    """
    if part.working_flank is None:
        return [(NO_FLANK, 0)]
    if part.working_flank == LEFT:
        return [(LEFT, 0), (RIGHT, 1)]
    return [(LEFT, 1), (RIGHT, 0)]


def at_most(tolerances: ByDegree, degree: int) -> Degree:
    """Take the degree's tolerance as an upper bound."""
    return Degree(degree, max=to_scaled(tolerances[degree]))


def graded_limit(
    key: str,
    tolerances: ByDegree,
    degree: int,
    clause: str,
    *,
    bounds: Callable[[ByDegree, int], Degree] = at_most,
    steps: int = 0,
) -> Limit:
    """Make the limit `steps` degrees coarser than `degree`, with all other degrees beside it.

    `bounds` turns the tolerances into the bounds at one degree. Where the table has no cell, the
    limit has no bounds.
    """
    degree = coarser(tolerances, degree, steps)
    degrees = {number: bounds(tolerances, number) for number in tolerances}
    chosen = degrees.get(degree, Degree(degree))
    return Limit(
        key,
        min=chosen.min,
        max=chosen.max,
        tooth_max=chosen.tooth_max,
        spread_max=chosen.spread_max,
        unit=CHARACTERISTICS[key].unit,
        clause=cite(clause),
        degree=degree,
        degrees=tuple(degrees.values()),
    )
