"""A report's content as PDF/A or XLSX."""

import json
import re
import unicodedata
from datetime import UTC, datetime
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import typst

from acceptance.reports.batch.wording import Figure, Name
from acceptance.reports.workbooks import workbook
from schemas.units import format_number

_TEMPLATE = Path(__file__).with_name("report.typ")
# PDF/A forbids a missing glyph, so what the bundled fonts may lack is spelled out by its number.
_WITHOUT_GLYPH = re.compile("[^\n -~\xa0-¬®-žΑ-Ρα-ωΣ-ΩЀ-џҐґ–—‘’“”„†…′″№−≤≥₀-₉]")
_SYMBOL = re.compile("(.)([′″]*)(.*?)([′″]*)")
_MOST_BINS = 20


def as_pdf(content: dict[str, Any], issued_at: datetime) -> bytes:
    """The data goes in as JSON, so no user's text is ever markup."""
    words = printable({k: v for k, v in content.items() if k != "charts"}, content["lang"])
    charts = [_chart(chart, content["lang"]) for chart in content["charts"]]
    return typeset(_TEMPLATE, words | {"charts": charts}, issued_at)


def typeset(template: Path, content: dict[str, Any], issued_at: datetime) -> bytes:
    return typst.compile(
        str(template),
        sys_inputs={"report": json.dumps(content)},
        pdf_standards="a-2b",
        ignore_system_fonts=True,
        timestamp=issued_at.replace(tzinfo=UTC, microsecond=0),
    )


def as_xlsx(content: dict[str, Any], issued_at: datetime) -> bytes:
    values = content["values"]
    summary = [
        [content["title"], content["issue"]],
        content["plant"],
        *content["facts"],
        [values["keys"][1], content["verdict"]],
        *content["counts"],
        *([caution] for caution in content["cautions"]),
        *content["all_exceptions"]["rows"],
        [content["exceptions"]["absent"] or None],
        content["disposition"],
        *([who, ", ".join(content["blanks"])] for who in content["signatures"]),
    ]
    gears = zip(values["gears"], values["cells"], strict=True)
    every_gear = [[*gear, *(value for value, _ in cells)] for gear, cells in gears]
    sheets = {
        content["title"]: summary,
        values["title"]: [values["keys"] + values["headings"], *every_gear],
    }
    for table in (*content["before"], *content["after"], content["checks"]):
        sheets[table["title"]] = [table["headings"], *table["rows"], [table["note"] or None]]
    return workbook({title[:31]: rows for title, rows in sheets.items()}, issued_at)


def printable(item: Any, lang: str) -> Any:
    if isinstance(item, dict):
        return {key: printable(value, lang) for key, value in item.items()}
    if isinstance(item, list):
        return [printable(each, lang) for each in item]
    if isinstance(item, bool):
        return item
    if isinstance(item, Figure):
        return format_number(item, lang, item.decimals)
    if isinstance(item, Name) and (symbol := _SYMBOL.fullmatch(item.symbol)):
        rest = printable(item.removeprefix(item.symbol), lang)
        return [symbol[1], symbol[2] + symbol[4], symbol[3], rest]
    text = unicodedata.normalize("NFC", "—" if item is None else str(item))
    return _WITHOUT_GLYPH.sub(lambda found: f"[U+{ord(found[0]):04X}]", text)


def _chart(chart: dict[str, Any], lang: str) -> dict[str, Any]:
    """Heights from 0 to 1, on one scale for the run chart and the histogram beside it."""
    values = np.array(chart["values"])
    limits = sorted({side for sides in chart["limits"] for side in sides} - {None})
    marks = [*limits, values.min(), values.max()]
    margin = 0.08 * (max(marks) - min(marks)) or 1
    low, span = min(marks) - margin, max(marks) - min(marks) + 2 * margin
    heights = (values - low) / span
    bins = min(int(np.sqrt(len(values))) + 1, len(set(values)), _MOST_BINS)
    extent = (heights.min() - 0.02, heights.max() + 0.02)
    counts, edges = np.histogram(heights, bins, extent)
    labelled: list[float] = []
    for mark in marks:
        if all(abs(mark - other) > 0.1 * span for other in labelled):
            labelled.append(mark)
    # A limit steps where the gears change from one revision to another.
    lines, start = [], 0
    for sides, run in groupby(chart["limits"]):
        end = start + len(list(run))
        lines += [[start, end, (side - low) / span] for side in sides if side is not None]
        start = end
    return {
        "title": printable(chart["title"], lang),
        "points": heights.tolist(),
        "failed": chart["failed"],
        "limits": lines,
        "labels": [[(mark - low) / span, format_number(mark, lang)] for mark in labelled],
        "bars": np.column_stack([edges[:-1], edges[1:], counts / counts.max()]).tolist(),
    }
