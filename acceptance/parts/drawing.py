"""The drawing's own limits, which override the standard's and always decide."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from acceptance.parts.limits import DRAWING, Limit, Rule
from acceptance.standards.interface import Norms
from schemas.characteristics import CHARACTERISTICS, Sign, sign_of
from schemas.parts import DrawingLimit, Part
from schemas.problems import Problem
from schemas.units import MICROMETRE, WORD, canonical_unit, dimension, to_scaled


def with_drawing_limit(limit: Limit, drawing: DrawingLimit) -> Limit:
    """The standard's rule with the drawing's numbers. A side that the drawing leaves open stays."""
    known = CHARACTERISTICS.get(limit.characteristic)
    unit = drawing_unit(limit.characteristic, drawing)

    def scaled(number: Decimal | None, otherwise: int | None) -> int | None:
        return otherwise if number is None else to_scaled(number, unit)

    most = scaled(drawing.max, limit.max)
    least = scaled(drawing.min, limit.min)
    mirrors_max = drawing.min is None and sign_of(limit.characteristic) is Sign.ABOUT_ZERO
    if mirrors_max and least is not None and most is not None:
        least = -most
    # Zero is no bound on what has no sign, and −max only repeats the bound on the magnitude.
    is_no_bound = sign_of(limit.characteristic) is Sign.UNSIGNED and (least or 0) <= 0
    is_magnitude = least is None or least == -(most or 0) or is_no_bound
    return replace(
        limit,
        signed=limit.rule is Rule.AVERAGED and not is_magnitude,
        min=least,
        max=most,
        unit=known.unit if known else unit,
        clause=DRAWING,
        decides=True,
        degree=None,
        tooth_max=scaled(drawing.tooth_max, most) if limit.rule is Rule.AVERAGED else None,
        tooth_degree=None,
        spread_max=_spread_max(limit, most),
        unconfirmed=limit.unconfirmed and _keeps_a_side(limit, drawing, mirrors_max),
    )


def drawing_problems(part_id: str, part: Part, norms: Norms) -> Iterator[Problem]:
    for key, drawing in part.limits.items():
        limits = [limit for limit in norms.limits if limit.characteristic == key] or [Limit(key)]
        for code in sorted({_fault(limit, drawing) for limit in limits} - {""}):
            yield Problem(f"parts.{code}", {"part": part_id, "key": key, "unit": drawing.unit})


def _fault(limit: Limit, drawing: DrawingLimit) -> str:
    known = CHARACTERISTICS.get(limit.characteristic)
    if known and known.unit == WORD:
        return "limit_on_word"
    if drawing.min is None and drawing.max is None:
        return "empty_limit"
    if known and dimension(drawing_unit(known.key, drawing)) != dimension(known.unit):
        return "limit_unit"
    if limit.rule is not Rule.AVERAGED and drawing.tooth_max is not None:
        return "tooth_max_without_averaging"
    merged = with_drawing_limit(limit, drawing)
    if limit.rule is Rule.AVERAGED and merged.max is None:
        return "averaging_needs_max"
    ascending = [side for side in (merged.min, merged.max, merged.tooth_max) if side is not None]
    return "limits_crossed" if ascending != sorted(ascending) else ""


def drawing_unit(key: str, drawing: DrawingLimit | None) -> str:
    """The unit in which the definition states a characteristic's limit and its uncertainty."""
    if drawing and drawing.unit:
        return canonical_unit(drawing.unit)
    return CHARACTERISTICS[key].unit if key in CHARACTERISTICS else MICROMETRE


def _spread_max(limit: Limit, most: int | None) -> int | None:
    """A standard sets the spread as a multiple of the tolerance, and that multiple stays."""
    for tabled in limit.degrees:
        if tabled.spread_max and tabled.max and most is not None:
            return most * tabled.spread_max // tabled.max
    return limit.spread_max


def _keeps_a_side(limit: Limit, drawing: DrawingLimit, mirrors_max: bool) -> bool:
    keeps_min = drawing.min is None and limit.min is not None and not mirrors_max
    return keeps_min or (drawing.max is None and limit.max is not None)
