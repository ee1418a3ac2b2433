"""What a drawing's lone `min` or lone `max` leaves unsaid, where no standard gives the other."""

from dataclasses import replace

from acceptance.parts.limits import DRAWING, Limit, Rule
from schemas.characteristics import CHARACTERISTICS, MEASURED_AS_SIZES, Sign, sign_of
from schemas.units import PERCENT

# A drawing that gives one deviation of a size means zero for the other, but a part file may not.
_OF_A_SIZE = (*MEASURED_AS_SIZES, "rack_shift")


def with_open_side(limit: Limit) -> Limit:
    """Mark the values that a lone side would pass under one reading, and fail under another."""
    if limit.clause != DRAWING or limit.rule is not Rule.EACH:
        return limit
    known = CHARACTERISTICS.get(limit.characteristic)
    if known and (known.unit == PERCENT or known.statistic == "band"):
        return limit
    if limit.min is None and limit.max is not None:
        return _with_lone_max(limit, limit.max)
    if limit.max is None and limit.min is not None and limit.min < 0:
        if sign_of(limit.characteristic) is Sign.ABOUT_ZERO:
            return replace(limit, doubt_over=-limit.min)
        if limit.characteristic in _OF_A_SIZE:
            return replace(limit, doubt_over=0)
    return limit


def _with_lone_max(limit: Limit, most: int) -> Limit:
    sign = sign_of(limit.characteristic)
    if sign is Sign.ABOUT_ZERO and most <= 0:  # which can be no bound on a magnitude
        return replace(limit, signed=True, degrees=())
    if sign is not Sign.SIGNED or most <= 0:
        return limit
    # Teeth are usually cut thin, so a small negative deviation of a size is ordinary.
    return replace(limit, doubt_under=-most if limit.characteristic in _OF_A_SIZE else 0)
