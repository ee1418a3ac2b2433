"""SPC: one characteristic's charts, capability, drift, baseline and alarms."""

from typing import Any

from dash import ALL, Input, Output, ctx, html, no_update

from dashboards.pages.control.alarm_list import acknowledge_form, alarm_table
from dashboards.pages.control.control_charts import control_chart, histogram, machine_boxes, unit_of
from dashboards.toolkit.context import language, may, store, t
from dashboards.toolkit.forms import (
    Done,
    Form,
    Values,
    action,
    actor,
    choice_filter,
    date_filter,
    filters,
    integer_in,
    text_filter,
)
from dashboards.toolkit.registry import Content, Query, callback, page
from dashboards.toolkit.widgets import (
    button_link,
    card,
    columns,
    empty_state,
    facts,
    folded,
    marked,
    muted,
    number,
    precise,
    problem_list,
    table,
    title,
    when,
)
from plant.control.baselines import ALARM_RULES, Baseline, freeze_baseline
from plant.control.series import REJECTS, Selection, Series, SeriesKey, parse_time
from plant.control.trends import Trend, list_series, series_record, study_series
from schemas.characteristics import label_of
from schemas.problems import InputError, refusal
from spc.capability import DISTRIBUTIONS, Capability
from spc.rules import NELSON, WESTERN_ELECTRIC
from spc.scheme import KINDS

_FREEZE = Form("freeze")
_REJECTS_IN_URL = "rejects"


@page("/spc", "spc")
def spc(query: Query) -> Content:
    heading = title(
        t("spc_title"),
        button_link(t("capability"), "/capability"),
        button_link(t("gauge_title"), "/gauge"),
    )
    if not (keys := list_series(store())):
        return [heading, empty_state(t("no_readings"), t("no_readings_hint"))]
    key = _chosen_key(keys, query)
    whole, versions, alarms = record = series_record(store(), key)
    baseline = record.baseline_for(_selection(whole, query, dated=False).machine)
    try:
        selected = whole.select(_selection(whole, query))
        trend = study_series(selected, baseline, **_settings(key, query))
    except InputError as error:
        return [heading, _filters(keys, whole, query, None), problem_list(error.problems, "open")]
    study = trend.study
    alarm = next((each for each in alarms if str(each.id) == query.get("alarm")), None)
    return [
        heading,
        _filters(keys, whole, query, trend),
        card(
            f"{t(f'spc.chart_{study.chart.kind}')}: {key.text(language())}",
            _limits_line(trend),
            marked(t("checks.unconfirmed"), "open") if trend.unconfirmed else None,
            control_chart(trend, study.chart, "location", alarm=alarm),
            muted(t("click_a_point")),
        ),
        card(t("alarms"), alarm_table(alarms, alarm), acknowledge_form(alarms, alarm))
        if alarms
        else None,
        study.spread_chart
        and card(
            t(f"spc.chart_{study.spread_chart.kind}"),
            control_chart(trend, study.spread_chart, "spread", 220, alarm),
        ),
        study.capability and _capability(trend, study.capability),
        problem_list(study.warnings, "plain"),
        _drift(trend),
        _machines(selected),
        _baselines(trend, versions),
    ]


@callback(
    "viewer", Output("url", "href"), Input({"points": ALL}, "clickData"), prevent_initial_call=True
)
def open_clicked_point(clicks: list[Any]) -> Any:
    click = ctx.triggered[0]["value"] if ctx.triggered else None
    return click["points"][0].get("customdata", no_update) if click else no_update


@action(_FREEZE.name, "engineer")
def freeze(values: Values, query: Query) -> Done:
    key, selection = _viewed(query)
    if not values["rules"]:
        raise refusal("pages.choose_a_rule")
    lines = (line.partition("=") for line in values["excluded"].splitlines() if line.strip())
    frozen = freeze_baseline(
        store(),
        key,
        selection._replace(operator=None),
        actor(values),
        chart=values["chart"],
        subgroup_size=integer_in(values, "size", t("subgroup_size")),
        rules=tuple(values["rules"]),
        excluded={name.strip(): reason for name, _, reason in lines},
    )
    return Done(t("frozen_version", version=frozen.version, count=frozen.parameters.count))


def _viewed(query: Query) -> tuple[SeriesKey, Selection]:
    keys = list_series(store())
    if not keys:
        raise refusal("control.no_points")
    key = _chosen_key(keys, query)
    return key, _selection(series_record(store(), key).series, query)


def _chosen_key(keys: list[SeriesKey], query: Query) -> SeriesKey:
    """The nearest series to the URL's, which may still name another part's characteristic."""
    for field in SeriesKey._fields:
        if field == "characteristic" and query.get(field) == _REJECTS_IN_URL:
            return SeriesKey(keys[0].part, REJECTS)
        wanted = query.get(field, "")
        wanted = (
            wanted
            if any(getattr(key, field) == wanted for key in keys)
            else getattr(keys[0], field)
        )
        keys = [key for key in keys if getattr(key, field) == wanted]
    return keys[0]


def _names(series: Series, column: str) -> dict[str, str]:
    return {name: name for name in sorted(series.points[column].unique()) if name}


def _selection(series: Series, query: Query, dated: bool = True) -> Selection:
    machine, operator = (
        _names(series, name).get(query.get(name, "")) for name in ("machine", "operator")
    )
    if not dated:
        return Selection(machine, operator)
    since, until = parse_time(query.get("since")), parse_time(query.get("until"), True)
    last = integer_in(query, "last", t("last_points"))
    return Selection(machine, operator, since, until, last and abs(last))


def _settings(key: SeriesKey, query: Query) -> dict[str, Any]:
    chart = query.get("chart")
    return {
        "chart": chart if chart in KINDS and chart != "p" and key.characteristic else None,
        "subgroup_size": integer_in(query, "size", t("subgroup_size")),
        "distribution": query.get("distribution", "auto"),
    }


def _filters(keys: list[SeriesKey], series: Series, query: Query, trend: Trend | None) -> Content:
    key = series.key
    own = [each for each in keys if each.part == key.part]
    characteristics = {
        each.characteristic: label_of(each.characteristic, language()) for each in own
    }
    characteristics[_REJECTS_IN_URL] = t("control.rejects_by_batch")
    flanks = {
        each.flank: t(f"common.{each.flank}") if each.flank else "—"
        for each in own
        if each.characteristic == key.characteristic
    }
    fields = [
        choice_filter("part", t("part"), {each.part: each.part for each in keys}, key.part),
        choice_filter(
            "characteristic",
            t("characteristic"),
            characteristics,
            key.characteristic or _REJECTS_IN_URL,
        ),
        choice_filter("flank", t("flank"), flanks, key.flank) if any(flanks) else None,
        text_filter("last", t("last_points"), query, t("all")),
        *(date_filter(name, t(name), query) for name in ("since", "until")),
    ]
    if key.characteristic != REJECTS:
        chart = trend.chart if trend else query.get("chart")
        charts = {kind: t(f"chart_{kind}") for kind in KINDS if kind != "p"}
        fits = {name: t(f"spc.distribution_{name}") for name in DISTRIBUTIONS if name != "auto"}
        size = str(trend.subgroup_size) if trend else ""
        fields += [
            *(
                choice_filter(name, t(name), _names(series, name), query.get(name), optional=True)
                for name in ("machine", "operator")
            ),
            choice_filter("chart", t("chart"), charts, chart),
            text_filter("size", t("subgroup_size"), query, size)
            if chart != "individuals"
            else None,
            choice_filter(
                "distribution",
                t("distribution"),
                {"auto": t("best_fit")} | fits,
                query.get("distribution", "auto"),
            ),
        ]
    return filters(*fields)


def _limits_line(trend: Trend) -> Content:
    parameters, baseline = trend.study.parameters, trend.baseline
    state = (
        marked(t("control.frozen", **baseline.to_dict()), "good")
        if baseline
        else marked(t("control.provisional"), "open")
    )
    numbers = t(
        "center_and_sigma",
        center=precise(parameters.center, 6),
        sigma=precise(parameters.sigma, 3),
        estimator=t(f"spc.estimator_{parameters.estimator}"),
    )
    return muted([state, f" {numbers}"])


def _capability(trend: Trend, result: Capability) -> Content:
    rows = []
    for name in ("cp", "cpk", "pp", "ppk"):
        index = getattr(result, name)
        interval = f"{number(index.low)} … {number(index.high)}" if index else t("undefined")
        rows.append([name.capitalize(), number(index and index.value), interval])
    estimator = t(f"spc.estimator_{result.estimator}")
    fit = t(f"spc.distribution_{result.distribution}")
    if result.fit and result.distribution != "empirical":
        tested = t("fits" if result.fit.fits else "does_not_fit", p=number(result.fit.p_value, 3))
        fit += f" ({tested})"
    return columns(
        card(t("histogram"), histogram(trend.series, result)),
        card(
            t("capability"),
            table([t("index"), t("value"), t("interval")], rows),
            facts(
                (t("distribution"), fit),
                (
                    t("sigma_within"),
                    f"{precise(result.sigma_within, 3)} ({estimator})",
                ),
                (t("sigma_overall"), precise(result.sigma_overall, 3)),
                (t("ppm"), f"{number(result.expected_ppm, 0)} / {number(result.observed_ppm, 0)}"),
                (t("gears"), result.count),
            ),
        ),
    )


def _drift(trend: Trend) -> Content:
    forecast = trend.study.forecast
    if forecast is None:
        return None
    summary = forecast.summary.text(language())
    is_trend = forecast.slope is not None and forecast.outcome != "no_trend"
    slope = f"{precise(100 * (forecast.slope or 0), 3)} {unit_of(trend.series)}"
    early = forecast.to_first_rejects
    return card(
        t("drift"),
        marked(summary, "open" if forecast.to_limit else "plain"),
        facts(
            (t("drift_from"), when(trend.series.points.measured_at.iloc[forecast.start])),
            (t("drift_slope"), slope if is_trend else None),
            (t("first_rejects"), early and t("about_gears", **vars(early))),
        ),
    )


def _machines(series: Series) -> Content:
    if len(_names(series, "machine")) < 2:
        return None
    summary = series.points.groupby("machine", observed=True).value.agg(["size", "mean", "std"])
    rows = [
        [machine or "—", size, precise(mean, 5), precise(deviation, 3) if size > 1 else "—"]
        for machine, size, mean, deviation in summary.itertuples()
    ]
    headings = [t("machine"), t("gears"), t("mean"), "s"]
    return card(t("machines"), columns(machine_boxes(series), table(headings, rows)))


def _baselines(trend: Trend, versions: list[Baseline]) -> Content:
    rows = [
        [
            each.version,
            each.machine or t("all"),
            t(f"chart_{each.chart}"),
            f"{precise(each.parameters.center, 6)} / {precise(each.parameters.sigma, 3)}",
            [when(each.since), " – ", when(each.until)],
            "; ".join(f"{name}: {reason}" for name, reason in each.excluded.items()),
            [each.frozen_by, ", ", when(each.frozen_at)],
        ]
        for each in reversed(versions)
    ]
    headings = ("version", "machine", "chart", "center_sigma", "range", "left_out", "frozen_by")
    history = table([t(name) for name in headings], rows) if rows else muted(t("no_baseline"))
    return folded(t("baselines"), history, _freeze_form(trend), open=True)


def _freeze_form(trend: Trend) -> Content:
    if not may("engineer"):
        return None
    rules = {name: f"{name}: {t(f'spc.rule_{name}')}" for name in (*NELSON, *WESTERN_ELECTRIC)}
    kinds = [kind for kind in KINDS if (kind == "p") == (trend.chart == "p")]
    chosen = list(trend.baseline.rules if trend.baseline else ALARM_RULES)
    form = _FREEZE.around(
        t("freeze"),
        _FREEZE.choice(
            "chart", t("chart"), {kind: t(f"chart_{kind}") for kind in kinds}, trend.chart
        ),
        _FREEZE.number(
            "size", t("subgroup_size"), trend.subgroup_size if trend.subgroup_size > 1 else ""
        ),
        _FREEZE.choice("rules", t("alarm_rules"), rules, chosen, multi=True),
        _FREEZE.signature(),
        _FREEZE.lines("excluded", t("leave_out"), placeholder=t("leave_out_example")),
    )
    return html.Div([muted(t("freeze_hint")), form])
