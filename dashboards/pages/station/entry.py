"""The form for what is judged by eye or read from a dial."""

import csv
import io
import threading
from datetime import datetime

from dash import dcc, html
from flask import current_app, request

from dashboards.pages.station.verdict_cards import receipt_for, upload_card
from dashboards.toolkit.context import language, store, t
from dashboards.toolkit.forms import Form, Values, action, actor
from dashboards.toolkit.registry import Content, Query, page
from dashboards.toolkit.widgets import button_link, card, empty_state, muted, title
from dashboards.web.uploading import take_in
from ingest.options import ReadOptions
from ingest.source import SourceFile
from plant.setup.parts import list_parts
from schemas.characteristics import CHARACTERISTICS, CONTACT_DEFECTS, is_per_flank, symbol_of
from schemas.problems import InputError, Problem, refusal
from schemas.readings import GEAR_KEY
from schemas.units import unit_label

_FORM = Form("entry")
_NUMBERS = ("radial_composite_total", "radial_composite_tooth", "contact_height", "contact_length")
_DEFECT = "contact_defect"
_REMEMBERED_SENDINGS = 10_000
_remembering = threading.Lock()


@page("/entry", "station", "inspector")
def entry(query: Query) -> Content:
    parts = {part: part for part in list_parts(store())}
    heading = title(t("entry_title"), button_link(t("station_title"), "/station"))
    if not parts:
        return [
            heading,
            empty_state(t("no_parts"), t("no_parts_hint"), button_link(t("new_part"), "/part")),
        ]
    flanks = {flank: t(f"common.{flank}") for flank in ("left", "right")}
    form = _FORM.around(
        t("judge_and_store"),
        _FORM.choice("part", t("part"), parts, parts.get(query.get("part", "")), clearable=False),
        _FORM.text("batch", t("batch"), query.get("batch", "")),
        _FORM.choice("flank", t("pattern_flank"), flanks),
        _FORM.signature(),
        html.Hr(),
        _FORM.text("serial", t("serial"), query.get("serial", "")),
        *(_FORM.number(key, _label(key)) for key in _NUMBERS),
        _defects(),
        judges=t("entry_title"),
        per_gear=("serial", *_NUMBERS, _DEFECT),
    )
    return [heading, card(None, muted(t("entry_hint")), form)]


@action(_FORM.name, "inspector")
def store_entry(values: Values, query: Query) -> Content:
    if blank := [name for name in GEAR_KEY if not values[name]]:
        raise InputError(Problem("pages.fill_in", {"label": t(name)}) for name in blank)
    keys = [key for key in (*_NUMBERS, _DEFECT) if values[key]]
    if not keys:
        raise refusal("pages.nothing_entered")
    try:
        upload = take_in(_as_file(values, keys), ReadOptions(), actor(values))
    except InputError as error:
        # Line 2 of the file is the first value entered; the person knows it by its label.
        labels = {line: _label(key) for line, key in enumerate(keys, 2)}
        raise InputError(
            Problem(each.code, each.params, labels.get(each.line or 0), value=each.value)
            for each in error.problems
        ) from error
    receipt_for([upload]).send()
    return upload_card(upload)


def _first_received() -> datetime:
    """An entry that is sent again keeps its time, so it is the same file and is stored once."""
    now = datetime.now().astimezone()
    if not (sending := request.headers.get("X-Gearqa-Sending", "")[:64]):
        return now
    with _remembering:
        times: dict[str, datetime] = current_app.extensions.setdefault("entry_times", {})
        if len(times) > _REMEMBERED_SENDINGS:
            del times[next(iter(times))]
        return times.setdefault(sending, now)


def _as_file(values: Values, keys: list[str]) -> SourceFile:
    """An entry is stored as the file that a tester would have written, and checked as one."""
    now, text = _first_received(), io.StringIO()
    # With its offset, since an hour of local time comes twice in autumn.
    time = now.isoformat(timespec="seconds")
    writer = csv.writer(text)
    writer.writerow(
        [*GEAR_KEY, "measured_at", "operator", "characteristic", "flank", "value", "unit"]
    )
    for key in keys:
        head = [*(values[name] for name in GEAR_KEY), time, actor(values)]
        flank = values["flank"] if is_per_flank(key) else ""
        unit = unit_label(CHARACTERISTICS[key].unit)
        writer.writerow([*head, key, flank, values[key].replace(",", "."), unit])
    return SourceFile(f"entry-{now:%Y%m%d-%H%M%S}.csv", text.getvalue().encode())


def _label(key: str) -> str:
    unit = unit_label(CHARACTERISTICS[key].unit, language())
    return ", ".join(filter(None, [symbol_of(key, language()), unit]))


def _defects() -> Content:
    def drawn(defect: str) -> Content:
        words = t(f"checks.defect_{defect}")
        return html.Div([html.Img(src=f"/assets/defects/{defect}.svg", alt=""), html.Span(words)])

    options = [{"label": html.Div(t("not_examined")), "value": ""}]
    options += [{"label": drawn(defect), "value": defect} for defect in CONTACT_DEFECTS]
    choice = dcc.RadioItems(options, "", id=_FORM.id(_DEFECT), className="defects")
    return html.Fieldset([html.Legend(_label(_DEFECT)), choice], className="field wide")
