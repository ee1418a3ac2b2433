"""A unit or a scale in a sentence, such as `All values in 0.01 mm`."""

import re
from decimal import Decimal
from typing import NamedTuple

from schemas.units import dimension, known_unit

_LONGEST_TEXT = 1000
_SHARES = {
    "tenth|десят|zehntel": "0.1",
    "hundredth|сот|hundertstel": "0.01",
    "thousandth|тысячн|tausendstel": "0.001",
}
_SHARE = rf"0?[.,]0*1|1/10+|(?:{'|'.join(_SHARES)})\w*(?: (?:of an?|of|долях))?"
_DIVISION = r"(?:div(?:ision)?s?|дел(?:ение)?|skt|skalenteil|teilstrich)(?=\.? ?=)\.?"
_WORDS = rf"in|в|units?(?: of)?|einheit|ед\w*\.?(?: изм\w*\.?)?|цена деления|{_DIVISION}"
_UNIT = r" *([^\W\d]{2,})\b(?![)\]]? *[\w=:])"
# A unit that is stated outright, as in `in mm`, `1 div = 0.01 mm` or `×0.01 mm`.
_STATED = re.compile(
    rf"(?:\b(?:{_WORDS})(?![^\W\d])[ :=]*[x×х]?|(?<![0-9] )(?<!\w)[x×х](?= ?[0-9])) *"
    rf"({_SHARE}|[0-9]+(?:[.,][0-9]+)?)?{_UNIT}",
    re.IGNORECASE,
)
# A unit with only a bracket or a comma before it. It may have a scale only if it is mm, since
# `0.1 µm` in such a place is more likely a gauge's resolution.
_SET_OFF = re.compile(rf"(?<![0-9])(?<![0-9] )[(\[,] *(?:(0[.,]0{{1,2}}1)(?= *[mм]{{2}}))?{_UNIT}")
_OF_ALL = re.compile(r"\b(all|alle|все|units?|einheit|ед\w*)\b", re.IGNORECASE)
# The shop's short forms, and what they stand for. English `hundredths` and `tenths` are not here:
# they may be of an inch.
_SHOP_TALK = {
    r'(?<=[0.,]1) ?["″]': " inch",
    r"\bin thous?\b": "in 0.001 inch",
    r"\b(in (?:zehntel|hundertstel|tausendstel)n?|в (?:сотках|сотых))(?= *(?:$|[.,;)]))": r"\1 mm",
}
_VALUES = (
    "values|readings|results|deviations|werte|angaben|abweichungen|значения|показания|отклонения"
)
# Signs that a text speaks of a scale, even if none can be read from it.
_HINT = re.compile(
    r"\b(?:(?:tenth|hundredth|thousandth)s|thous?|mils|[µμu]in|micro-?inch\w*|"
    r"(?:zehntel|hundertstel|tausendstel)\w*|сот(?:ых|ые|ках|ки)|десят(?:ых|ые|ках)|тысячн\w+|"
    r"(?:in|dial|scale) (?:div|divs|divisions|graduations)|divs?\.? ?=|делениях|цена деления|"
    r"skt|skalenteil\w*|teilstrich\w*|(?:scale|factor|faktor|множитель)[ :=]*0[.,][0-9]+)(?!\w)"
    r"|(?<![0-9] )(?<!\w)(?:[x×х]|in|в) ?(?:0[.,]0*1|1/10+|10 ?(?:\^|⁻|e-))(?![0-9]*[ ]?(?:%|°))"
    rf"|\b(?:{_VALUES})[ ,:(]+(?:in |в |[x×х*/] ?)(?:(?:10+|0?[.,][0-9]+)(?! ?[-–%/0-9])|nm\b|нм\b)"
    rf"|\b(?:{_VALUES})[ ,:(]+[0-9.,/]+ ?(?:mm|мм|[µμu]m|мкм|inch)\b",
    re.IGNORECASE,
)


class TitleUnit(NamedTuple):
    """The unit and the scale that a title gives to the values below it."""

    unit: str  # "" for a scale that is not understood
    scale: Decimal
    is_of_all: bool  # otherwise only of gear deviations, since a bore is a size

    def clashes_with(self, other: "TitleUnit") -> bool:
        """Whether the two differ and either has a scale.

        Plain `µm` beside plain `mm` is usual, for deviations and sizes.
        """
        differs = self.unit != other.unit or self.scale != other.scale
        return differs and (self.scale != 1 or other.scale != 1)


NOT_UNDERSTOOD = TitleUnit("", Decimal(1), is_of_all=True)


def unit_in(cells: list[str]) -> TitleUnit | None:
    """Find the unit that a row of text gives, if any. An unclear scale is `NOT_UNDERSTOOD`."""
    text = _as_one_text(cells)[:_LONGEST_TEXT]
    for short_form, meaning in _SHOP_TALK.items():
        text = re.sub(short_form, meaning, text, flags=re.IGNORECASE)

    # A unit that is stated outright, as in `Values in µm`, leaves no doubt.
    if stated := _find_units(_STATED, text):
        has_clash = any(unit.clashes_with(stated[0]) for unit in stated)
        return NOT_UNDERSTOOD if has_clash else stated[0]
    set_off = next(iter(_find_units(_SET_OFF, text)), None)
    has_scale = set_off is not None and set_off.scale != 1
    if not has_scale and _HINT.search(text):
        return NOT_UNDERSTOOD
    return set_off


def _as_one_text(cells: list[str]) -> str:
    """Join cells. One may go on in the next, as `Unit:` does, unless several state units."""
    filled = [cell for cell in cells if cell]
    with_units = [cell for cell in filled if _find_units(_STATED, cell[:_LONGEST_TEXT])]
    separator = "; " if len(with_units) > 1 else " "
    return separator.join(filled)


def _find_units(pattern: re.Pattern[str], text: str) -> list[TitleUnit]:
    """Find the units of length. `pattern` has one group for the scale and one for the unit."""
    units = []
    for scale_text, word in pattern.findall(text):
        unit = known_unit(word)
        is_preposition = word.lower() == "in" and not scale_text
        if unit and dimension(unit) == "length" and not is_preposition:
            is_of_all = bool(scale_text or _OF_ALL.search(text))
            units.append(TitleUnit(unit, _parse_scale(scale_text), is_of_all))
    return units


def _parse_scale(text: str) -> Decimal:
    """Read a scale such as `0,01`, `1/100` or `hundredths`. An empty text is 1."""
    for words, share in _SHARES.items():
        if re.match(words, text, re.IGNORECASE):
            return Decimal(share)
    numerator, _, denominator = text.replace(",", ".").partition("/")
    return Decimal(numerator or 1) / Decimal(denominator or 1)
