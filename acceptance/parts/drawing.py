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
from schemas.parts import DrawingLimit, Part
from schemas.problems import Problem
from schemas.spelling import plain_section
from schemas.units import MICROMETRE, WORD, canonical_unit, dimension, to_scaled

Place = tuple[str, str]  # a flank and a section, either of which may be empty
_TEETH_OF_A_STATISTIC = 3
_INHERITED = ("min", "max", "tooth_max", "unit", "nominal", "least_teeth", "require_sections")


def by_place(drawing: DrawingLimit) -> dict[Place, DrawingLimit]:
    """Each flank's and each section's own limit. A table that only holds others has none."""
    found = dict(_places(drawing, (NO_FLANK, "")))
    # A flank's sides, with a section's sides for both flanks laid over them.
    for flank, section in product({f for f, _ in found} - {""}, {s for _, s in found} - {""}):
        if (flank, "") in found and ("", section) in found and (flank, section) not in found:
            own = next(x for name, x in drawing.sections.items() if plain_section(name) == section)
            found[flank, section] = _over(found[flank, ""], own)
    return found


def _places(drawing: DrawingLimit, place: Place) -> Iterator[tuple[Place, DrawingLimit]]:
    inner = [((flank, place[1]), getattr(drawing, flank)) for flank in (LEFT, RIGHT)]
    inner += [((place[0], plain_section(name)), own) for name, own in drawing.sections.items()]
    inner = [(at, own) for at, own in inner if own]
    if not inner or drawing.min is not None or drawing.max is not None:
        yield place, drawing
    for at, own in inner:
        yield from _places(_over(drawing, own), at)


def _over(outer: DrawingLimit, own: DrawingLimit) -> DrawingLimit:
    lacking = (name for name in _INHERITED if getattr(own, name) is None)
    return own.model_copy(update={name: getattr(outer, name) for name in lacking})


def with_drawing_limits(tabled: Sequence[Limit], drawing: DrawingLimit) -> list[Limit]:
    """`tabled` are the standard's for one characteristic. They stay where nothing is drawn."""
    places = by_place(drawing)
    general = places.pop((NO_FLANK, ""), None)
    limits = {(x.flank, ""): _drawn(x, general) if general else x for x in tabled}
    for base, place, drawn in _laid_over(tabled, places):
        limits[place] = _drawn(replace(base, flank=place[0], section=place[1]), drawn)
    return list(limits.values())


def _drawn(limit: Limit, drawing: DrawingLimit) -> Limit:
    """Lay over a limit the drawing's numbers, and the teeth and sections that it demands."""
    if drawing.min is not None or drawing.max is not None:
        limit = with_drawing_limit(limit, drawing)
    sections = [plain_section(each) for each in drawing.require_sections or ()]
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
    nearest_first = product((limit.section, ""), (limit.flank, NO_FLANK))
    return next((places[f, s] for s, f in nearest_first if (f, s) in places), None)


def mixed_units(part_id: str, part: Part) -> Iterator[Problem]:
    """Find the limits in which a flank or a section would take a number of another unit."""
    for key, drawing in part.limits.items():
        if _mixes_units(key, drawing):
            yield Problem("parts.mixed_units", {"part": part_id, "key": key})


def _mixes_units(key: str, outer: DrawingLimit) -> bool:
    for inner in filter(None, (outer.left, outer.right, *outer.sections.values())):
        merged = _over(outer, inner)
        inherits = any(getattr(merged, x) != getattr(inner, x) for x in ("min", "max", "tooth_max"))
        if inherits and drawing_unit(key, merged) != drawing_unit(key, outer):
            return True
        if _mixes_units(key, merged):
            return True
    return False


def _laid_over(
    tabled: Sequence[Limit], places: Mapping[Place, DrawingLimit]
) -> Iterator[tuple[Limit, Place, DrawingLimit]]:
    for (flank, section), own in sorted(places.items(), key=lambda item: item[0]):
        bases = [x for x in tabled if not flank or x.flank in (flank, NO_FLANK)]
        for base in bases or [Limit(tabled[0].characteristic)]:
            yield base, (flank or base.flank, section), own


def with_drawing_limit(limit: Limit, drawing: DrawingLimit) -> Limit:
    """The standard's rule with the drawing's numbers. A side that the drawing leaves open stays."""
    known = CHARACTERISTICS.get(limit.characteristic)
    unit = drawing_unit(limit.characteristic, drawing)

    def scaled(number: Decimal | None, otherwise: int | None) -> int | None:
        return otherwise if number is None else to_scaled(number, unit)

    most = scaled(drawing.max, limit.max)
    least = scaled(drawing.min, limit.min)
    if drawing.nominal and not known:  # a general feature is judged as a size
        size = to_scaled(drawing.nominal, "mm")
        least, most, unit = *(None if x is None else size + x for x in (least, most)), "mm"
    mirrors_max = drawing.min is None and sign_of(limit.characteristic) is Sign.ABOUT_ZERO
    if mirrors_max and least is not None and most is not None:
        least = -most
    # Zero is no bound on what has no sign, and −max only repeats the bound on the magnitude.
    is_no_bound = sign_of(limit.characteristic) is Sign.UNSIGNED and (least or 0) <= 0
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
    for key, drawing in part.limits.items():
        limits = [limit for limit in norms.limits if limit.characteristic == key] or [Limit(key)]
        places = by_place(drawing)
        faults = {_fault(base, own) for base, _, own in _laid_over(limits, places)}
        faults |= {_place_fault(key, part, flank, drawn) for (flank, _), drawn in places.items()}
        named = [place for place, _ in _places(drawing, (NO_FLANK, ""))]
        faults |= {"limit_twice"} if len(set(named)) < len(named) else set()
        for code in sorted(faults - {""}):
            yield Problem(f"parts.{code}", {"part": part_id, "key": key, "unit": drawing.unit})


def _place_fault(key: str, part: Part, flank: str, drawing: DrawingLimit) -> str:
    if flank and not is_per_flank(key):
        return "limit_by_flank"
    if key in CHARACTERISTICS and part.teeth and (drawing.least_teeth or 0) > part.teeth:
        return "more_teeth_than_gear"
    return ""


def _fault(limit: Limit, drawing: DrawingLimit) -> str:
    known = CHARACTERISTICS.get(limit.characteristic)
    if drawing.min is None and drawing.max is None:
        has_demands = drawing.least_teeth or drawing.require_sections
        is_tabled = limit.clause and drawing.tooth_max is None and drawing.nominal is None
        return "" if has_demands and is_tabled else "empty_limit"
    if known and known.unit == WORD:
        return "limit_on_word"
    if known and dimension(drawing_unit(known.key, drawing)) != dimension(known.unit):
        return "limit_unit"
    is_length = dimension(drawing_unit(limit.characteristic, drawing)) == "length"
    if drawing.nominal and not (limit.characteristic in MEASURED_AS_SIZES if known else is_length):
        return "nominal_without_size"
    if drawing.nominal:
        unit = drawing_unit(limit.characteristic, drawing)
        reach = max(abs(to_scaled(x or 0, unit)) for x in (drawing.min, drawing.max))
        if not to_scaled(0.5) <= reach < to_scaled(drawing.nominal, "mm") / 2:
            return "not_deviations"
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
