"""The drawing's own limits, which override the standard's and always decide."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import product

from acceptance.parts.limits import DRAWING, Limit, Rule
from acceptance.standards.interface import Norms
from schemas.characteristics import (
    CHARACTERISTICS,
    LEFT,
    MEASURED_AS_SIZES,
    NO_FLANK,
    RIGHT,
    Sign,
    is_per_flank,
    sign_of,
)
from schemas.definitions.parts import DrawingLimit, Part
from schemas.problems import Problem
from schemas.spelling import plain_section
from schemas.units import MICROMETRE, WORD, canonical_unit, dimension, to_scaled

Place = tuple[str, str]  # a flank and a section, either of which may be empty
_ANYWHERE: Place = (NO_FLANK, "")
_TEETH_OF_A_STATISTIC = 3
_SIDES = ("min", "max", "tooth_max")
_INHERITED = (*_SIDES, "unit", "nominal", "least_teeth", "require_sections")


def by_place(drawing: DrawingLimit) -> dict[Place, DrawingLimit]:
    """Give the limit of each flank and section. A table that only holds others has none."""
    places = dict(_places(drawing, _ANYWHERE))
    flanks = {flank for flank, _ in places} - {NO_FLANK}
    sections = {section for _, section in places} - {""}
    for flank, section in product(flanks, sections):
        has_both = (flank, "") in places and (NO_FLANK, section) in places
        if has_both and (flank, section) not in places:
            # The flank's sides, with the section's sides for both flanks laid over them.
            places[flank, section] = _over(places[flank, ""], _section_table(drawing, section))
    return places


def _section_table(drawing: DrawingLimit, section: str) -> DrawingLimit:
    return next(table for name, table in drawing.sections.items() if plain_section(name) == section)


def _places(drawing: DrawingLimit, place: Place) -> Iterator[tuple[Place, DrawingLimit]]:
    """Walk a table and those inside it, each with what it inherits."""
    flank, section = place
    by_flank = {(LEFT, section): drawing.left, (RIGHT, section): drawing.right}
    inner: list[tuple[Place, DrawingLimit]] = [
        (inner_place, table) for inner_place, table in by_flank.items() if table
    ]
    inner += [((flank, plain_section(name)), table) for name, table in drawing.sections.items()]
    if not inner or _has_sides(drawing):
        yield place, drawing
    for inner_place, table in inner:
        yield from _places(_over(drawing, table), inner_place)


def _has_sides(drawing: DrawingLimit) -> bool:
    return drawing.min is not None or drawing.max is not None


def _over(outer: DrawingLimit, inner: DrawingLimit) -> DrawingLimit:
    """Fill in what the inner table leaves out from the outer one."""
    lacking = (name for name in _INHERITED if getattr(inner, name) is None)
    return inner.model_copy(update={name: getattr(outer, name) for name in lacking})


def with_drawing_limits(tabled: Sequence[Limit], drawing: DrawingLimit) -> list[Limit]:
    """Lay a drawing over `tabled`, the standard's limits for one characteristic.

    Those stay where nothing is drawn.
    """
    places = by_place(drawing)
    general = places.pop(_ANYWHERE, None)
    limits = {}
    for limit in tabled:
        limits[limit.flank, ""] = _drawn(limit, general) if general else limit
    for base, (flank, section), table in _laid_over(tabled, places):
        limits[flank, section] = _drawn(replace(base, flank=flank, section=section), table)
    return list(limits.values())


def _drawn(limit: Limit, drawing: DrawingLimit) -> Limit:
    """Lay over a limit the drawing's numbers, and the teeth and sections that it demands."""
    if _has_sides(drawing):
        limit = with_drawing_limit(limit, drawing)
    sections = [plain_section(name) for name in drawing.require_sections or ()]
    if drawing.least_teeth and limit.section:
        sections.append(limit.section)  # or it could be measured on fewer teeth
    return replace(
        limit,
        decides=True,
        least_teeth=max(limit.least_teeth, drawing.least_teeth or 0),
        takes_tester_mean=limit.takes_tester_mean and not drawing.least_teeth,
        required_sections=tuple(dict.fromkeys(sections)),
    )


def drawn_for(limit: Limit, drawing: DrawingLimit) -> DrawingLimit | None:
    """Find the table of a characteristic's `drawing` that gave this limit, if any did."""
    places = by_place(drawing)
    for section, flank in product((limit.section, ""), (limit.flank, NO_FLANK)):  # nearest first
        if (flank, section) in places:
            return places[flank, section]
    return None


def mixed_units(part_id: str, part: Part) -> Iterator[Problem]:
    """Find the limits in which a flank or a section would take a number of another unit."""
    for key, drawing in part.limits.items():
        if _mixes_units(key, drawing):
            yield Problem("parts.mixed_units", {"part": part_id, "key": key})


def _mixes_units(key: str, outer: DrawingLimit) -> bool:
    for inner in filter(None, (outer.left, outer.right, *outer.sections.values())):
        merged = _over(outer, inner)
        inherits = any(getattr(merged, side) != getattr(inner, side) for side in _SIDES)
        if inherits and drawing_unit(key, merged) != drawing_unit(key, outer):
            return True
        if _mixes_units(key, merged):
            return True
    return False


def _laid_over(
    tabled: Sequence[Limit], places: Mapping[Place, DrawingLimit]
) -> Iterator[tuple[Limit, Place, DrawingLimit]]:
    """Pair each drawn place with the standard's limits that lie under it."""
    for flank, section in sorted(places):
        bases = [limit for limit in tabled if not flank or limit.flank in (flank, NO_FLANK)]
        for base in bases or [Limit(tabled[0].characteristic)]:
            yield base, (flank or base.flank, section), places[flank, section]


def with_drawing_limit(limit: Limit, drawing: DrawingLimit) -> Limit:
    """Give the standard's rule the drawing's numbers. A side that the drawing leaves open stays."""
    known = CHARACTERISTICS.get(limit.characteristic)
    sign = sign_of(limit.characteristic)
    unit = drawing_unit(limit.characteristic, drawing)

    def scaled(number: Decimal | None, otherwise: int | None) -> int | None:
        return otherwise if number is None else to_scaled(number, unit)

    most = scaled(drawing.max, limit.max)
    least = scaled(drawing.min, limit.min)
    if drawing.nominal and not known:  # a general feature is judged as a size
        size = to_scaled(drawing.nominal, "mm")
        least = None if least is None else size + least
        most = None if most is None else size + most
        unit = "mm"
    mirrors_max = drawing.min is None and sign is Sign.ABOUT_ZERO
    if mirrors_max and least is not None and most is not None:
        least = -most
    # Zero is no bound on what has no sign, and −max only repeats the bound on the magnitude.
    is_no_bound = sign is Sign.UNSIGNED and (least or 0) <= 0
    is_magnitude = least is None or least == -(most or 0) or is_no_bound
    return replace(
        limit,
        least_teeth=_TEETH_OF_A_STATISTIC if limit.statistic else limit.least_teeth,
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
    """Find the drawing's limits that cannot be judged by."""
    for key, drawing in part.limits.items():
        if drawing.is_pass_fail:
            continue
        tabled = [limit for limit in norms.limits if limit.characteristic == key] or [Limit(key)]
        places = by_place(drawing)
        faults = {_fault(base, table) for base, _, table in _laid_over(tabled, places)}
        faults |= {_place_fault(key, part, flank, table) for (flank, _), table in places.items()}
        named = [place for place, _ in _places(drawing, _ANYWHERE)]
        if len(set(named)) < len(named):
            faults.add("limit_twice")
        for code in sorted(faults - {""}):
            yield Problem(f"parts.{code}", {"part": part_id, "key": key, "unit": drawing.unit})


def _place_fault(key: str, part: Part, flank: str, drawing: DrawingLimit) -> str:
    if flank and not is_per_flank(key):
        return "limit_by_flank"
    if key in CHARACTERISTICS and part.teeth and (drawing.least_teeth or 0) > part.teeth:
        return "more_teeth_than_gear"
    return ""


def _fault(limit: Limit, drawing: DrawingLimit) -> str:
    """Give the code of the first thing that is wrong with one table, or ""."""
    if not _has_sides(drawing):
        has_demands = drawing.least_teeth or drawing.require_sections
        is_tabled = limit.clause and drawing.tooth_max is None and drawing.nominal is None
        return "" if has_demands and is_tabled else "empty_limit"
    key = limit.characteristic
    return _unit_fault(key, drawing) or _nominal_fault(key, drawing) or _sides_fault(limit, drawing)


def _unit_fault(key: str, drawing: DrawingLimit) -> str:
    known = CHARACTERISTICS.get(key)
    if known and known.unit == WORD:
        return "limit_on_word"
    if known and dimension(drawing_unit(key, drawing)) != dimension(known.unit):
        return "limit_unit"
    return ""


def _nominal_fault(key: str, drawing: DrawingLimit) -> str:
    if not drawing.nominal:
        return ""
    unit = drawing_unit(key, drawing)
    is_size = key in MEASURED_AS_SIZES if key in CHARACTERISTICS else dimension(unit) == "length"
    if not is_size:
        return "nominal_without_size"
    reach = max(abs(to_scaled(side or 0, unit)) for side in (drawing.min, drawing.max))
    are_deviations = to_scaled(0.5) <= reach < to_scaled(drawing.nominal, "mm") / 2
    return "" if are_deviations else "not_deviations"


def _sides_fault(limit: Limit, drawing: DrawingLimit) -> str:
    if limit.rule is not Rule.AVERAGED and drawing.tooth_max is not None:
        return "tooth_max_without_averaging"
    merged = with_drawing_limit(limit, drawing)
    if limit.rule is Rule.AVERAGED and merged.max is None:
        return "averaging_needs_max"
    ascending = [side for side in (merged.min, merged.max, merged.tooth_max) if side is not None]
    return "limits_crossed" if ascending != sorted(ascending) else ""


def drawing_unit(key: str, drawing: DrawingLimit | None) -> str:
    """Give the unit in which a definition states a characteristic's limit and its uncertainty."""
    if drawing and drawing.unit:
        return canonical_unit(drawing.unit)
    return CHARACTERISTICS[key].unit if key in CHARACTERISTICS else MICROMETRE


def _spread_max(limit: Limit, most: int | None) -> int | None:
    """Scale the spread to `most`, since a standard sets it as a multiple of the tolerance."""
    for tabled in limit.degrees:
        if tabled.spread_max and tabled.max and most is not None:
            return most * tabled.spread_max // tabled.max
    return limit.spread_max


def _keeps_a_side(limit: Limit, drawing: DrawingLimit, mirrors_max: bool) -> bool:
    """Whether one of the standard's sides stays in force under the drawing."""
    keeps_min = drawing.min is None and limit.min is not None and not mirrors_max
    return keeps_min or (drawing.max is None and limit.max is not None)
