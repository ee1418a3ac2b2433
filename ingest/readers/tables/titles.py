"""A unit or a scale that a title gives, such as `All values in 0.01 mm`."""

import re
from decimal import Decimal
from typing import NamedTuple

from ingest.raw import RawReadings
from ingest.readers.tables.sheets import Row
from ingest.text.numbers import as_decimal
from schemas.characteristics import CHARACTERISTICS
from schemas.columns import categorical, codes, constant, is_text, per_text, where_text
from schemas.problems import InputError, Problem
from schemas.spelling import parse_label
from schemas.units import dimension, known_unit

_SHARES = {"tenth|десят|zehntel": "0.1", "hundredth|сот|hundertstel": "0.01"}
_SHARES |= {"thousandth|тысячн|tausendstel": "0.001"}
_SHARE = rf"0?[.,]0*1|1/10+|(?:{'|'.join(_SHARES)})\w*(?: (?:of an?|of|долях))?"
_WORDS = r"in|в|units?(?: of)?|einheit|ед\w*\.?(?: изм\w*\.?)?|цена деления"
_UNIT = r" *([^\W\d]{2,})\b(?![)\]]? *[\w=:])"
_STATED = re.compile(
    rf"(?:\b(?:{_WORDS})\b[ :=]*[x×х]?|(?<![0-9] )(?<!\w)[x×х](?= ?[0-9])) *"
    rf"({_SHARE}|[0-9]+(?:[.,][0-9]+)?)?{_UNIT}",
    re.IGNORECASE,
)
# With only a bracket or a comma before it, `0.1 µm` is more likely a gauge's resolution.
_SET_OFF = re.compile(rf"(?<![0-9])(?<![0-9] )[(\[,] *(?:(0[.,]0{{1,2}}1)(?= *[mм]{{2}}))?{_UNIT}")
_OF_ALL = re.compile(r"\b(all|alle|все|units?|einheit|ед\w*)\b", re.IGNORECASE)


class TitleUnit(NamedTuple):
    unit: str
    scale: Decimal
    is_of_all: bool  # otherwise only of gear deviations, since a bore is a size


def unit_in(cells: list[str]) -> TitleUnit | None:
    text = " ".join(filter(None, cells))
    for written, word in [*_STATED.findall(text[:1000]), *_SET_OFF.findall(text[:1000])]:
        unit = known_unit(word)
        if unit and dimension(unit) == "length" and (written or word.lower() != "in"):
            return TitleUnit(unit, _scale(written), bool(written or _OF_ALL.search(text)))
    return None


def obey_titles(raw: RawReadings, titles: list[Row]) -> None:
    """For lengths whose heading or row gives no unit. A title speaks for the rows below it.

    One that stands alone under the table speaks for all of it.
    """
    stated = [(line, said) for line, cells in titles if (said := unit_in(cells))]
    frame = raw.frame
    is_open = is_text(frame.unit, "")
    for line, said in sorted(stated, reverse=True):
        is_below = (frame.line > line).to_numpy()
        is_footer = len(stated) == 1 and not is_below.any()
        own = is_open & (is_below | is_footer)
        if not is_footer and line == min(stated)[0] and (is_open & ~is_below).any():
            raise InputError([Problem("tables.unplaced_note", line=line)])
        is_open = is_open & ~own
        own &= per_text(frame.characteristic, lambda name, said=said: _is_meant(name, said))  # type: ignore[misc]
        numbers = [(text, as_decimal(text, "point")) for text in frame.value.cat.categories]
        scaled = [text if each is None else f"{each * said.scale:f}" for text, each in numbers]
        frame = frame.assign(
            value=where_text(own, categorical(codes(frame.value), scaled), frame.value.array),
            unit=where_text(own, constant(said.unit, len(frame)), frame.unit.array),
        )
    raw.frame = frame


def _is_meant(name: str, said: TitleUnit) -> bool:
    label = parse_label(name)
    known = CHARACTERISTICS.get(label.characteristic)
    return not label.unit and (dimension(known.unit) == "length" if known else said.is_of_all)


def _scale(written: str) -> Decimal:
    for words, share in _SHARES.items():
        if re.match(words, written, re.IGNORECASE):
            return Decimal(share)
    over, _, under = written.replace(",", ".").partition("/")
    return Decimal(over or 1) / Decimal(under or 1)
