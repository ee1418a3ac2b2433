"""Many gears' traces on their mean."""

from dashboards.toolkit.context import language, store, t, url
from dashboards.toolkit.forms import choice_filter, date_filter, filters, integer_in, text_filter
from dashboards.toolkit.paper_plots import plot_cards
from dashboards.toolkit.registry import Content, Query, page
from dashboards.toolkit.widgets import download_link, empty_state, problem_list, title
from plant.control.series import parse_time
from plant.look_up.traces import KINDS, OF_A_TURN, Chosen, Run, Together, list_traced_parts, runs_of
from schemas.problems import InputError


@page("/traces", "spc")
def traces(query: Query) -> Content:
    if not (parts := list_traced_parts(store())):
        return [title(t("traces.overlay")), empty_state(t("no_traces"), t("no_traces_hint"))]
    part = query.get("part", "") if query.get("part") in parts else parts[0]
    runs = runs_of(store(), part)
    kind = _kind(runs, query)
    boxes = filters(
        choice_filter("part", t("part"), {name: name for name in parts}, part),
        choice_filter("kind", t("traces.traces"), {x: t(f"traces.{x}") for x in KINDS}, kind),
        *(
            choice_filter(x, t(x), _names(runs, x), query.get(x), optional=True)
            for x in ("batch", "machine")
        ),
        *(date_filter(name, t(name), query) for name in ("since", "until")),
        date_filter("split", t("compare_from"), query),
        choice_filter(
            "by", t("papers.machines"), {"machine": t("compare_machines")}, query.get("by"), True
        ),
        text_filter("order", t("traces.order"), query, "1") if kind in OF_A_TURN else None,
    )
    named = {**query, "part": part, "kind": kind}
    files = (download_link(x.upper(), url(f"/files/traces.{x}", **named)) for x in ("pdf", "xlsx"))
    try:
        shown = plot_cards(together_of(part, runs, named).plots(language()))
    except InputError as error:
        shown = [problem_list(error.problems, "open")]
    return [title(t("traces.overlay"), *files, under=t("overlay_hint")), boxes, *shown]


def together_of(part: str, runs: list[Run], query: Query) -> Together:
    batch, machine = (_names(runs, name).get(query.get(name, "")) for name in ("batch", "machine"))
    chosen = Chosen(
        batch, machine, parse_time(query.get("since")), parse_time(query.get("until"), True)
    )
    split = "machine" if query.get("by") == "machine" else parse_time(query.get("split"))
    order = integer_in(query, "order", t("traces.order"))
    return Together.of(part, runs, _kind(runs, query), chosen, split, 1 if order is None else order)


def _kind(runs: list[Run], query: Query) -> str:
    newest = {each.kind for run in runs[-2:] for each in run.traces()}
    return (
        query["kind"]
        if query.get("kind") in KINDS
        else next((x for x in KINDS if x in newest), KINDS[0])
    )


def _names(runs: list[Run], field: str) -> dict[str, str]:
    return {name: name for name in sorted({getattr(run, field) for run in runs}) if name}
