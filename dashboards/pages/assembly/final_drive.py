"""A bevel final drive: its shafts with their loads, and deflection against torque."""

from typing import Any

import tomli_w

from acceptance.assembly import parse_final_drive, study_final_drive
from dashboards.pages.assembly.drive_form import FORM, drive_form, drive_from
from dashboards.toolkit.context import language, t, url
from dashboards.toolkit.forms import Done, Values, action, choice_filter, filters
from dashboards.toolkit.plotting import BLUE, GREEN, INK, RED, axis_title, graph
from dashboards.toolkit.registry import Content, Query, page
from dashboards.toolkit.widgets import (
    button_link,
    card,
    columns,
    notice,
    number,
    problem_list,
    table,
    title,
)
from sample_measurements import FINAL_DRIVE
from schemas.definitions import parse_toml
from schemas.problems import InputError

_SHAFTS, _FORMULAS = ("pinion", "wheel"), ("published", "palmgren")


@page("/final-drive", "assembly")
def final_drive(query: Query) -> Content:
    text = query.get("input") or FINAL_DRIVE.read_text(encoding="utf-8")
    direction = "reverse" if query.get("direction") == "reverse" else "forward"
    heading = title(
        t("drive_title"),
        button_link(t("backlash_title"), "/assembly"),
        under=None if "input" in query else t("drive_example"),
    )
    form = drive_form({})
    try:
        form = drive_form(parse_toml(text.encode(), ""))
        result = study_final_drive(parse_final_drive(text, "")).to_dict(language())
    except InputError as error:
        return [heading, problem_list(error.problems), card(None, form)]
    directions = {name: t(name) for name in ("forward", "reverse")}
    return [
        heading,
        filters(choice_filter("direction", t("direction"), directions, direction)),
        columns(*(_shaft(name, result[direction][name]) for name in _SHAFTS)),
        card(
            t("deflection", torque=number(result["torque"], 0)), _sweep(result["sweep"], direction)
        ),
        *(notice(f"{each['message']} {each['remedy']}") for each in result["warnings"]),
        card(t("drive_input"), form),
    ]


@action(FORM.name, "viewer")
def calculate(values: Values, query: Query) -> Done:
    text = tomli_w.dumps(drive_from(values))
    parse_final_drive(text, "")
    return Done(t("calculated"), url("/final-drive", input=text))


def _shaft(name: str, shaft: dict[str, Any]) -> Content:
    """Arrows show the tangential components; labels give the resultants."""
    bearings, force = shaft["bearings"], shaft["force"]["tangential"]
    loads = [(0, force, f"P {number(abs(force) / 1000, 1)}", RED)] + [
        (
            b["position"],
            -b["load"]["tangential"],
            f"{key} {number(b['load']['resultant'] / 1000, 1)}",
            BLUE,
        )
        for key, b in bearings.items()
    ]
    longest, places = max(abs(load[1]) for load in loads) or 1, [load[0] for load in loads]
    arrows = [
        {"x": x, "y": 0, "ax": 0, "ay": 65 * f / longest + (22 if f > 0 else -22),
         "text": f"{label} {t('kn')}",
         "arrowhead": 2, "arrowcolor": colour, "font": {"color": colour}}
        for x, f, label, colour in loads
    ]  # fmt: skip
    marker = {"symbol": ["diamond-tall", "square", "square"], "size": 16}
    axis = {
        "x": places,
        "y": [0, 0, 0],
        "mode": "lines+markers",
        "marker": marker,
        "line": {"color": INK, "width": 5},
    }
    rows = [
        [
            key,
            f"{number(b['load']['direction'], 0)}°",
            *(number(b["displacement"][f], 4) for f in _FORMULAS),
        ]
        for key, b in bearings.items()
    ]
    rows += [
        [t(what), "", *(number(shaft[what][f]["resultant"], 4) for f in _FORMULAS)]
        for what in ("offset", "tilt")
    ]
    span = axis_title(t("common.unit_mm"), range=[min(places) - 40, max(places) + 40])
    return card(
        t(name),
        graph([axis], 260, annotations=arrows, xaxis=span, yaxis={"visible": False}),
        table([t("bearing_mm"), t("direction"), *map(t, _FORMULAS)], rows),
    )


def _sweep(sweep: list[dict[str, Any]], direction: str) -> Content:
    traces = []
    for shaft, colour in zip(_SHAFTS, (BLUE, GREEN), strict=True):
        for formula, dash in zip(_FORMULAS, ("solid", "dash"), strict=True):
            rows = [
                row for row in sweep if (row["direction"], row["formula"]) == (direction, formula)
            ]
            points = {
                "x": [row["torque"] for row in rows],
                "y": [row[f"{shaft}_offset"] for row in rows],
            }
            style = {"mode": "lines", "line": {"color": colour, "dash": dash}}
            traces.append(points | style | {"name": f"{t(shaft)}, {t(formula)}"})
    return graph(
        traces, 300, showlegend=True, xaxis=axis_title(t("torque")), yaxis=axis_title(t("offset"))
    )
