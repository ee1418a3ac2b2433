"""The rows of a hand entry, built from the part: a box for each tooth, with the limit beside it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple
from urllib.parse import quote, unquote

from dash import dcc, html

from acceptance.parts.limits import DRAWING, Limit, Requirement, Rule
from acceptance.parts.specification import Specification
from acceptance.verdicts.checks import limits_text
from dashboards.toolkit.context import language, t
from dashboards.toolkit.forms import Form, Values
from dashboards.toolkit.registry import Content
from plant.control.series import SeriesKey
from plant.upload.entries import Typed
from schemas.characteristics import (
    CHARACTERISTICS,
    CONTACT_DEFECTS,
    DERIVED,
    LEFT,
    NO_FLANK,
    RIGHT,
    is_per_flank,
    name_of,
)
from schemas.units import MICROMETRE, WORD, dimension, known_unit, unit_label

FORM = Form("entry")
_VALUE = "value:"


class Layout(NamedTuple):
    teeth: Sequence[str]
    unit: str  # in which lengths are typed; "" for each limit's own
    has_flanks: bool


def limits_by_flank(part: Specification, layout: Layout) -> Iterator[Limit]:
    """A mean or a variation follows from the teeth, so it is those that get a row."""
    for key, section in dict.fromkeys((x.characteristic, x.section) for x in part.limits):
        own = [x for x in part.limits if x.characteristic == key]
        source = DERIVED[key].source if own[0].statistic else key
        if key in DERIVED and DERIVED[key].statistic == "band":
            continue
        if source != key and any(part.limit_for(source, x, section) for x in (LEFT, RIGHT)):
            continue
        has_flanks = layout.has_flanks or any(x.flank and x.clause == DRAWING for x in own)
        for flank in (LEFT, RIGHT) if has_flanks and is_per_flank(key) else (NO_FLANK,):
            if limit := part.limit_for(key, flank, section):
                yield (
                    replace(limit, flank=flank)
                    if source == key
                    else Limit(source, flank, section=section)
                )


def shortest_way(limits: Sequence[Limit], unmet: Sequence[Requirement]) -> list[Limit]:
    """The rows that would complete a gear; on the left flank, where either will do."""
    wanted = {
        (name, flank)
        for each in unmet
        for key in min(each.alternatives, key=len)
        for name in (key, DERIVED[key].source if key in DERIVED else key)
        for flank in (each.flank or LEFT, NO_FLANK)
    }
    return [x for x in limits if {(x.characteristic, x.flank), (x.name, x.flank)} & wanted]


def row(limit: Limit, layout: Layout, is_stop: bool, memory: str | None) -> Content:
    """Enter stops in a row that is ticked. The browser keeps the ticks under the name `memory`."""
    name = SeriesKey("", limit.name, limit.flank).text(language(), brief=True)
    stop = dcc.Checklist(
        [{"label": name, "value": "yes", "title": name_of(limit.characteristic, language())}],
        ["yes"] * is_stop,
        id={"stop": quote(f"{limit.name} {limit.flank}", safe="")},
        className="stop",
        persistence=memory or False,
    )
    boxes = [_box(field) for field in fields_of(limit, layout)]
    if limit.unit == WORD:
        return html.Div([stop, *boxes], className="measured defect")
    bounds = f"{limits_text(limit, language())} {unit_label(limit.unit, language())}"
    if limit.rule is Rule.AVERAGED:
        bounds = t("station.of_the_mean", limit=bounds)
    content = [stop, html.Div(boxes, className="boxes"), html.Span(bounds, className="bounds")]
    return html.Div(content, className="measured")


def fields_of(limit: Limit, layout: Layout) -> list[str]:
    """Each name is the box's place, then `@` and all about its value, so that a part which is
    revised meanwhile cannot misread it.
    """
    key = limit.name
    is_traced = is_per_flank(limit.characteristic) and key.startswith(("helix", "profile", "tip"))
    teeth = layout.teeth if is_traced and not limit.takes_tester_mean else [""]
    unit = layout.unit if layout.unit and dimension(limit.unit) == "length" else limit.unit
    place = f"{_VALUE}{quote(key, safe='')}:{limit.flank or LEFT}"
    named = ((key, limit.flank, tooth, "" if unit == WORD else unit) for tooth in teeth)
    return [
        f"{place}:{number}@{':'.join(quote(word, safe='') for word in words)}"
        for number, words in enumerate(named)
    ]


def typed_values(values: Values) -> dict[str, Typed]:
    """By field. A gauge may type its own unit after the number."""
    typed = {}
    for field, text in values.items():
        if field.startswith(_VALUE) and text:
            each = _meaning(field)._replace(value=text.replace(",", "."))
            with_unit = re.fullmatch(r"(.*\d)\s*(\D+)", each.value)
            if with_unit and (unit := known_unit(with_unit[2])) and unit != "m":
                each = each._replace(value=with_unit[1], unit=unit)
            typed[field] = each
    return typed


def slip_in(typed: Typed) -> str | None:
    """The code of a slip that would still read as a number."""
    if re.search(r"\d\s+\d", typed.value):
        return "readings.not_a_number"
    # No gauge resolves a hundredth of a micrometre, but many type 0.052 for 52.
    is_tiny = re.fullmatch(r"[-+−]?0*\.0\d*[1-9]\d*", typed.value)
    return "station.looks_like_mm" if is_tiny and typed.unit == MICROMETRE else None


def label_of_field(field: str) -> str:
    key, flank, tooth, _, unit = _meaning(field)
    name = SeriesKey("", key, flank).text(language(), brief=True)
    place = tooth and t("checks.tooth", tooth=tooth)
    return ", ".join(filter(None, [name, place, unit_label(unit, language())]))


def _meaning(field: str) -> Typed:
    key, flank, tooth, unit = map(unquote, field.partition("@")[2].split(":"))
    return Typed(key, flank, tooth, "", unit)


def _box(field: str) -> Content:
    key, _, tooth, _, unit = _meaning(field)
    if key in CHARACTERISTICS and CHARACTERISTICS[key].unit == WORD:
        return _defects(field)
    hint = f"№ {tooth}" if tooth else unit_label(unit, language())
    return FORM.number(field, label_of_field(field), placeholder=hint)


def _defects(field: str) -> Content:
    def drawn(defect: str) -> Content:
        words = t(f"checks.defect_{defect}")
        return html.Div([html.Img(src=f"/assets/defects/{defect}.svg", alt=""), html.Span(words)])

    options = [{"label": html.Div(t("not_examined")), "value": ""}]
    options += [{"label": drawn(defect), "value": defect} for defect in CONTACT_DEFECTS]
    choice = dcc.RadioItems(options, "", id=FORM.id(field), className="defects")
    return html.Fieldset([html.Legend(label_of_field(field)), choice], className="field wide")
