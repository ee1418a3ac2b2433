"""Drawing limits that are looser than the standard's, and those that no drawing could mean."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

from acceptance.parts.limits import DRAWING, Limit
from acceptance.standards.interface import Norms
from schemas.characteristics import CHARACTERISTICS, SIZES, Sign, sign_of
from schemas.messages import say
from schemas.problems import Problem
from schemas.spelling import feature_key
from schemas.units import PERCENT, format_number, scale, unit_label

# A slip of the unit or of the decimal point is at least this large.
_SLIP = 10


class Side(NamedTuple):
    """One bound of a limit, in words."""

    name: str  # min, max or tooth_max
    amount: int
    unit: str

    def text(self, lang: str = "en") -> str:
        number = format_number(self.amount / scale(self.unit), lang)
        return say(f"parts.side_{self.name}", lang, amount=number, unit=unit_label(self.unit, lang))


class Looser(NamedTuple):
    limit: Limit
    drawing: Side
    standard: Side
    tabled: Limit  # the standard's whole limit

    def problem(self, code: str, part_id: str) -> Problem:
        sides = {"drawing": self.drawing, "standard": self.standard, "clause": self.tabled.clause}
        return Problem(code, {"part": part_id, "key": self.limit.characteristic, **sides})


def looser_limits(limits: Sequence[Limit], norms: Norms) -> Iterator[Looser]:
    """Each side once; of two flanks, against the stricter."""
    seen = set()
    by_strictness = sorted(norms.limits, key=lambda each: (each.max or 0, -(each.min or 0)))
    drawn_limits = [each for each in limits if each.clause == DRAWING]
    for tabled, limit in product(by_strictness, drawn_limits):
        if limit.characteristic != tabled.characteristic or tabled.flank not in (limit.flank, ""):
            continue
        for name, outwards, standard in _sides(tabled):
            drawn = getattr(limit, name)
            repeats_max = limit.max is not None and drawn in (limit.max, -limit.max)
            if drawn is None or (name != "max" and repeats_max and _is_over(limit, tabled)):
                continue
            if outwards * (drawn - standard) > 0 and (limit.characteristic, name) not in seen:
                seen.add((limit.characteristic, name))
                sides = (Side(name, amount, limit.unit) for amount in (drawn, standard))
                yield Looser(limit, next(sides), next(sides), tabled)


def absurd_limits(
    part_id: str, limits: Sequence[Limit], looser: Sequence[Looser], norms: Norms
) -> list[Problem]:
    """Refused in a new definition. A stored one still opens, so that its gears can be read."""
    binding = dict(norms.binding)
    faults: dict[tuple[str, str], Problem] = {}
    for limit in limits:
        key = limit.characteristic
        named: dict[str, Any] = {"part": part_id, "key": key}
        for side in _impossible_sides(limit):
            faults[key, "limit"] = Problem("parts.absurd_limit", named | {"drawing": side})
        if limit.uncertainty > _SLIP * (_width(limit) or limit.uncertainty):
            faults[key, "uncertainty"] = Problem("parts.absurd_uncertainty", named)
    for each in looser:
        key = each.limit.characteristic
        coarsest = max((degree.max or 0 for degree in each.tabled.degrees), default=0)
        if key in binding:
            faults[key, "limit"] = each.problem(binding[key], part_id)
        elif 0 < _SLIP * coarsest < abs(each.drawing.amount):
            faults[key, "limit"] = each.problem("parts.absurd_limit", part_id)
    return list(faults.values())


def is_near_zero(limit: Limit) -> bool:
    """Of a gear's size, whose limits can then only be meant as deviations."""
    return feature_key(limit.characteristic) in SIZES and abs(limit.max or limit.min or 0) < scale(
        "mm"
    )


def sizes_near_zero(part_id: str, limits: Sequence[Limit]) -> Iterator[Problem]:
    for limit in filter(is_near_zero, limits):
        yield Problem("parts.size_near_zero", {"part": part_id, "key": limit.characteristic})


def _sides(tabled: Limit) -> Iterator[tuple[str, int, int]]:
    """Each side that the standard bounds: its name, the sign of "looser", and its amount."""
    least = tabled.min
    if least is None and tabled.max and sign_of(tabled.characteristic) is Sign.ABOUT_ZERO:
        least = -tabled.max
    sides = (("max", 1, tabled.max), ("min", -1, least), ("tooth_max", 1, tabled.tooth_max))
    return ((name, outwards, amount) for name, outwards, amount in sides if amount is not None)


def _is_over(limit: Limit, tabled: Limit) -> bool:
    return limit.max is not None and tabled.max is not None and limit.max > tabled.max


def _impossible_sides(limit: Limit) -> Iterator[Side]:
    """Beyond any reading that gearqa would believe, so that nothing could ever fail it."""
    known = CHARACTERISTICS.get(limit.characteristic)
    if known is None or limit.clause != DRAWING:
        return
    for name in ("min", "max"):
        amount = getattr(limit, name)
        if amount is None:
            continue
        is_fraction = known.unit == PERCENT and name == "min" and amount <= scale(PERCENT)
        if is_fraction or abs(amount) > known.ceiling * scale(known.unit):
            yield Side(name, amount, known.unit)


def _width(limit: Limit) -> int:
    if limit.min is not None and limit.max is not None:
        return limit.max - limit.min
    return abs(limit.max or limit.min or 0)
