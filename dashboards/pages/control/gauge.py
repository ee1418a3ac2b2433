"""A gauge study, from a dropped table."""

from dash import ALL, Input, Output, State, ctx, dcc, html, no_update

from dashboards.toolkit.context import t
from dashboards.toolkit.forms import Form, filters, form_values, number_in
from dashboards.toolkit.plotting import BLUE, axis_title, graph, plain
from dashboards.toolkit.registry import Content, Query, callback, page
from dashboards.toolkit.widgets import (
    card,
    columns,
    facts,
    marked,
    muted,
    precise,
    problem_list,
    title,
)
from dashboards.web.uploading import dropped_file
from ingest.options import ReadOptions
from ingest.readers.plain_table import PlainTable
from plant.control.studies import study_gauge
from schemas.problems import InputError
from spc.gauge_results import gauge_figures, gauge_rating
from spc.gauge_rr import GaugeStudy

_FORM = Form("gauge")
_TONES = {"capable": "good", "marginal": "open", "not_capable": "bad", "undecided": "plain"}
_SOURCES = ("repeatability", "reproducibility", "grr", "part_variation")


@page("/gauge", "spc")
def gauge(query: Query) -> Content:
    methods = {"anova": t("spc.method_anova"), "average-range": t("spc.method_average_range")}
    return [
        title(t("gauge_title"), under=t("gauge_hint")),
        filters(
            _FORM.choice("method", t("method"), methods, "anova"),
            _FORM.number("tolerance", t("tolerance_width"), debounce=True),
            _FORM.number("reference", t("reference_value"), debounce=True),
        ),
        dcc.Upload(html.Strong(t("drop_table")), id="gauge-file", className="drop"),
        html.Div(id="gauge-result", className="stack"),
    ]


@callback(
    "viewer",
    Output("gauge-result", "children"),
    Input({"form": _FORM.name, "field": ALL}, "value"),
    Input("gauge-file", "contents"),
    State("gauge-file", "filename"),
)
def study_table(fields: list[str], contents: str | None, name: str) -> Content:
    if not contents:
        return no_update
    values = form_values(ctx.inputs_list[0])
    try:
        study = study_gauge(
            PlainTable(dropped_file(name, contents), ReadOptions()),
            values["method"],
            number_in(values, "tolerance", t("tolerance_width")),
            number_in(values, "reference", t("reference_value")),
        )
    except InputError as error:
        return problem_list(error.problems)
    rating = gauge_rating(study)
    numbers = [(t(f"gauge_{name}"), precise(value)) for name, value in gauge_figures(study).items()]
    verdict = marked(t(f"control.gauge_{rating}"), _TONES[rating])
    return [
        columns(
            card(name, verdict, facts(*numbers), muted(t("gauge_thresholds"))),
            _shares(study) if isinstance(study, GaugeStudy) and study.total_variation else None,
        ),
        problem_list(study.warnings, "plain"),
    ]


def _shares(study: GaugeStudy) -> Content:
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": [plain(t(f"gauge_{name}")) for name in _SOURCES],
        "x": [100 * getattr(study, name) / study.total_variation for name in _SOURCES],
        "marker": {"color": BLUE},
    }
    chart = graph(
        [bars], 240, xaxis=axis_title("%", range=[0, 100]), yaxis={"autorange": "reversed"}
    )
    return card(t("gauge_shares"), chart)
