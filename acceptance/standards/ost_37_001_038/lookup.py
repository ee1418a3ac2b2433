"""From a row of this standard's tables to a limit."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from acceptance.parts.limits import Degree, Limit
from acceptance.standards.geometry import reference_diameter
from acceptance.standards.ost_37_001_038.part import NAME, OstPart
from acceptance.standards.tables import Row, find_row, load_table
from schemas.characteristics import CHARACTERISTICS, LEFT, NO_FLANK, RIGHT
from schemas.units import to_scaled

ByDegree = Mapping[int, Decimal]


def table(name: str) -> tuple[Row, ...]:
    return load_table(Path(__file__).with_name("tables") / f"{name}.csv")


def by_degree(name: str, **wanted: Decimal | str | None) -> ByDegree:
    row = find_row(table(name), **wanted)
    return {int(heading): Decimal(cell) for heading, cell in row.items() if heading.isdigit()}


def by_size(name: str, part: OstPart) -> ByDegree:
    return by_degree(name, module=part.module, diameter=reference_diameter(part))


def clause(where: str) -> str:
    return f"{NAME}, {where}"


def coarser(tolerances: ByDegree, degree: int, steps: int) -> int:
    """Steps of degree stop at the table's last column."""
    return min(degree + steps, max(tolerances)) if degree in tolerances else degree


def flank_steps(part: OstPart) -> list[tuple[str, int]]:
    """Clause 1.2: the flank that does not work is held one degree coarser."""
    if part.working_flank is None:
        return [(NO_FLANK, 0)]
    return [(flank, int(flank != part.working_flank)) for flank in (LEFT, RIGHT)]


def at_most(tolerances: ByDegree, degree: int) -> Degree:
    return Degree(degree, max=to_scaled(tolerances[degree]))


def graded_limit(
    key: str,
    tolerances: ByDegree,
    degree: int,
    where: str,
    bounds: Callable[[ByDegree, int], Degree] = at_most,
    steps: int = 0,
    **fields: Any,
) -> Limit:
    """The limit `steps` degrees coarser than `degree`, with the table's other degrees beside it."""
    degree = coarser(tolerances, degree, steps)
    degrees = {number: bounds(tolerances, number) for number in tolerances}
    own = degrees.get(degree, Degree(degree))
    return Limit(
        key,
        min=own.min,
        max=own.max,
        tooth_max=own.tooth_max,
        spread_max=own.spread_max,
        unit=CHARACTERISTICS[key].unit,
        clause=clause(where),
        degree=degree,
        degrees=tuple(degrees.values()),
        **fields,
    )
