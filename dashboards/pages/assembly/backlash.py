"""Assembly: a pair's backlash from tolerances and from production, and which gears to pair."""

from typing import Any

import numpy as np
from dash import html

from acceptance.assembly import predict_backlash
from dashboards.pages.assembly.chosen_pair import MEMBERS, choices_of, chosen_pair
from dashboards.toolkit.context import language, store, t, url
from dashboards.toolkit.forms import choice_filter, filters, text_filter
from dashboards.toolkit.plotting import BLUE, GREY, RED, axis_title, graph, rule
from dashboards.toolkit.registry import Content, Query, page
from dashboards.toolkit.widgets import (
    button_link,
    card,
    columns,
    download_link,
    empty_state,
    facts,
    muted,
    notice,
    number,
    precise,
    problem_list,
    table,
    title,
)
from plant.look_up.batches import list_batches
from plant.predict import StoredPair
from sample_measurements import ASSEMBLY_EXAMPLE
from schemas.problems import InputError

_SAMPLES = 50_000
_LISTED = 10


@page("/assembly", "assembly")
def assembly(query: Query) -> Content:
    choices = choices_of(list_batches(store()))
    if all(ASSEMBLY_EXAMPLE[name] in choices for name in MEMBERS):
        query = {**ASSEMBLY_EXAMPLE, **query}
    top = [
        title(t("backlash_title"), button_link(t("drive_title"), "/final-drive")),
        filters(
            *(choice_filter(name, t(name), choices, query.get(name)) for name in MEMBERS),
            *(text_filter(name, t(name), query) for name in ("backlash_min", "backlash_max")),
        ),
    ]
    if not all(query.get(name) in choices for name in MEMBERS):
        return [*top, empty_state(t("choose_members"), t("choose_members_hint"))]
    try:
        stored = chosen_pair(query)
        measured = predict_backlash(stored.pair, stored.measured, samples=_SAMPLES).to_dict(
            language()
        )
    except InputError as error:
        return [*top, problem_list(error.problems)]
    predictions = {"production": measured}
    try:
        predictions["by_tables"] = predict_backlash(stored.pair, {}, samples=_SAMPLES).to_dict(
            language()
        )
    except InputError as error:
        top.append(problem_list(error.problems, "plain"))
    warnings = [html.P(f"{each['message']} {each['remedy']}") for each in measured["warnings"]]
    return [
        *top,
        card(t("backlash_histogram"), _histogram(predictions)),
        columns(_shares(predictions), _pairing(stored, query)),
        problem_list(stored.warnings, "open"),
        notice(warnings) if warnings else None,
    ]


def _histogram(predictions: dict[str, Any]) -> Content:
    traces = []
    for (name, result), colour in zip(predictions.items(), (BLUE, GREY), strict=False):
        bins = result["rack_shift"]["distribution"]["histogram"]
        edges, counts = np.array(bins["edges"]), np.array(bins["counts"])
        line = {"color": colour, "shape": "hvh"}
        density = 100 * counts / counts.sum() / np.diff(edges)
        traces.append(
            {
                "x": (edges[1:] + edges[:-1]) / 2,
                "y": density,
                "name": t(name),
                "fill": "tozeroy",
                "line": line,
            }
        )
    sides = (predictions["production"][side] for side in ("backlash_min", "backlash_max"))
    limits = [
        rule(s, t("tolerance_at", value=precise(s)), RED, upright=True)
        for s in sides
        if s is not None
    ]
    reach = [x for trace in traces for x in trace["x"]] + [line["x0"] for line in limits]
    unit = t("common.unit_um")
    return graph(
        traces,
        300,
        shapes=limits,
        showlegend=True,
        xaxis=axis_title(unit, range=[min(reach) - 15, max(reach) + 15]),
        yaxis=axis_title(f"% / {unit}"),
    )


def _shares(predictions: dict[str, Any]) -> Content:
    rows = []
    for name, result in predictions.items():
        spread, (share, low, high) = (
            result["rack_shift"]["distribution"],
            result["outside"].values(),
        )
        interval = f"{number(100 * share, 1)} ({number(100 * low, 1)} … {number(100 * high, 1)})"
        rows.append([t(name), number(spread["mean"], 1), number(spread["sd"], 1), interval])
    most = predictions["production"]["largest_contributor"] or ""
    return card(
        t("outside_limits"),
        table(["", t("mean"), "σ", t("outside_percent")], rows),
        facts((t("largest_contributor"), t(most.partition(".")[0]) if most else None)),
    )


def _pairing(stored: StoredPair, query: Query) -> Content:
    try:
        result = stored.pairing().to_dict(language())
    except InputError as error:
        return card(t("pairing"), problem_list(error.problems, "plain"))
    rows = [[p["pinion"], p["wheel"], number(p["backlash"], 1)] for p in result["pairs"][:_LISTED]]
    return card(
        t("pairing"),
        muted(t("pairing_gain", pairs=len(result["pairs"]), gain=number(result["gain"], 1))),
        table([t("pinion"), t("wheel"), t("backlash_um")], rows),
        html.Div(
            download_link(t("pairing_list"), url("/files/pairing.xlsx", **query)), className="row"
        ),
    )
