"""A limit as people copy it from a drawing, such as `35 +0,015/−0,010`, `±8` or `≤ 20 µm`."""

import re
from decimal import Decimal
from typing import NamedTuple

from schemas.characteristics import CHARACTERISTICS, MEASURED_AS_SIZES
from schemas.problems import refusal
from schemas.units import MICROMETRE, PERCENT, canonical_unit

_SIGNS = str.maketrans({**dict.fromkeys("−–—‑", "-"), ",": ".", **dict.fromkeys("Ø⌀∅øФ()[]", " ")})
_WIDEST_SIZE = Decimal(3)
_SIZE = r"(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)"
_ANY = rf"[-+]? ?{_SIZE}"
_DEVIATION = rf"[-+] ?{_SIZE}|(?<![0-9.])0(?:\.0+)?"
_AT_MOST = r"≤|<=?|max\.?|макс\.?|не более|до|up to"
_AT_LEAST = r"≥|>=?|min\.?|мин\.?|не менее|от"
_UNIT = re.compile(r"(.*[0-9]) ?([^0-9\s.±+/-][^\s]*|[^\W\d]+/\w+)")
_BOUND_WORDS = re.compile(f"{_AT_MOST}|{_AT_LEAST}", re.IGNORECASE)


class TypedLimit(NamedTuple):
    min: Decimal | None
    max: Decimal | None
    unit: str | None


def parse_limit(key: str, text: str, unit: str = "") -> TypedLimit:
    """`key` is the characteristic's. What could mean two things is refused."""
    bare, own_unit = _without_unit(" ".join(text.translate(_SIGNS).split()))
    units = {canonical_unit(each) for each in (own_unit, unit) if each}
    if len(units) > 1:
        raise refusal("parts.two_units", key=key, units=", ".join(sorted(units)))
    sides = _sides(bare.lower(), key)
    if sides is None or (None not in sides and sides[0] == sides[1]):
        raise refusal("parts.unread_limit", key=key, given=text)
    least, most = sides
    if key in MEASURED_AS_SIZES and not units and re.match(f"{_SIZE} ?[-+±]", bare):
        units = {"mm"}  # as in 41.535 −0.021
    if not units and not _is_plain_without_unit(key, least, most):
        raise refusal("parts.limit_needs_unit", key=key, given=text)
    # In 35 +25 µm, the size is surely in mm.
    if units == {MICROMETRE} and key not in CHARACTERISTICS and re.match(f"{_SIZE} ?[+±]", bare):
        raise refusal("parts.size_in_micrometres", key=key, given=text)
    return TypedLimit(
        least, most, units.pop() if units else None if key in CHARACTERISTICS else "mm"
    )


def _is_plain_without_unit(key: str, least: Decimal | None, most: Decimal | None) -> bool:
    """A narrow size is in mm; a gear's deviation is in µm, unless it is too small for that."""
    if key in CHARACTERISTICS:
        return any(2 * abs(side) >= 1 for side in (least, most) if side)
    return least is not None and most is not None and most - least <= min(_WIDEST_SIZE, least / 2)


def limit_notation(least: object, most: object) -> str:
    """Text that `parse_limit` reads as these sides."""
    low, high = (side is not None and f"{Decimal(str(side)):f}" for side in (least, most))
    if low and high:
        return f"±{high}" if low == f"-{high}" else f"{low} … {high}"
    return f"≤ {high}" if high else f"≥ {low}" if low else ""


def size_notation(nominal: Decimal, least: Decimal | None, most: Decimal | None) -> str:
    """As on a drawing, where it has both sides."""
    if least is None or most is None:
        return limit_notation(*(None if side is None else nominal + side for side in (least, most)))
    return f"{nominal:f} {most.normalize():+f}/{least.normalize():+f}"


def about_nominal(key: str, text: str, typed: TypedLimit) -> dict[str, object] | None:
    """A span or a thickness that is typed as a size is judged as a deviation from its nominal."""
    sides = [side for side in typed[:2] if side is not None]
    is_size = min(sides) > Decimal("0.3") and max(sides) - min(sides) < min(sides) / 4
    if key not in MEASURED_AS_SIZES or typed.unit != "mm" or not is_size:
        return None
    first = re.search(r"[0-9]+([.,][0-9]+)?", text)
    nominal = Decimal(first[0].replace(",", ".")) if first else max(sides)
    least, most = (None if side is None else side - nominal for side in typed[:2])
    return {"nominal": nominal, "min": least, "max": most, "unit": "mm"}


def _without_unit(text: str) -> tuple[str, str]:
    """It may stand last, after the nominal as in `35 mm ±0.01`, or in both places."""
    last = _UNIT.fullmatch(text)
    # A fit, such as 35 H7, is no unit, and its deviations must be typed.
    is_unit = last and not (_BOUND_WORDS.fullmatch(last[2]) or re.search("[0-9]", last[2]))
    text, unit = (last[1], last[2]) if last and is_unit else (text, "")
    inner = re.fullmatch(rf"({_ANY}) ?([^\W\d]+|°|%) ?([-+±…].*|max|min)", text)
    if (
        inner
        and unit in ("", inner[2])
        and not re.fullmatch(f"{_AT_MOST}|{_AT_LEAST}|to|bis", inner[2])
    ):
        return f"{inner[1]} {inner[3]}", inner[2]
    return text, unit


def _sides(text: str, key: str) -> tuple[Decimal | None, Decimal | None] | None:
    def numbers(pattern: str) -> list[Decimal]:
        found = re.fullmatch(pattern, text)
        return [Decimal(x.replace(" ", "")) for x in found.groups() if x] if found else []

    # The name of a fit may stand before its deviations: 35 H7 +0.025.
    text = re.sub(r"(?<=[0-9]) ?[a-z]{1,2}[0-9]{1,2} (?=[-+±0])", " ", text)
    text = re.sub(r"\+ ?/? ?-(?= ?[0-9.])", "±", text)
    if found := numbers(rf"(?:{_AT_MOST}) ?({_ANY})|({_ANY}) ?(?:max|макс)\.?"):
        return None, found[0]
    if found := numbers(rf"(?:{_AT_LEAST}) ?({_ANY})|({_ANY}) ?(?:min|мин)\.?"):
        return found[0], None
    if found := numbers(rf"({_ANY})? ?± ?({_SIZE})"):
        nominal = found[0] if len(found) == 2 else 0
        return nominal - found[-1], nominal + found[-1]
    if found := numbers(rf"({_SIZE}) ?({_DEVIATION}) ?[/;]? ?({_DEVIATION})"):
        return found[0] + min(found[1:]), found[0] + max(found[1:])
    between = r"…|\.{2,3}|to|до|bis|÷|/|;|max\.?"
    found = numbers(rf"(?:от|from|min\.?)? ?({_ANY}) ?(?:{between}) ?({_ANY})")
    if found or (found := numbers(rf"([-+]{_SIZE}) ([-+]{_SIZE})")):
        return min(found), max(found)
    if found := numbers(rf"({_SIZE}) ?\+ ?({_SIZE})"):
        return found[0], found[0] + found[1]
    if found := numbers(rf"({_SIZE}) ?- ?({_SIZE})"):
        first, second = found
        if second > first:
            return first, second
        if 5 * second >= 4 * first:  # 35.015 - 34.99 is a range, and 35 -0.02 a size
            return second, first
        return (first - second, first) if 4 * second <= first else None
    if key in CHARACTERISTICS and (found := numbers(f"({_SIZE})")):
        return (found[0], None) if CHARACTERISTICS[key].unit == PERCENT else (None, found[0])
    return None
