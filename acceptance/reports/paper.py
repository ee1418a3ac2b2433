"""What a paper holds, whatever it is printed as."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from schemas.columns import Array
from schemas.messages import say
from schemas.units import format_number

Style = Literal[
    "line", "joined", "dots", "bars", "center", "limit", "tolerance", "signal", "faint", "other"
]


@dataclass(frozen=True, eq=False)
class Line:
    """NaN leaves a gap. A line with no name is left out of the legend."""

    name: str
    style: Style
    x: ArrayLike
    y: ArrayLike


@dataclass(frozen=True)
class Plot:
    title: str
    x_label: str
    y_label: str
    lines: Sequence[Line]
    x_ticks: Sequence[tuple[float, str]] = ()  # in place of round numbers
    y_ticks: Sequence[tuple[float, str]] = ()
    height: int = 46  # in millimetres


@dataclass(frozen=True)
class Table:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Any]]
    note: str = ""
    printed_columns: int = 1  # a long, narrow table is set in several; 0 keeps it to the workbook


@dataclass(frozen=True)
class Paper:
    title: str
    facts: Sequence[tuple[str, str]]
    blocks: Sequence[Table | Sequence[Plot]]  # plots stand side by side
    verdict: str = ""
    tone: Literal["good", "open", "bad"] = "open"
    remarks: Sequence[str] = field(default_factory=tuple)
    is_signed: bool = False


def worded_facts(facts: Iterable[tuple[str, Any]], lang: str) -> list[tuple[str, str]]:
    """By each fact's name. An empty one is left out."""

    def text(fact: Any) -> str:
        if isinstance(fact, datetime):
            return say("report.time", lang, at=fact)
        if isinstance(fact, float):
            return format_number(fact, lang)
        return fact.text(lang) if hasattr(fact, "text") else str(fact)

    return [(say(f"papers.{name}", lang), text(x)) for name, x in facts if x not in (None, "")]


def outline(positions: Array, heights: Array, width: float = 0.8) -> Line:
    """Bars, as one line round them all."""
    sides = np.column_stack([positions - width / 2] * 2 + [positions + width / 2] * 2).ravel()
    return Line(
        "", "bars", sides, np.column_stack([0 * heights, heights, heights, 0 * heights]).ravel()
    )
