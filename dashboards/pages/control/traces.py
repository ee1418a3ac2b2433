"""The page that lays many gears' traces over their mean."""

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
    """Show the traces of the part and the gears that the address asks for."""
    parts = list_traced_parts(store())
    if not parts:
        return [title(t("traces.overlay")), empty_state(t("no_traces"), t("no_traces_hint"))]
    part = query["part"] if query.get("part") in parts else parts[0]
    runs = runs_of(store(), part)
    address = {**query, "part": part, "kind": _chosen_kind(runs, query)}
    downloads = [
        download_link(extension.upper(), url(f"/files/traces.{extension}", **address))
        for extension in ("pdf", "xlsx")
    ]
    try:
        plots = plot_cards(together_of(part, runs, address).plots(language()))
    except InputError as error:
        plots = [problem_list(error.problems, "open")]
    heading = title(t("traces.overlay"), *downloads, under=t("overlay_hint"))
    return [heading, _filters(parts, runs, address), *plots]


def together_of(part: str, runs: list[Run], query: Query) -> Together:
    """Lay together those of a part's runs that the address asks for."""
    chosen = Chosen(
        batch=_names(runs, "batch").get(query.get("batch", "")),
        machine=_names(runs, "machine").get(query.get("machine", "")),
        since=parse_time(query.get("since")),
        until=parse_time(query.get("until"), end_of_day=True),
    )
    split = "machine" if query.get("by") == "machine" else parse_time(query.get("split"))
    order = integer_in(query, "order", t("traces.order"))
    return Together.of(
        part,
        runs,
        kind=_chosen_kind(runs, query),
        chosen=chosen,
        split=split,
        order=1 if order is None else order,
    )


def _filters(parts: list[str], runs: list[Run], query: Query) -> Content:
    """Show the filters. The `query` must name the part and the kind of trace that are shown."""
    kinds = {kind: t(f"traces.{kind}") for kind in KINDS}
    comparisons = {"machine": t("compare_machines")}
    has_orders = query["kind"] in OF_A_TURN

    def name_filter(field: str) -> Content:
        return choice_filter(field, t(field), _names(runs, field), query.get(field), optional=True)

    return filters(
        choice_filter("part", t("part"), {name: name for name in parts}, query["part"]),
        choice_filter("kind", t("traces.traces"), kinds, query["kind"]),
        name_filter("batch"),
        name_filter("machine"),
        date_filter("since", t("since"), query),
        date_filter("until", t("until"), query),
        date_filter("split", t("compare_from"), query),
        choice_filter("by", t("papers.machines"), comparisons, query.get("by"), optional=True),
        text_filter("order", t("traces.order"), query, "1") if has_orders else None,
    )


def _chosen_kind(runs: list[Run], query: Query) -> str:
    """Take the kind of trace from the address, or else the first kind in the newest two runs."""
    if query.get("kind") in KINDS:
        return query["kind"]
    recent_kinds = {trace.kind for run in runs[-2:] for trace in run.traces()}
    return next((kind for kind in KINDS if kind in recent_kinds), KINDS[0])


def _names(runs: list[Run], field: str) -> dict[str, str]:
    """List the runs' batches or machines, as the choices of a filter."""
    names = {getattr(run, field) for run in runs}
    return {name: name for name in sorted(names) if name}
