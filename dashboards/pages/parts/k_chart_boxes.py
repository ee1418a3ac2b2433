"""A part's K-charts, as a box of points for each kind of trace and flank."""

import re
from collections.abc import Iterator
from itertools import product
from typing import Any

from dash import html

from dashboards.pages.parts.limit_rows import Definition, in_local_form
from dashboards.toolkit.context import t
from dashboards.toolkit.forms import Form, Values, number_in
from dashboards.toolkit.registry import Content
from dashboards.toolkit.widgets import folded, muted
from schemas.problems import refusal

_KINDS, _FLANKS = ("profile", "helix"), ("", "left", "right")  # with none, any one flank will do


def k_chart_boxes(form: Form, own: Definition) -> Content:
    boxes = [
        form.lines(f"band-{kind}-{flank}", _label(kind, flank), text)
        for kind, flank, text in _texts(own)
    ]
    return folded(
        t("traces.k_chart"),
        muted(t("part.k_chart_hint")),
        html.Div(boxes, className="fields"),
        open="k_chart" in own,
    )


def k_chart_keys(values: Values) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for kind, flank in product(_KINDS, _FLANKS):
        lines = filter(str.strip, values.get(f"band-{kind}-{flank}", "").splitlines())
        if points := [_point(line, _label(kind, flank)) for line in lines]:
            found.setdefault(kind, {})[flank] = points
    for kind, own in found.items():
        if shared := own.pop("", None):
            found[kind] = dict.fromkeys(_FLANKS[1:], shared) | own if own else shared
    return {"k_chart": found} if found else {}


def k_chart_words(own: Definition) -> dict[str, str]:
    return {
        _label(kind, flank): text.replace("\n", "; ") for kind, flank, text in _texts(own) if text
    }


def _texts(own: Definition) -> Iterator[tuple[str, str, str]]:
    for kind, flank in product(_KINDS, _FLANKS):
        band = own.get("k_chart", {}).get(kind, ())
        points = (band if isinstance(band, dict) else {"": band}).get(flank, ())
        yield kind, flank, "\n".join(" ".join(map(in_local_form, point)) for point in points)


def _label(kind: str, flank: str) -> str:
    side = f", {t(f'common.{flank}_flank')}" if flank else ""
    return f"{t('traces.k_chart')}: {t(f'traces.{kind}').lower()}{side}"


def _point(line: str, label: str) -> list[float | None]:
    if len(words := re.findall(r"[^\s;]+", line)) != 3:
        raise refusal("part.bad_point", label=label, given=line.strip())
    numbers = (number_in({"": word}, "", label) for word in words)
    return [int(each) if each is not None and each.is_integer() else each for each in numbers]
