"""The two sides of a typed limit, once its unit is taken off.

What could mean two things is not read.
"""

import re
from decimal import Decimal
from typing import NamedTuple

from schemas.characteristics import CHARACTERISTICS, MEASURED_AS_SIZES, Sign, sign_of
from schemas.units import PERCENT

UNSIGNED = r"(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)"
NUMBER = rf"[-+]? ?{UNSIGNED}"
AT_MOST = r"≤|<=|max\.?|макс\.?|не более|до|up to"
AT_LEAST = r"≥|>=|min\.?|мин\.?|не менее|от"
_ZERO = r"(?<![0-9.])0(?:\.0+)?"
_DEVIATION = rf"[-+] ?{UNSIGNED}|{_ZERO}"
_FIT = re.compile(r"(?<=[0-9]) ?([A-Za-z]{1,2})(?:1[0-8]|[0-9]) (?=[-+±0])")
# A drawing gives these as a target or a minimum as often as it gives a maximum.
_NO_USUAL_SIDE = ("backlash", "tip_relief", "tip_relief_mean")


class Sides(NamedTuple):
    """The least and the most that a limit allows. None leaves a side open."""

    min: Decimal | None
    max: Decimal | None
    nominal: Decimal | None = None  # where the sides were typed as deviations from it


def read_sides(key: str, text: str) -> Sides | None:
    """Read a limit of the characteristic `key`, in which every dash is a hyphen."""
    fit = _FIT.search(text)
    text = _FIT.sub(" ", text, count=1).lower()
    text = re.sub(r"\+ ?/? ?-(?= ?[0-9.])", "±", text)
    if fit:
        return _about_a_nominal(key, text) or _of_a_fit(fit[1], text)
    readers = (_bounds, _two_deviations, _about_a_nominal, _range, _slashed, _plus, _dashed, _bare)
    return next(filter(None, (read(key, text) for read in readers)), None)


def is_size(nominal: Decimal, *deviations: Decimal) -> bool:
    """Whether these can only be a span or a thickness in mm, with its deviations."""
    reach = max(map(abs, deviations))
    return nominal > Decimal("0.3") and reach < min(Decimal(1), nominal / 4)


def _numbers(pattern: str, text: str) -> list[Decimal]:
    """Give the numbers that the pattern's groups capture, or none if it does not match."""
    match = re.fullmatch(pattern, text)
    if not match:
        return []
    return [Decimal(number.replace(" ", "")) for number in match.groups() if number]


def _from_nominal(nominal: Decimal, *deviations: Decimal) -> Sides:
    return Sides(nominal + min(deviations), nominal + max(deviations), nominal or None)


def _is_never_negative(key: str) -> bool:
    is_pattern = key in CHARACTERISTICS and CHARACTERISTICS[key].unit == PERCENT
    return is_pattern or sign_of(key) is Sign.UNSIGNED


def _are_close(first: Decimal, second: Decimal) -> bool:
    """Whether neither can be a deviation from the other, as in `35.015/34.990`."""
    return 5 * min(first, second) >= 4 * max(first, second)


def _bounds(key: str, text: str) -> Sides | None:
    """Read `max 20`, `50 min`, `min 3 max 5`, or a size with one side: `41.535 ≤ -0.01`."""
    if numbers := _numbers(rf"(?:{AT_MOST}) ?({NUMBER})|({NUMBER}) ?(?:max|макс)\.?", text):
        return Sides(None, numbers[0])
    if numbers := _numbers(rf"(?:{AT_LEAST}) ?({NUMBER})|({NUMBER}) ?(?:min|мин)\.?", text):
        return Sides(numbers[0], None)
    least = rf"(?:≥|>=|min\.?|мин\.?|не менее) ?({NUMBER})"
    most = rf"(?:≤|<=|max\.?|макс\.?|не более) ?({NUMBER})"
    least_first = _numbers(f"{least} ?;? ?{most}", text)
    most_first = _numbers(f"{most} ?;? ?{least}", text)
    numbers = least_first or most_first[::-1]
    if numbers:
        return Sides(numbers[0], numbers[1]) if numbers[0] < numbers[1] else None
    numbers = _numbers(rf"({UNSIGNED}) [≤≥] ?([-+]{UNSIGNED})", text)
    if numbers and is_size(*numbers):
        side = numbers[0] + numbers[1]
        return Sides(None, side, numbers[0]) if "≤" in text else Sides(side, None, numbers[0])
    return None


def _two_deviations(key: str, text: str) -> Sides | None:
    """Read `+5/-3`, `-57 -115`, `0 -8` or `0+8`. In `0-8` and `0 - 8` the dash may mean "to"."""
    signed = rf"[-+]{UNSIGNED}|{_ZERO}"
    numbers = (
        _numbers(rf"({_DEVIATION}) ?[/;] ?({_DEVIATION})", text)
        or _numbers(rf"({signed}) ({signed})", text)
        or _numbers(rf"({_DEVIATION}) ?(\+ ?{UNSIGNED})", text)
    )
    if not numbers or (_is_never_negative(key) and max(numbers) <= 0):
        return None
    return Sides(min(numbers), max(numbers))


def _about_a_nominal(key: str, text: str) -> Sides | None:
    """Read `±8`, `35 ±0.01` or `35 +0.015/-0.010`."""
    if numbers := _numbers(rf"({NUMBER})? ?± ?({UNSIGNED})", text):
        nominal = numbers[0] if len(numbers) == 2 else Decimal(0)
        return _from_nominal(nominal, -numbers[-1], numbers[-1])
    numbers = _numbers(rf"({UNSIGNED}) ?({_DEVIATION}) ?[/;]? ?({_DEVIATION})", text)
    # Three numbers with dashes between them, as in 58-60-62, are no size.
    if not numbers or (max(numbers[1:]) < 0 and numbers[0] + min(numbers[1:]) <= 0):
        return None
    return _from_nominal(*numbers)


def _of_a_fit(letters: str, text: str) -> Sides | None:
    """Read a fit with one deviation. Only H and h have zero for the other."""
    sign = {"H": r"\+", "h": "-"}.get(letters)
    numbers = _numbers(rf"({UNSIGNED}) ({sign} ?{UNSIGNED})", text) if sign else []
    return _from_nominal(*numbers, Decimal(0)) if numbers else None


def _range(key: str, text: str) -> Sides | None:
    """Read `58 … 62` or `from 58 to 62`."""
    numbers = _numbers(rf"(?:от|from)? ?({NUMBER}) ?(?:…|\.{{2,3}}|to|до|bis|÷) ?({NUMBER})", text)
    return Sides(min(numbers), max(numbers)) if numbers else None


def _slashed(key: str, text: str) -> Sides | None:
    """Read `35.015/34.990` or `5/-3`, but not `5/3`, whose second number may have lost a minus."""
    numbers = _numbers(rf"({NUMBER}) ?[/;] ?({NUMBER})", text)
    if not numbers:
        return None
    if key in CHARACTERISTICS and key not in MEASURED_AS_SIZES:
        is_plain = min(numbers) >= 0 if _is_never_negative(key) else numbers[1] < 0 < numbers[0]
    else:
        is_plain = min(numbers) > 0 and _are_close(*numbers)
    return Sides(min(numbers), max(numbers)) if is_plain else None


def _plus(key: str, text: str) -> Sides | None:
    """Read `35 +0.025`. Of a deviation, `6 +2` may as well be +6/+2."""
    numbers = _numbers(rf"({UNSIGNED}) ?\+ ?({UNSIGNED})", text)
    if not numbers or not _may_have_nominal(key, *numbers):
        return None
    return _from_nominal(*numbers, Decimal(0))


def _dashed(key: str, text: str) -> Sides | None:
    """Read `58-62` as a range and `35 -0.02` as a size. `3 -5` and `10-2` could be either."""
    numbers = _numbers(rf"({UNSIGNED}) ?- ?({UNSIGNED})", text)
    if not numbers:
        return None
    first, second = numbers
    is_minus = re.search(r" -[0-9.]", text) is not None
    if first < second:
        may_be_deviations = first == 0 and not _is_never_negative(key)
        return None if is_minus or may_be_deviations else Sides(first, second)
    if _are_close(first, second):
        return None if is_minus or key in CHARACTERISTICS else Sides(second, first)
    is_small = second <= first / (4 if is_minus else 20)
    if is_small and _may_have_nominal(key, first, second):
        return _from_nominal(first, -second, Decimal(0))
    return None


def _may_have_nominal(key: str, nominal: Decimal, deviation: Decimal) -> bool:
    if key in MEASURED_AS_SIZES:
        return is_size(nominal, deviation)
    return key not in CHARACTERISTICS and deviation < nominal


def _bare(key: str, text: str) -> Sides | None:
    """Read a number alone, where the characteristic has only one side to limit."""
    numbers = _numbers(f"({UNSIGNED})", text)
    known = CHARACTERISTICS.get(key)
    if not numbers or known is None or key in _NO_USUAL_SIDE:
        return None
    if known.unit == PERCENT:
        return Sides(numbers[0], None)
    if known.sign is Sign.SIGNED and known.statistic != "band":
        return None
    return Sides(None, numbers[0])
