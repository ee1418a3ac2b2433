"""Gauge studies: one from a dropped table, and those that are stored."""

from dash import ALL, Input, Output, State, ctx, dcc, html, no_update

from acceptance.reports.gauge import TONES, appraisal_table
from dashboards.toolkit.context import language, may, store, t
from dashboards.toolkit.forms import (
    Done,
    Form,
    Values,
    action,
    actor,
    filters,
    form_values,
    number_in,
)
from dashboards.toolkit.plotting import BLUE, axis_title, graph, plain
from dashboards.toolkit.registry import Content, Query, callback, page
from dashboards.toolkit.widgets import (
    ROWS_A_PAGE,
    card,
    columns,
    download_link,
    facts,
    marked,
    muted,
    paged,
    precise,
    problem_list,
    table,
    title,
    when,
)
from dashboards.web.uploading import dropped_file
from ingest.options import ReadOptions
from ingest.readers.plain_table import PlainTable
from plant.control.gauges import (
    GaugeRecord,
    list_gauge_studies,
    read_gauge_study,
    store_gauge_study,
)
from schemas.problems import InputError
from spc.agreement import AgreementStudy
from spc.gauge_results import AnyStudy, gauge_figures, gauge_rating, method_of
from spc.gauge_rr import GaugeStudy

_FORM, _KEEP = Form("gauge"), Form("keep-study")
_SOURCES = ("repeatability", "reproducibility", "grr", "part_variation")


@page("/gauge", "spc")
def gauge(query: Query) -> Content:
    methods = {
        x: t(f"spc.method_{x.replace('-', '_')}") for x in ("anova", "average-range", "attribute")
    }
    return [
        title(t("gauge_title"), under=t("gauge_hint")),
        filters(
            _FORM.choice("method", t("method"), methods, "anova"),
            _FORM.number("tolerance", t("tolerance_width"), debounce=True),
            _FORM.number("reference", t("reference_value"), debounce=True),
            _FORM.text("good", t("good_word"), debounce=True, placeholder="ok"),
        ),
        dcc.Upload(html.Strong(t("drop_table")), id="gauge-file", className="drop"),
        html.Div(id="gauge-result", className="stack"),
        _stored(query),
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
        study = _record(values | {"file": name, "contents": contents}).study
    except InputError as error:
        return problem_list(error.problems)
    numbers = [(t(f"papers.gauge_{name}"), precise(x)) for name, x in gauge_figures(study).items()]
    is_by_eye = isinstance(study, AgreementStudy)
    thresholds = muted(t("papers.agreement_thresholds" if is_by_eye else "papers.gauge_thresholds"))
    held = values | {"file": name, "contents": contents}
    keep = _KEEP.around(
        t("store_study"),
        _KEEP.text("gauge", t("papers.gauge")),
        _KEEP.signature(),
        *(_KEEP.hidden(field, value) for field, value in held.items()),
    )
    return [
        columns(card(name, _rating(study), facts(*numbers), thresholds), _details(study)),
        problem_list(study.warnings, "plain"),
        card(None, keep) if may("engineer") else None,
    ]


@action(_KEEP.name, "engineer")
def keep_study(values: Values, query: Query) -> Done:
    stored = store_gauge_study(store(), _record(values), values["gauge"], actor(values))
    return Done(t("stored_study", gauge=stored.gauge))


def _record(values: Values) -> GaugeRecord:
    return read_gauge_study(
        PlainTable(dropped_file(values["file"], values["contents"]), ReadOptions()),
        values["method"],
        number_in(values, "tolerance", t("tolerance_width")),
        number_in(values, "reference", t("reference_value")),
        values.get("good") or None,
    )


def _rating(study: AnyStudy) -> Content:
    rating = gauge_rating(study)
    return marked(t(f"control.gauge_{rating}"), TONES[rating])


def _stored(query: Query) -> Content:
    """By gauge, each one's newest study first."""
    studies = sorted(list_gauge_studies(store()), key=lambda each: each.gauge.casefold())
    shown, links = paged("/gauge", query, len(studies), ROWS_A_PAGE)
    rows = [
        [
            each.gauge,
            [when(each.at), ", ", each.by],
            method_of(each.study).text(language()),
            _rating(each.study),
            html.Div(
                [download_link(x.upper(), f"/files/gauge/{each.id}.{x}") for x in ("pdf", "xlsx")],
                className="row",
            ),
        ]
        for each in studies[shown]
    ]
    headings = [
        t(f"papers.{x}") for x in ("gauge", "stored", "method", "conclusion", "gauge_study")
    ]
    return card(t("stored_studies"), table(headings, rows), links) if rows else None


def _details(study: AnyStudy) -> Content:
    if isinstance(study, AgreementStudy):
        own = appraisal_table(study, language())
        rows = [[name, *map(precise, figures)] for name, *figures in own.rows]
        return card(own.title, table(own.headings, rows))
    return _shares(study) if isinstance(study, GaugeStudy) and study.total_variation else None


def _shares(study: GaugeStudy) -> Content:
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": [plain(t(f"papers.gauge_{name}")) for name in _SOURCES],
        "x": [100 * getattr(study, name) / study.total_variation for name in _SOURCES],
        "marker": {"color": BLUE},
    }
    chart = graph(
        [bars], 240, xaxis=axis_title("%", range=[0, 100]), yaxis={"autorange": "reversed"}
    )
    return card(t("gauge_shares"), chart)
