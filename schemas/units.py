"""Units, and the scaled integers in which every value is compared and stored.

All lengths share one scale, 0.001 µm, so 0.018 mm and 18 µm are the same integer.
"""

import unicodedata
from decimal import ROUND_HALF_UP, Decimal

from schemas.messages import say

MICROMETRE = "um"
PERCENT = "%"
DEGREE = "deg"
WORD = "word"  # of a pattern defect, whose value is a word
PASS_FAIL = "pass_fail"  # of a check such as `Visual`; see `schemas.words`
UNSTATED = ""

_LENGTH_SCALES = {"um": 1_000, "mm": 10**6, "cm": 10**7, "m": 10**9, "in": 25_400_000}
_SCALES = {**_LENGTH_SCALES, PERCENT: 1_000, WORD: 1, PASS_FAIL: 1}
# Newtons, degrees and whatever else a drawing limits are held in millionths.
_OTHER_SCALE = 10**6
_DEGREES = ("°", "degree", "degrees", "Grad", "град")

_SPELLINGS = {
    "um": "um μm μ mkm мкм мк µм μм micron microns micrometre micrometer mikrometer микрон",
    "mm": "mm мм millimetre millimeter millimetres millimeters",
    "cm": "cm см",
    "m": "m м meter metre",
    "in": "in inch inches zoll дюйм дюймы",
    "%": "% percent pct prozent проц",
}
_UNIT_BY_SPELLING = {
    spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()
}


def known_unit(text: str) -> str | None:
    """Give the unit that `text` spells, if it is a length or a percentage."""
    plain = unicodedata.normalize("NFKC", text).strip(" \t[]().").lower()
    return _UNIT_BY_SPELLING.get(plain)


def canonical_unit(text: str) -> str:
    """Give a known unit its one spelling, and leave any other as it is."""
    return known_unit(text) or text.strip()


def scale(unit: str) -> int:
    """Give the scaled integer for one of this unit."""
    return _SCALES.get(unit, _OTHER_SCALE)


def dimension(unit: str) -> str:
    """Name what a unit measures. Scaled integers can be compared exactly if this is equal."""
    if unit in _LENGTH_SCALES:
        return "length"
    if unit in _DEGREES:
        return DEGREE
    return unit


def to_scaled(number: float | Decimal, unit: str = MICROMETRE) -> int:
    """Convert an amount to its scaled integer, by its decimal digits and not by its float."""
    scaled = Decimal(str(number)) * scale(unit)
    return int(scaled.to_integral_value(ROUND_HALF_UP))


def from_scaled(value: int | None, unit: str = MICROMETRE) -> float | None:
    """Convert a scaled integer to an amount in this unit. None stays None."""
    return None if value is None else value / scale(unit)


def unit_label(unit: str, lang: str = "en") -> str:
    """Write a unit as people read it, such as µm."""
    if unit in _LENGTH_SCALES:
        return say(f"common.unit_{unit}", lang)
    return "" if unit in (WORD, PASS_FAIL) else unit


def format_number(number: float, lang: str = "en", least_decimals: int = 0) -> str:
    """Write all the digits that a value has: rounding could show a failing value on its limit."""
    # Adding zero turns −0 into 0.
    whole, fraction = f"{number + 0.0:.8f}".split(".")
    fraction = fraction.rstrip("0").ljust(least_decimals, "0")
    point = "," if lang == "ru" else "."
    text = whole + point + fraction if fraction else whole
    return text.replace("-", "−")
