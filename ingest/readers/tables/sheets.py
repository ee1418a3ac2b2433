"""A workbook's sheet as rows of text, whatever the workbook's format."""

import re
from dataclasses import dataclass, field
from datetime import datetime
from functools import lru_cache
from typing import Any, NamedTuple

from ingest.text.scales import unit_in
from schemas.spelling import stated_unit

Row = tuple[int, list[str]]  # the file's own line, and the trimmed cells


class Merged(NamedTuple):
    """Lines, and positions from 0. All four are within the range."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass
class Sheet:
    name: str
    is_hidden: bool
    merged: list[Merged]
    rows: list[Row] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)  # the addresses of cells such as #DIV/0!


def shapes_a_number(number_format: str) -> bool:
    is_padded = re.fullmatch("00+", number_format)
    return _is_percent(number_format) or bool(is_padded or _scale_in(number_format))


def as_shown(value: Any, number_format: str = "") -> str:
    """With all its digits: 0.65 in a percent format is `65%`, and 7 in the format 000 is `007`."""
    if type(value) not in (float, int):
        return value.isoformat(" ") if isinstance(value, datetime) else str(value).strip()
    if not number_format:
        return f"{value:.15g}"
    if _is_percent(number_format):
        return f"{100 * value:.14g}%"
    text = f"{value:.15g}"
    if scale := _scale_in(number_format):
        return f"{text} ×{scale}"
    return text.zfill(len(number_format)) if text.isdecimal() else text


@lru_cache(maxsize=1000)
def _scale_in(number_format: str) -> str:
    """What the format `0" ×0.01 mm"` prints after the number. If not understood, as it stands."""
    pieces = re.findall(r'"([^"]*)"|\\(.)', number_format.split(";")[0])
    label = "".join(map("".join, pieces)).strip(" x×х*")
    if unit := stated_unit(f"×{label}"):
        return unit.removeprefix("×")
    said = unit_in([f"Values in {label}"])
    if said and said.unit:
        return "" if said.scale == 1 else f"{said.scale:f} {said.unit}"
    return label if said else ""


def _is_percent(number_format: str) -> bool:
    """A quoted or escaped % is only a label."""
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)
