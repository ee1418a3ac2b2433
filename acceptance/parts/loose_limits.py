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
        """Say the bound with its amount and unit."""
        number = format_number(self.amount / scale(self.unit), lang)
        return say(f"parts.side_{self.name}", lang, amount=number, unit=unit_label(self.unit, lang))


class Looser(NamedTuple):
    """One side on which a drawing's limit is looser than the standard's."""

    limit: Limit
    drawing: Side
    standard: Side
    tabled: Limit  # the standard's whole limit

    def problem(self, code: str, part_id: str) -> Problem:
        """Make a warning or a refusal that names both sides."""
        sides = {"drawing": self.drawing, "standard": self.standard, "clause": self.tabled.clause}
        return Problem(code, {"part": part_id, "key": self.limit.characteristic, **sides})


def looser_limits(limits: Sequence[Limit], norms: Norms) -> Iterator[Looser]:
    """Find each side that the drawing loosens, once. Of two flanks, the stricter is compared."""
    seen = set()
    by_strictness = sorted(norms.limits, key=lambda limit: (limit.max or 0, -(limit.min or 0)))
    drawn_limits = [limit for limit in limits if limit.clause == DRAWING]
    for tabled, limit in product(by_strictness, drawn_limits):
        if limit.characteristic != tabled.characteristic or tabled.flank not in (limit.flank, ""):
            continue
        for looser in _looser_sides(limit, tabled):
            side = (limit.characteristic, looser.drawing.name)
            if side not in seen:
                seen.add(side)
                yield looser


def _looser_sides(limit: Limit, tabled: Limit) -> Iterator[Looser]:
    for name, outwards, standard in _sides(tabled):
        drawn = getattr(limit, name)
        if drawn is None:
            continue
        repeats_max = name != "max" and limit.max is not None and drawn in (limit.max, -limit.max)
        if repeats_max and _is_over(limit, tabled):
            continue  # the looser `max` says it all
        if outwards * (drawn - standard) > 0:
            drawn_side = Side(name, drawn, limit.unit)
            standard_side = Side(name, standard, limit.unit)
            yield Looser(limit, drawn_side, standard_side, tabled)


def absurd_limits(
    part_id: str, limits: Sequence[Limit], looser: Sequence[Looser], norms: Norms
) -> list[Problem]:
    """Find the limits that no drawing could mean.

    A new definition is refused for them. A stored one still opens, so that its gears can be read.
    """
    binding = dict(norms.binding)
    faults: dict[tuple[str, str], Problem] = {}
    for limit in limits:
        key = limit.characteristic
        named: dict[str, Any] = {"part": part_id, "key": key}
        for side in _impossible_sides(limit):
            faults[key, "limit"] = Problem("parts.absurd_limit", named | {"drawing": side})
        if limit.uncertainty > _SLIP * (_width(limit) or limit.uncertainty):
            faults[key, "uncertainty"] = Problem("parts.absurd_uncertainty", named)
    for loose in looser:
        key = loose.limit.characteristic
        coarsest = max((degree.max or 0 for degree in loose.tabled.degrees), default=0)
        if key in binding:
            faults[key, "limit"] = loose.problem(binding[key], part_id)
        elif 0 < _SLIP * coarsest < abs(loose.drawing.amount):
            faults[key, "limit"] = loose.problem("parts.absurd_limit", part_id)
    return list(faults.values())


def is_near_zero(limit: Limit) -> bool:
    """Whether it limits a gear's size by numbers so small that they must be deviations."""
    is_size = feature_key(limit.characteristic) in SIZES
    return is_size and abs(limit.max or limit.min or 0) < scale("mm")


def sizes_near_zero(part_id: str, limits: Sequence[Limit]) -> Iterator[Problem]:
    """Warn of each size whose limits are taken as deviations."""
    for limit in filter(is_near_zero, limits):
        yield Problem("parts.size_near_zero", {"part": part_id, "key": limit.characteristic})


def _sides(tabled: Limit) -> Iterator[tuple[str, int, int]]:
    """Give each side that the standard bounds: its name, the sign of "looser", and its amount."""
    least = tabled.min
    if least is None and tabled.max and sign_of(tabled.characteristic) is Sign.ABOUT_ZERO:
        least = -tabled.max
    sides = (("max", 1, tabled.max), ("min", -1, least), ("tooth_max", 1, tabled.tooth_max))
    return ((name, outwards, amount) for name, outwards, amount in sides if amount is not None)


def _is_over(limit: Limit, tabled: Limit) -> bool:
    return limit.max is not None and tabled.max is not None and limit.max > tabled.max


def _impossible_sides(limit: Limit) -> Iterator[Side]:
    """Find the sides beyond any reading that gearqa would believe, which nothing could fail."""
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
