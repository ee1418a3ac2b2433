"""A report's content as PDF/A or XLSX."""

import json
import re
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
import typst

from acceptance.workbooks import workbook
from schemas.units import format_number

_TEMPLATE = Path(__file__).with_name("report.typ")
# PDF/A forbids a missing glyph, so what the bundled fonts may lack is spelled out by its number.
_WITHOUT_GLYPH = re.compile("[^\n -~¡-¬®-žΑ-Ρα-ωΣ-ΩЀ-џҐґ–—‘’“”„…′″№−≤≥]")
_LONG_WORD = re.compile(r"\S{20}(?=\S{4})")
_BINS = 12


def as_pdf(content: dict[str, Any], issued_at: datetime) -> bytes:
    """The data goes in as JSON, so no user's text is ever markup."""
    words = _printable({k: v for k, v in content.items() if k != "charts"}, content["lang"])
    charts = [_chart(chart, content["lang"]) for chart in content["charts"]]
    return typst.compile(
        str(_TEMPLATE),
        sys_inputs={"report": json.dumps(words | {"charts": charts})},
        pdf_standards="a-2b",
        ignore_system_fonts=True,
        timestamp=issued_at.replace(tzinfo=UTC, microsecond=0),
    )


def as_xlsx(content: dict[str, Any], issued_at: datetime) -> bytes:
    values = content["values"]
    summary = [
        [content["title"], content["issue"]],
        *content["facts"],
        [values["keys"][1], content["verdict"]],
        *content["counts"],
        *([caution] for caution in content["cautions"]),
        content["disposition"],
    ]
    gears = zip(values["gears"], values["cells"], strict=True)
    every_gear = [[*gear, *(value for value, _ in cells)] for gear, cells in gears]
    sheets = {
        content["title"]: summary,
        values["title"]: [values["keys"] + values["headings"], *every_gear],
    }
    for table in (*content["before"], *content["after"]):
        sheets[table["title"]] = [table["headings"], *table["rows"], [table["note"] or None]]
    return workbook({title[:31]: rows for title, rows in sheets.items()}, issued_at)


def _printable(item: Any, lang: str) -> Any:
    if isinstance(item, dict):
        return {key: _printable(value, lang) for key, value in item.items()}
    if isinstance(item, list):
        return [_printable(each, lang) for each in item]
    if isinstance(item, bool):
        return item
    if isinstance(item, float):
        return format_number(item, lang)
    text = _WITHOUT_GLYPH.sub(lambda c: f"[U+{ord(c[0]):04X}]", "—" if item is None else str(item))
    # A long serial must wrap rather than run off the page; a hash fits, and must stay whole.
    is_hashed = re.search(r"\n[0-9a-f]{64}$", text)
    return text if is_hashed or text.startswith("_") else _LONG_WORD.sub("\\g<0>\u200b", text)


def _chart(chart: dict[str, Any], lang: str) -> dict[str, Any]:
    """Heights from 0 to 1, on one scale for the run chart and the histogram beside it."""
    marks = [min(chart["values"]), max(chart["values"]), *chart["limits"]]
    margin = 0.08 * (max(marks) - min(marks)) or 1
    low, span = min(marks) - margin, max(marks) - min(marks) + 2 * margin
    heights = (np.array(chart["values"]) - low) / span
    counts = np.histogram(heights, _BINS, (0, 1))[0]
    labelled: list[float] = []
    for mark in reversed(marks):
        if all(abs(mark - other) > 0.12 * span for other in labelled):
            labelled.append(mark)
    return {
        "title": _printable(chart["title"], lang),
        "points": heights.tolist(),
        "failed": chart["failed"],
        "limits": [(limit - low) / span for limit in chart["limits"]],
        "labels": [[(mark - low) / span, format_number(mark, lang)] for mark in labelled],
        "bars": (counts / counts.max()).tolist(),
    }
