"""A part's K-charts, as a box of points for each kind of trace and flank."""

import re
from itertools import product
from typing import Any

from dash import html

from dashboards.pages.parts.limit_rows import Definition, in_local_form
from dashboards.toolkit.context import t
from dashboards.toolkit.forms import Form, Values, number_in
from dashboards.toolkit.registry import Content
from dashboards.toolkit.widgets import folded, muted
from schemas.characteristics import LEFT, NO_FLANK, RIGHT
from schemas.problems import refusal

_KINDS = ("profile", "helix")
_FLANKS = (NO_FLANK, LEFT, RIGHT)  # with none, any one flank will do

_Point = list[float | None]  # a position along the trace, and the band's two edges there


def k_chart_boxes(form: Form, definition: Definition) -> Content:
    """Draw the boxes, each with one point of its band a line."""
    boxes = [
        form.lines(_field(kind, flank), _label(kind, flank), _band_text(definition, kind, flank))
        for kind, flank in product(_KINDS, _FLANKS)
    ]
    return folded(
        t("traces.k_chart"),
        muted(t("part.k_chart_hint")),
        html.Div(boxes, className="fields"),
        open="k_chart" in definition,
    )


def k_chart_keys(values: Values) -> dict[str, Any]:
    """Read the boxes as a definition's `k_chart` key, if any of them is filled in."""
    k_chart = {}
    for kind in _KINDS:
        if bands := _typed_bands(values, kind):
            k_chart[kind] = bands
    return {"k_chart": k_chart} if k_chart else {}


def k_chart_words(definition: Definition) -> dict[str, str]:
    """Give each band's points in one line, by the label of its box."""
    words = {}
    for kind, flank in product(_KINDS, _FLANKS):
        if text := _band_text(definition, kind, flank):
            words[_label(kind, flank)] = text.replace("\n", "; ")
    return words


def _typed_bands(values: Values, kind: str) -> list[_Point] | dict[str, list[_Point]]:
    """Read one kind's boxes, as one band or as a band by flank.

    Where only one flank has a band of its own, the other takes the one that names no flank.
    """
    by_flank = {}
    for flank in _FLANKS:
        lines = values.get(_field(kind, flank), "").splitlines()
        points = [_point(line, _label(kind, flank)) for line in lines if line.strip()]
        if points:
            by_flank[flank] = points
    shared = by_flank.pop(NO_FLANK, None)
    if shared is None:
        return by_flank
    if not by_flank:
        return shared
    return {LEFT: shared, RIGHT: shared} | by_flank


def _point(line: str, label: str) -> _Point:
    words = re.findall(r"[^\s;]+", line)
    if len(words) != 3:
        raise refusal("part.bad_point", label=label, given=line.strip())
    return [_number(word, label) for word in words]


def _number(word: str, label: str) -> float | None:
    """Read a number. A whole one becomes an integer, so that it is shown again as it was typed."""
    number = number_in({"word": word}, "word", label)
    return int(number) if number is not None and number.is_integer() else number


def _band_text(definition: Definition, kind: str, flank: str) -> str:
    bands = definition.get("k_chart", {}).get(kind, ())
    by_flank = bands if isinstance(bands, dict) else {NO_FLANK: bands}
    lines = [" ".join(map(in_local_form, point)) for point in by_flank.get(flank, ())]
    return "\n".join(lines)


def _field(kind: str, flank: str) -> str:
    return f"band-{kind}-{flank}"


def _label(kind: str, flank: str) -> str:
    trace = t(f"traces.{kind}").lower()
    label = f"{t('traces.k_chart')}: {trace}"
    if flank:
        label += ", " + t(f"common.{flank}_flank")
    return label
