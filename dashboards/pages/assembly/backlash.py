"""A pair's backlash, from tolerances and from production, and which gears to pair."""

from typing import Any

import numpy as np
from dash import html

from acceptance.assembly import predict_backlash
from dashboards.pages.assembly.chosen_pair import (
    BACKLASH_LIMITS,
    MEMBERS,
    batch_choices,
    chosen_pair,
)
from dashboards.toolkit.context import language, store, t, url
from dashboards.toolkit.forms import choice_filter, filters, text_filter
from dashboards.toolkit.plotting import BLUE, GREY, RED, Trace, axis_title, graph, rule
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

_Prediction = dict[str, Any]  # as its `to_dict` gives it

_SAMPLES = 50_000
_MOST_PAIRS_LISTED = 10
_COLOURS = {"production": BLUE, "by_tables": GREY}
_AXIS_MARGIN = 15  # µm


@page("/assembly", "assembly")
def assembly(query: Query) -> Content:
    """Draw the backlash of the chosen batches. A database with the samples opens on their pair."""
    choices = batch_choices(list_batches(store()))
    if all(ASSEMBLY_EXAMPLE[member] in choices for member in MEMBERS):
        query = {**ASSEMBLY_EXAMPLE, **query}
    heading = title(t("backlash_title"), button_link(t("drive_title"), "/final-drive"))
    pair_filters = filters(
        *(choice_filter(member, t(member), choices, query.get(member)) for member in MEMBERS),
        *(text_filter(name, t(name), query) for name in BACKLASH_LIMITS),
    )
    if not all(query.get(member) in choices for member in MEMBERS):
        return [heading, pair_filters, empty_state(t("choose_members"), t("choose_members_hint"))]
    return [heading, pair_filters, *_results(query)]


def _results(query: Query) -> list[Content]:
    """Predict from what was measured and, where they allow it, from the tolerances alone."""
    try:
        stored = chosen_pair(query)
        from_production = predict_backlash(stored.pair, stored.measured, samples=_SAMPLES)
    except InputError as error:
        return [problem_list(error.problems)]
    predictions = {"production": from_production.to_dict(language())}
    content = []
    try:
        from_tables = predict_backlash(stored.pair, {}, samples=_SAMPLES)
        predictions["by_tables"] = from_tables.to_dict(language())
    except InputError as error:
        content.append(problem_list(error.problems, "plain"))

    warnings = [
        html.P(f"{warning['message']} {warning['remedy']}")
        for warning in predictions["production"]["warnings"]
    ]
    return [
        *content,
        card(t("backlash_histogram"), _histogram(predictions)),
        columns(_shares_card(predictions), _pairing_card(stored, query)),
        problem_list(stored.warnings, "open"),
        notice(warnings) if warnings else None,
    ]


def _histogram(predictions: dict[str, _Prediction]) -> Content:
    traces = [_density(name, prediction) for name, prediction in predictions.items()]
    limits = [predictions["production"][name] for name in BACKLASH_LIMITS]
    limits = [limit for limit in limits if limit is not None]
    limit_lines = [
        rule(limit, t("tolerance_at", value=precise(limit)), RED, upright=True) for limit in limits
    ]
    shown = np.concatenate([*(trace["x"] for trace in traces), limits])
    unit = t("common.unit_um")
    return graph(
        traces,
        300,
        shapes=limit_lines,
        showlegend=True,
        xaxis=axis_title(unit, range=[shown.min() - _AXIS_MARGIN, shown.max() + _AXIS_MARGIN]),
        yaxis=axis_title(f"% / {unit}"),
    )


def _density(name: str, prediction: _Prediction) -> Trace:
    """Draw a prediction's histogram as steps, in per cent for each micrometre."""
    histogram = prediction["rack_shift"]["distribution"]["histogram"]
    edges = np.array(histogram["edges"])
    counts = np.array(histogram["counts"])
    return {
        "x": (edges[1:] + edges[:-1]) / 2,
        "y": 100 * counts / counts.sum() / np.diff(edges),
        "name": t(name),
        "fill": "tozeroy",
        "line": {"color": _COLOURS[name], "shape": "hvh"},
    }


def _shares_card(predictions: dict[str, _Prediction]) -> Content:
    """Show each prediction's share outside the limits, and the member that adds most spread."""
    rows = []
    for name, prediction in predictions.items():
        distribution = prediction["rack_shift"]["distribution"]
        share, low, high = (number(100 * value, 1) for value in prediction["outside"].values())
        mean = number(distribution["mean"], 1)
        deviation = number(distribution["sd"], 1)
        rows.append([t(name), mean, deviation, f"{share} ({low} … {high})"])
    contributor = predictions["production"]["largest_contributor"]
    member = t(contributor.partition(".")[0]) if contributor else None
    return card(
        t("outside_limits"),
        table(["", t("mean"), "σ", t("outside_percent")], rows),
        facts((t("largest_contributor"), member)),
    )


def _pairing_card(stored: StoredPair, query: Query) -> Content:
    try:
        pairing = stored.pairing().to_dict(language())
    except InputError as error:
        return card(t("pairing"), problem_list(error.problems, "plain"))
    pairs = pairing["pairs"]
    rows = [
        [pair["pinion"], pair["wheel"], number(pair["backlash"], 1)]
        for pair in pairs[:_MOST_PAIRS_LISTED]
    ]
    whole_list = download_link(t("pairing_list"), url("/files/pairing.xlsx", **query))
    return card(
        t("pairing"),
        muted(t("pairing_gain", pairs=len(pairs), gain=number(pairing["gain"], 1))),
        table([t("pinion"), t("wheel"), t("backlash_um")], rows),
        html.Div(whole_list, className="row"),
    )
