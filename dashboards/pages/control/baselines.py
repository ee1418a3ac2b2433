"""A series' baselines, and the forms that freeze and retire one."""

from typing import Any

from dash import ALL, Input, Output, State, ctx, html

from dashboards.pages.control.viewed import record_of, selection_of
from dashboards.toolkit.context import language, may, store, t
from dashboards.toolkit.forms import (
    Done,
    Form,
    Values,
    action,
    actor,
    form_values,
    integer_in,
    number_in,
)
from dashboards.toolkit.registry import Content, Query, callback
from dashboards.toolkit.shell import parse_query
from dashboards.toolkit.widgets import (
    folded,
    marked,
    muted,
    notice,
    precise,
    problem_list,
    table,
    when,
)
from plant.control.baselines import ALARM_RULES, Baseline, retire_baseline
from plant.control.freezing import freeze_baseline
from plant.control.trends import Trend
from schemas.problems import InputError, refusal
from spc.rules import NELSON, WESTERN_ELECTRIC
from spc.scheme import KINDS

_FREEZE, _RETIRE = Form("freeze"), Form("retire")


def baselines_card(trend: Trend, versions: list[Baseline]) -> Content:
    rows = [
        [
            each.version,
            each.machine or t("all"),
            t(f"chart_{each.chart}"),
            f"{precise(each.parameters.center, 6)} / {precise(each.parameters.sigma, 3)}",
            t("typed_in") if each.is_typed else [when(each.since), " – ", when(each.until)],
            "; ".join(f"{name}: {reason}" for name, reason in each.excluded.items()),
            [each.frozen_by, ", ", when(each.frozen_at), _state(each)],
        ]
        for each in reversed(versions)
    ]
    headings = ("version", "machine", "chart", "center_sigma", "range", "left_out", "frozen_by")
    history = table([t(name) for name in headings], rows) if rows else muted(t("no_baseline"))
    forms = [_freeze_form(trend), trend.baseline and _retire_form()] * may("engineer")
    return folded(t("baselines"), history, *forms, open=True)


@callback(
    "engineer",
    Output("limits-preview", "children"),
    Input({"form": _FREEZE.name, "field": ALL}, "value"),
    State("url", "search"),
)
def preview(fields: list[Any], search: str) -> Content:
    if not fields:
        return None
    try:
        frozen = _frozen(form_values(ctx.inputs_list[0]), parse_query(search), is_preview=True)
    except InputError as error:
        return problem_list(error.problems, "plain")
    low, high = frozen.limits
    figures = {
        "center": precise(frozen.parameters.center, 6),
        "sigma": precise(frozen.parameters.sigma, 3),
    }
    words = t("would_freeze", **figures)
    words += f" {t('would_limit', low=precise(low, 6), high=precise(high, 6))}" * (high is not None)
    return [notice(words), problem_list(frozen.parameters.warnings, "open")]


@action(_FREEZE.name, "engineer")
def freeze(values: Values, query: Query) -> Done:
    frozen = _frozen(values, query, is_preview=False)
    said = t("frozen_version", version=frozen.version, count=frozen.parameters.count)
    said = t("typed_version", version=frozen.version) if frozen.is_typed else said
    return Done(" ".join([said, *(each.text(language()) for each in frozen.parameters.warnings)]))


@action(_RETIRE.name, "engineer")
def retire(values: Values, query: Query) -> Done:
    record = record_of(query)
    shown = record.baseline_for(selection_of(record.series, query).machine)
    retire_baseline(
        store(),
        record.series.key,
        shown.machine if shown else None,
        values["reason"],
        actor(values),
    )
    return Done(t("retired"))


def _frozen(values: Values, query: Query, is_preview: bool) -> Baseline:
    series = record_of(query).series
    if not values["rules"]:
        raise refusal("pages.choose_a_rule")
    lines = (line.partition("=") for line in values["excluded"].splitlines() if line.strip())
    return freeze_baseline(
        store(),
        series.key,
        selection_of(series, query)._replace(operator=None),
        actor(values),
        chart=values["chart"],
        subgroup_size=integer_in(values, "size", t("subgroup_size")),
        rules=tuple(values["rules"]),
        excluded={name.strip(): reason for name, _, reason in lines},
        center=number_in(values, "center", t("typed_center")),
        sigma=number_in(values, "sigma", t("typed_sigma")),
        preview=is_preview,
    )


def _state(baseline: Baseline) -> Content:
    if baseline.retired_for:
        return muted(t("retired_for", reason=baseline.retired_for))
    return html.Div(marked(t("data_voided"), "open")) if baseline.voided_uploads else None


def _retire_form() -> Content:
    return _RETIRE.around(
        t("retire"), _RETIRE.text("reason", t("why_retired")), _RETIRE.signature()
    )


def _freeze_form(trend: Trend) -> Content:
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
        _FREEZE.number("center", t("typed_center"), debounce=True),
        _FREEZE.number("sigma", t("typed_sigma"), debounce=True),
        _FREEZE.signature(),
        _FREEZE.lines("excluded", t("leave_out"), placeholder=t("leave_out_example")),
    )
    return html.Div(
        [muted(t("freeze_hint")), form, html.Div(id="limits-preview", className="stack")]
    )
