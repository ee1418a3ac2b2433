"""A unit or a scale in a sentence, such as `All values in 0.01 mm`."""

import re
from decimal import Decimal
from typing import NamedTuple

from schemas.units import dimension, known_unit

_SHARES = {"tenth|десят|zehntel": "0.1", "hundredth|сот|hundertstel": "0.01"}
_SHARES |= {"thousandth|тысячн|tausendstel": "0.001"}
_SHARE = rf"0?[.,]0*1|1/10+|(?:{'|'.join(_SHARES)})\w*(?: (?:of an?|of|долях))?"
_DIVISION = r"(?:div(?:ision)?s?|дел(?:ение)?|skt|skalenteil|teilstrich)(?=\.? ?=)\.?"
_WORDS = rf"in|в|units?(?: of)?|einheit|ед\w*\.?(?: изм\w*\.?)?|цена деления|{_DIVISION}"
_UNIT = r" *([^\W\d]{2,})\b(?![)\]]? *[\w=:])"
_STATED = re.compile(
    rf"(?:\b(?:{_WORDS})(?![^\W\d])[ :=]*[x×х]?|(?<![0-9] )(?<!\w)[x×х](?= ?[0-9])) *"
    rf"({_SHARE}|[0-9]+(?:[.,][0-9]+)?)?{_UNIT}",
    re.IGNORECASE,
)
# With only a bracket or a comma before it, `0.1 µm` is more likely a gauge's resolution.
_SET_OFF = re.compile(rf"(?<![0-9])(?<![0-9] )[(\[,] *(?:(0[.,]0{{1,2}}1)(?= *[mм]{{2}}))?{_UNIT}")
_OF_ALL = re.compile(r"\b(all|alle|все|units?|einheit|ед\w*)\b", re.IGNORECASE)
# English `hundredths` and `tenths` are not here: they may be of an inch.
_SHOP_TALK = {
    r'(?<=[0.,]1) ?["″]': " inch",
    r"\bin thous?\b": "in 0.001 inch",
    r"\b(in (?:zehntel|hundertstel|tausendstel)n?|в (?:сотках|сотых))(?= *(?:$|[.,;)]))": r"\1 mm",
}
_VALUES = (
    "values|readings|results|deviations|werte|angaben|abweichungen|значения|показания|отклонения"
)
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
    unit: str  # "" for a scale that is not understood
    scale: Decimal
    is_of_all: bool  # otherwise only of gear deviations, since a bore is a size

    def clashes_with(self, other: "TitleUnit") -> bool:
        """`µm` beside `mm` is usual, for deviations and sizes. A scale must stand alone."""
        return self[:2] != other[:2] and (self.scale, other.scale) != (1, 1)


NOT_UNDERSTOOD = TitleUnit("", Decimal(1), True)


def unit_in(cells: list[str]) -> TitleUnit | None:
    text = "; ".join(_by_cell(cells))[:1000]
    for pattern, meant in _SHOP_TALK.items():
        text = re.sub(pattern, meant, text, flags=re.IGNORECASE)
    stated = _units(_STATED, text)
    if any(each.clashes_with(stated[0]) for each in stated):
        return NOT_UNDERSTOOD
    said = next(iter(stated or _units(_SET_OFF, text)), None)
    # A unit that is said outright, as in `Values in µm`, leaves no doubt.
    is_settled = stated or (said and said.scale != 1)
    return NOT_UNDERSTOOD if not is_settled and _HINT.search(text) else said


def _by_cell(cells: list[str]) -> list[str]:
    """A cell goes on in the next, as `Unit:` does, unless each states a unit of its own."""
    filled = [cell for cell in cells if cell]
    return (
        filled
        if sum(bool(_units(_STATED, cell[:1000])) for cell in filled) > 1
        else [" ".join(filled)]
    )


def _units(pattern: re.Pattern[str], text: str) -> list[TitleUnit]:
    return [
        TitleUnit(unit, _scale(written), bool(written or _OF_ALL.search(text)))
        for written, word in pattern.findall(text)
        if (unit := known_unit(word)) and dimension(unit) == "length"
        if written or word.lower() != "in"
    ]


def _scale(written: str) -> Decimal:
    for words, share in _SHARES.items():
        if re.match(words, written, re.IGNORECASE):
            return Decimal(share)
    over, _, under = written.replace(",", ".").partition("/")
    return Decimal(over or 1) / Decimal(under or 1)
