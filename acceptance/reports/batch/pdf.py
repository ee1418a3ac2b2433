"""A report's content as PDF/A. This module scales the charts, and report.typ lays out the pages."""

from collections.abc import Sequence
from datetime import datetime
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from acceptance.reports.typesetting import printable, printable_fields, typeset
from schemas.columns import Array
from schemas.units import format_number

_TEMPLATE = Path(__file__).with_name("report.typ")
_MOST_BINS = 20
_MARGIN = 0.08  # above and below what a chart shows, as a share of its range
_NEAREST_LABELS = 0.1  # as a share of a chart's height

Bounds = tuple[float | None, float | None]


class _Axis(NamedTuple):
    """The upright axis that a run chart and the histogram beside it share."""

    low: float
    span: float

    def height(self, value: float) -> float:
        """Place a value between 0, at the foot of the chart, and 1."""
        return (value - self.low) / self.span


def as_pdf(content: dict[str, Any], issued_at: datetime) -> bytes:
    """Typeset `Content.to_dict`, to which `issue` has been added."""
    lang = content["lang"]
    words = {key: value for key, value in content.items() if key != "charts"}
    charts = [_chart(chart, lang) for chart in content["charts"]]
    return typeset(_TEMPLATE, printable_fields(words, lang) | {"charts": charts}, issued_at)


def _chart(chart: dict[str, Any], lang: str) -> dict[str, Any]:
    """Describe a run chart and its histogram, with every value as a height from 0 to 1."""
    values = np.array(chart["values"])
    limits: set[float] = set()
    for bounds in chart["limits"]:
        limits.update(side for side in bounds if side is not None)
    landmarks = [*sorted(limits), values.min(), values.max()]

    extent = max(landmarks) - min(landmarks)
    margin = _MARGIN * extent or 1
    axis = _Axis(low=min(landmarks) - margin, span=extent + 2 * margin)
    heights = (values - axis.low) / axis.span
    return {
        "title": printable(chart["title"], lang),
        "points": heights.tolist(),
        "failed": chart["failed"],
        "limits": _limit_lines(chart["limits"], axis),
        "labels": _labels(landmarks, axis, lang),
        "bars": _bars(heights, distinct_values=len(set(values))),
    }


def _limit_lines(bounds_by_gear: Sequence[Bounds], axis: _Axis) -> list[tuple[int, int, float]]:
    """Give each line's start, end and height. A limit steps where the part's revision changes."""
    lines = []
    start = 0
    for bounds, gears in groupby(bounds_by_gear):
        end = start + len(list(gears))
        lines += [(start, end, axis.height(side)) for side in bounds if side is not None]
        start = end
    return lines


def _labels(landmarks: Sequence[float], axis: _Axis, lang: str) -> list[tuple[float, str]]:
    """Label each landmark that is not too near to one before it."""
    labelled: list[float] = []
    for value in landmarks:
        if all(abs(value - other) > _NEAREST_LABELS * axis.span for other in labelled):
            labelled.append(value)
    return [(axis.height(value), format_number(value, lang)) for value in labelled]


def _bars(heights: Array, distinct_values: int) -> list[list[float]]:
    """Give each bar's lower and upper edge, and its length as a share of the longest."""
    bins = min(int(np.sqrt(len(heights))) + 1, distinct_values, _MOST_BINS)
    counts, edges = np.histogram(heights, bins, (heights.min() - 0.02, heights.max() + 0.02))
    bars: list[list[float]] = np.column_stack(
        [edges[:-1], edges[1:], counts / counts.max()]
    ).tolist()
    return bars
