"""Marks that people add to the serial of a gear that is measured again, as in `97361-neu1`."""

import re
from typing import NamedTuple

import pandas as pd

from schemas.columns import matching

_AGAIN = (
    "neu|new|re|rep|repeat|re[- ]?(?:test|work|check|measure)(?:e?d)?|again|wdh|nach|nachmessung|"
    "nacharbeit|повт|повтор|повторно|испр|перемер|перепроверка"
)
# A number, and then a word for "again" or a sign such as `*`.
_SURELY_MARKED = rf"(.*?[0-9])((?i:[-_ /.(]*(?:{_AGAIN})[-_ .]*[0-9]*\)?| ?\(?[*'′!]+\)?))"
# A number, and then any words.
_WITH_REMARK = r"(.*?[0-9])( ?[ (][^0-9 ].*)"


class Marked(NamedTuple):
    """A serial that may be another's with a mark."""

    bare: str
    mark: str  # in one spelling, with no running number
    is_sure: bool  # any other words are a mark only beside a gear with the bare serial


def marks_of(serials: pd.Index) -> dict[str, Marked]:
    """Split those of the serials that seem to be marked.

    >>> marks_of(pd.Index(["7", "7-Neu2"]))
    {'7-Neu2': Marked(bare='7', mark='-neu', is_sure=True)}
    """
    marks = {}
    for serial in serials[matching(serials, f"(?:{_SURELY_MARKED}|{_WITH_REMARK})")]:
        sure = re.fullmatch(_SURELY_MARKED, serial)
        if match := sure or re.fullmatch(_WITH_REMARK, serial):
            mark = match[2].casefold().rstrip("0123456789").strip()
            marks[serial] = Marked(match[1], mark, is_sure=bool(sure))
    return marks


def without_marks(serials: pd.Index) -> pd.Index:
    """Take whatever may be a mark off each serial."""
    marks = marks_of(serials)
    if not marks:
        return serials
    return pd.Index([marks[name].bare if name in marks else name for name in serials], dtype="str")
