"""What a cell's number format makes of its number: sign and scale, but never fewer digits."""

import operator
import re
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from itertools import takewhile
from typing import Any

from ingest.text.scales import unit_in
from schemas.spelling import stated_unit

_PIECE = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|(?i:general)|.', re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?[0-9]+\.?[0-9]*)\]")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_COLOUR = re.compile(r"\[(red|blue|green|magenta|cyan|yellow|color ?[0-9]+)\]", re.IGNORECASE)
_DIGITS = ("0", "#", "?", "general", "@")
_TO_HYPHEN = str.maketrans("−–—‐‑", "-----")


@dataclass(frozen=True)
class _Section:
    """One of a format's parts between semicolons."""

    condition: tuple[str, float] | None
    colour: str
    before: str  # the text that is printed before the number
    digits: str  # such as `#,##0.0`; empty if the number is not shown
    after: str
    is_percent: bool
    thousands: int  # how often the number is divided by 1000

    @property
    def has_minus(self) -> bool:
        """In `A-007` the hyphen is no sign."""
        return bool(re.fullmatch(r"\W*-[0-9.,]*|.* -", self.before)) or self.after == "-"

    @property
    def has_brackets(self) -> bool:
        return "(" in self.before and ")" in self.after


def plain_text(value: Any) -> str:
    """A cell's value where no format has a say."""
    if type(value) in (float, int):
        return f"{value:.15g}"
    return value.isoformat(" ") if isinstance(value, datetime) else str(value).strip()


@lru_cache(maxsize=1000)
def shapes_a_number(number_format: str) -> bool:
    """Whether the format can change what a number means."""
    if re.fullmatch("(?i:general)|@|0?|(#,##)?0(\\.0+)?", number_format):
        return False
    has_letters = any(len(x) == 1 and x.isalpha() for x in _PIECE.findall(number_format))
    if has_letters and not _sections(number_format)[0].digits:
        return False  # a date, or `General` in another language
    if _CONDITION.search(number_format):
        return True
    return any(as_shown(number, number_format) != plain_text(number) for number in (7, -7, 0, 0.5))


def as_shown(value: Any, number_format: str) -> str | None:
    """The cell as it is shown, but with all its digits. None if it shows no readable number.

    >>> as_shown(0.654, "0%"), as_shown(7, "000"), as_shown(5, '"-"0'), as_shown(5, ";;;")
    ('65.4%', '007', '-5', None)
    """
    if type(value) not in (float, int) or not number_format:
        return plain_text(value)
    sections = _sections(number_format)
    section = _section_for(value, sections)
    if section is None or not section.digits:
        return None
    sign = _sign(value, section, sections)
    size = _size(abs(value), section)
    if sign is None or size is None:
        return None
    if section.is_percent:
        return f"{sign}{size}%"
    if label := _scale_in(section) or _scale_in(sections[0]):
        return f"{sign}{size} {label}"
    if not sign and re.fullmatch("00+", number_format) and size.isdecimal():
        return size.zfill(len(number_format))
    return sign + size


def _section_for(value: float, sections: tuple[_Section, ...]) -> _Section | None:
    usual = {1: [], 2: [(">=", 0.0)], 3: [(">", 0.0), ("<", 0.0)]}[len(sections)]
    for at, section in enumerate(sections):
        condition = section.condition or (usual[at] if at < len(usual) else None)
        if condition is None or _COMPARISONS[condition[0]](value, condition[1]):
            return section
    return sections[0] if len(sections) == 1 else None


def _sign(value: float, section: _Section, sections: tuple[_Section, ...]) -> str | None:
    if value >= 0:
        return "-" if section.has_minus and value else ""
    if len(sections) == 1 and not section.condition:
        return None if section.has_minus else "-"  # two minus signs are no number
    first = sections[0]
    # Brackets, a colour or a word of its own are other ways to write a minus.
    looks = (section.colour, section.before, section.after)
    is_marked = looks != (first.colour, first.before, first.after) and "+" not in section.before
    # Under a condition, spreadsheets print the minus themselves.
    is_conditional = any(each.condition for each in sections)
    return "-" if section.has_minus or section.has_brackets or is_marked or is_conditional else ""


def _size(value: float, section: _Section) -> str | None:
    if section.is_percent:
        return f"{100 * value / 1000**section.thousands:.14g}"
    text = plain_text(value / 1000**section.thousands)
    # People type 12 for 35.012 into the format `"35."000`, and 35012 into `0"."000`.
    if fixed := re.fullmatch(r"[-+]?([0-9]*[.,][0-9]*)", section.before):
        if not (text.isdecimal() and re.fullmatch("0+", section.digits)):
            return None
        return fixed[1].replace(",", ".") + text.zfill(len(section.digits))
    if pointed := re.fullmatch(r'[0#]+(?:"[.,]"|\\[.,])(0+)', section.digits):
        return plain_text(value / 10 ** len(pointed[1]))
    return text


@lru_cache(maxsize=1000)
def _scale_in(section: _Section) -> str:
    """What the format `0" ×0.01 mm"` prints after the number. If not understood, as it stands."""
    label = (section.before.rstrip("0123456789.,") + section.after).strip(" x×х*+-()")
    if section.thousands and stated_unit(label):
        return label  # the number is no longer in the unit in which it was typed
    if unit := stated_unit(f"×{label}"):
        return "×" + unit.removeprefix("×")
    said = unit_in([f"Values in {label}"])
    if said and said.unit:
        return "" if said.scale == 1 else f"×{said.scale:f} {said.unit}"
    return f"×{label}" if said else ""


@lru_cache(maxsize=1000)
def _sections(number_format: str) -> tuple[_Section, ...]:
    groups: list[list[str]] = [[]]
    for piece in _PIECE.findall(number_format):
        if piece == ";":
            groups.append([])
        else:
            groups[-1].append(piece)
    if len(groups) > 1 and "@" in groups[-1]:  # it is for text
        groups.pop()
    return tuple(map(_section, groups[:3]))


def _section(pieces: list[str]) -> _Section:
    code = "".join(piece for piece in pieces if piece[0] != '"')
    condition = _CONDITION.search(code)
    colour = _COLOUR.search(code)
    places = [at for at, piece in enumerate(pieces) if piece.lower() in _DIGITS]
    # A `?` alone only leaves room, as beside the dash that accountants write for zero.
    if all(pieces[at] == "?" for at in places) and any("-" in piece for piece in pieces):
        places = []
    start = places[0] if places else len(pieces)
    if start and pieces[start - 1] == ".":
        start -= 1
    end = places[-1] + 1 if places else len(pieces)
    commas = re.search(
        r"(,*)(?:\.[0#?]*)?(,*)$", "".join(pieces[start:end]) + _commas(pieces[end:])
    )
    return _Section(
        condition=(condition[1], float(condition[2])) if condition else None,
        colour=colour[1].lower() if colour else "",
        before=_printed(pieces[:start]),
        digits="".join(pieces[start:end]) if places else "",
        after=_printed(pieces[end + len(_commas(pieces[end:])) :]),
        is_percent="%" in pieces,
        thousands=len(commas[1] + commas[2]) if commas else 0,
    )


def _commas(pieces: list[str]) -> str:
    return "".join(takewhile(",".__eq__, pieces))


def _printed(pieces: list[str]) -> str:
    """The literal text, without padding, colours and conditions."""
    literal = (piece for piece in pieces if len(piece) == 1 or piece[0] not in "_*[")
    text = "".join(piece.removeprefix("\\").strip('"') for piece in literal)
    return text.translate(_TO_HYPHEN).strip()
