"""SPC: one characteristic's charts, capability, drift, baseline and alarms."""

from typing import Any

from dash import ALL, Input, Output, ctx, html, no_update

from dashboards.pages.control.alarm_list import acknowledge_form, alarm_table
from dashboards.pages.control.baselines import baselines_card
from dashboards.pages.control.changes import changes_card
from dashboards.pages.control.control_charts import control_chart, histogram, machine_boxes, unit_of
from dashboards.pages.control.outlooks import rating_mark
from dashboards.pages.control.viewed import REJECTS_IN_URL, names_in, record_of, trend_of
from dashboards.toolkit.context import language, store, t, url
from dashboards.toolkit.forms import (
    choice_filter,
    date_filter,
    filters,
    text_filter,
)
from dashboards.toolkit.registry import Content, Query, callback, page
from dashboards.toolkit.widgets import (
    button_link,
    card,
    columns,
    download_link,
    empty_state,
    facts,
    marked,
    muted,
    number,
    precise,
    problem_list,
    table,
    title,
    when,
)
from plant.control.series import REJECTS, Series, SeriesKey
from plant.control.trends import Trend, list_series
from schemas.characteristics import label_of
from schemas.problems import InputError
from spc.capability import DISTRIBUTIONS, Capability
from spc.scheme import KINDS


@page("/spc", "spc")
def spc(query: Query) -> Content:
    heading = title(
        t("spc_title"),
        button_link(t("capability"), "/capability"),
        button_link(t("traces.overlay"), url("/traces", part=query.get("part"))),
        button_link(t("gauge_title"), "/gauge"),
    )
    if not (keys := list_series(store())):
        return [heading, empty_state(t("no_readings"), t("no_readings_hint"))]
    whole, versions, alarms = record = record_of(query, keys)
    try:
        trend = trend_of(record, query)
    except InputError as error:
        return [heading, _filters(keys, whole, query, None), problem_list(error.problems, "open")]
    study, key = trend.study, whole.key
    reservations = study.capability.reservations if study.capability else ()
    alarm = next((each for each in alarms if str(each.id) == query.get("alarm")), None)
    return [
        heading,
        _filters(keys, whole, query, trend),
        card(
            f"{t(f'spc.chart_{study.chart.kind}')}: {key.text(language())}",
            _limits_line(trend),
            marked(t("checks.unconfirmed"), "open") if trend.unconfirmed else None,
            control_chart(trend, study.chart, "location", alarm=alarm),
            problem_list(trend.baseline.warnings if trend.baseline else (), "open"),
            html.Div(
                [
                    muted(t("click_a_point")),
                    *_downloads(t("papers.control_chart"), "chart", key, query),
                ],
                className="row",
            ),
        ),
        card(t("alarms"), alarm_table(alarms, alarm), acknowledge_form(alarms, alarm))
        if alarms
        else None,
        study.spread_chart
        and card(
            t(f"spc.chart_{study.spread_chart.kind}"),
            control_chart(trend, study.spread_chart, "spread", 220, alarm),
        ),
        study.capability and _capability(trend, study.capability, query),
        problem_list((x for x in study.warnings if x not in reservations), "plain"),
        _drift(trend),
        _machines(trend.series),
        changes_card(whole),
        baselines_card(trend, versions),
    ]


@callback(
    "viewer", Output("url", "href"), Input({"points": ALL}, "clickData"), prevent_initial_call=True
)
def open_clicked_point(clicks: list[Any]) -> Any:
    click = ctx.triggered[0]["value"] if ctx.triggered else None
    return click["points"][0].get("customdata", no_update) if click else no_update


def _filters(keys: list[SeriesKey], series: Series, query: Query, trend: Trend | None) -> Content:
    key = series.key
    own = [each for each in keys if each.part == key.part]
    characteristics = {
        each.characteristic: label_of(each.characteristic, language()) for each in own
    }
    characteristics[REJECTS_IN_URL] = t("control.rejects_by_batch")
    flanks = {
        each.flank: t(f"common.{each.flank}") if each.flank else "—"
        for each in own
        if each.characteristic == key.characteristic
    }
    which = {name: t(f"values_{name}") for name in ("first", "present")}
    fields = [
        choice_filter("part", t("part"), {each.part: each.part for each in keys}, key.part),
        choice_filter(
            "characteristic",
            t("characteristic"),
            characteristics,
            key.characteristic or REJECTS_IN_URL,
        ),
        choice_filter("flank", t("flank"), flanks, key.flank) if any(flanks) else None,
        text_filter("last", t("last_points"), query, t("all")),
        *(date_filter(name, t(name), query) for name in ("since", "until")),
        choice_filter(
            "values", t("papers.measurements"), which, "present" if series.is_present else "first"
        ),
    ]
    if key.characteristic != REJECTS:
        chart = trend.chart if trend else query.get("chart")
        charts = {kind: t(f"chart_{kind}") for kind in KINDS if kind != "p"}
        fits = {name: t(f"spc.distribution_{name}") for name in DISTRIBUTIONS if name != "auto"}
        size = str(trend.subgroup_size) if trend else ""
        fields += [
            *(
                choice_filter(name, t(name), names_in(series, name), query.get(name), optional=True)
                for name in ("batch", "machine", "operator")
            ),
            choice_filter("chart", t("chart"), charts, chart),
            text_filter("size", t("subgroup_size"), query, size)
            if chart != "individuals"
            else None,
            choice_filter(
                "distribution",
                t("distribution"),
                {
                    "auto": t(
                        "best_fit"
                        if series.terms.get("distribution", "auto") == "auto"
                        else "as_the_part_says"
                    )
                }
                | fits,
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


def _downloads(words: str, what: str, key: SeriesKey, query: Query) -> list[Content]:
    named = {**query, **key._asdict(), "characteristic": key.characteristic or REJECTS_IN_URL}
    return [
        download_link(f"{words}, {form.upper()}", url(f"/files/spc/{what}.{form}", **named))
        for form in ("pdf", "xlsx")
    ]


def _capability(trend: Trend, result: Capability, query: Query) -> Content:
    rows = []
    for name in ("cp", "cpk", "pp", "ppk"):
        index = getattr(result, name)
        interval = f"{number(index.low)} … {number(index.high)}" if index else t("undefined")
        basis = f" ({t('normal_theory')})" * name.startswith("c")
        rows.append([name.capitalize() + basis, number(index and index.value), interval])
    estimator = t(f"spc.estimator_{result.estimator}")
    fit = t(f"spc.distribution_{result.distribution}")
    if result.fit and result.distribution != "empirical":
        tested = t("fits" if result.fit.fits else "does_not_fit", p=number(result.fit.p_value, 3))
        fit += f" ({tested})"
    return columns(
        card(
            t("histogram"),
            histogram(trend.series, result),
            *(
                html.Div(
                    _downloads(t(f"papers.{kind}_study"), kind, trend.series.key, query),
                    className="row",
                )
                for kind in ("process", "machine")
            ),
            muted(t("study_hint")),
        ),
        card(
            t("capability"),
            rating_mark(
                result,
                t("rated", rating=t(f"spc.rating_{result.rating}"), target=number(result.target)),
            ),
            problem_list(result.reservations, "open"),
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
    early, times = forecast.to_first_rejects, trend.series.points.measured_at[forecast.start :]
    return card(
        t("drift"),
        marked(summary, "open" if forecast.to_limit else "plain"),
        facts(
            (t("drift_from"), when(times.iloc[0]) if len(times) else None),
            (t("drift_slope"), slope if is_trend else None),
            (t("earlier_lives"), forecast.earlier_lives or None),
            (t("first_rejects"), early and t("about_gears", **vars(early))),
        ),
    )


def _machines(series: Series) -> Content:
    if len(names_in(series, "machine")) < 2:
        return None
    summary = series.points.groupby("machine", observed=True).value.agg(["size", "mean", "std"])
    rows = [
        [machine or "—", size, precise(mean, 5), precise(deviation, 3) if size > 1 else "—"]
        for machine, size, mean, deviation in summary.itertuples()
    ]
    headings = [t("machine"), t("gears"), t("mean"), "s"]
    return card(t("machines"), columns(machine_boxes(series), table(headings, rows)))
