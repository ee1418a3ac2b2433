"""A bevel final drive: its shafts with their loads, and deflection against torque."""

from typing import Any, NamedTuple

import tomli_w

from acceptance.assembly import parse_final_drive, study_final_drive
from dashboards.pages.assembly.drive_form import FORM, drive_form, drive_from
from dashboards.toolkit.context import language, t, url
from dashboards.toolkit.forms import Done, Values, action, choice_filter, filters
from dashboards.toolkit.plotting import BLUE, GREEN, INK, RED, Trace, axis_title, graph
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
from schemas.definitions.toml_files import parse_toml
from schemas.problems import InputError

_SHAFT_COLOURS = {"pinion": BLUE, "wheel": GREEN}
_FORMULA_DASHES = {"published": "solid", "palmgren": "dash"}
_SHAFTS = tuple(_SHAFT_COLOURS)
_FORMULAS = tuple(_FORMULA_DASHES)  # for the displacement of a bearing
_SHORTEST_ARROW = 22  # pixels
_LONGEST_ARROW = 87
_AXIS_MARGIN = 40  # mm


class _Load(NamedTuple):
    """A force on a shaft, as it is drawn."""

    position: float  # along the shaft, in mm from the gear
    tangential: float  # in newtons; it sets the arrow's length and side
    label: str
    colour: str


@page("/final-drive", "assembly")
def final_drive(query: Query) -> Content:
    """Draw the study of the drive that the address holds, or else of the example."""
    text = query.get("input") or FINAL_DRIVE.read_text(encoding="utf-8")
    direction = "reverse" if query.get("direction") == "reverse" else "forward"
    heading = title(
        t("drive_title"),
        button_link(t("backlash_title"), "/assembly"),
        under=None if "input" in query else t("drive_example"),
    )
    drive: dict[str, Any] = {}  # the form stays empty if the text is not even TOML
    try:
        drive = parse_toml(text.encode(), "")
        study = study_final_drive(parse_final_drive(text, "")).to_dict(language())
    except InputError as error:
        return [heading, problem_list(error.problems), card(None, drive_form(drive))]

    directions = {name: t(name) for name in ("forward", "reverse")}
    sweep_heading = t("deflection", torque=number(study["torque"], 0))
    return [
        heading,
        filters(choice_filter("direction", t("direction"), directions, direction)),
        columns(*(_shaft_card(name, study[direction][name]) for name in _SHAFTS)),
        card(sweep_heading, _sweep_chart(study["sweep"], direction)),
        *(notice(f"{warning['message']} {warning['remedy']}") for warning in study["warnings"]),
        card(t("drive_input"), drive_form(drive)),
    ]


@action(FORM.name, "viewer")
def calculate(values: Values, query: Query) -> Done:
    """Check the form's drive, and open the address that holds it."""
    text = tomli_w.dumps(drive_from(values))
    parse_final_drive(text, "")
    return Done(t("calculated"), url("/final-drive", input=text))


def _shaft_card(name: str, shaft: dict[str, Any]) -> Content:
    return card(t(name), _shaft_diagram(_loads_on(shaft)), _displacement_table(shaft))


def _loads_on(shaft: dict[str, Any]) -> list[_Load]:
    """List the gear's force, then the bearings' loads, which are labelled by their resultants."""
    force = shaft["force"]["tangential"]
    loads = [_Load(0, force, f"P {_kilonewtons(abs(force))}", RED)]
    for letter, bearing in shaft["bearings"].items():
        load = bearing["load"]
        label = f"{letter} {_kilonewtons(load['resultant'])}"
        loads.append(_Load(bearing["position"], -load["tangential"], label, BLUE))
    return loads


def _kilonewtons(newtons: float) -> str:
    return f"{number(newtons / 1000, 1)} {t('kn')}"


def _shaft_diagram(loads: list[_Load]) -> Content:
    """Draw the shaft as a line through its gear and its two bearings, with an arrow at each."""
    positions = [load.position for load in loads]
    shaft_line = {
        "x": positions,
        "y": [0, 0, 0],
        "mode": "lines+markers",
        "marker": {"symbol": ["diamond-tall", "square", "square"], "size": 16},
        "line": {"color": INK, "width": 5},
    }
    largest = max(abs(load.tangential) for load in loads) or 1
    extent = [min(positions) - _AXIS_MARGIN, max(positions) + _AXIS_MARGIN]
    return graph(
        [shaft_line],
        260,
        annotations=[_arrow(load, largest) for load in loads],
        xaxis=axis_title(t("common.unit_mm"), range=extent),
        yaxis={"visible": False},
    )


def _arrow(load: _Load, largest: float) -> dict[str, Any]:
    stub = _SHORTEST_ARROW if load.tangential > 0 else -_SHORTEST_ARROW
    growth = (_LONGEST_ARROW - _SHORTEST_ARROW) * load.tangential / largest
    return {
        "x": load.position,
        "y": 0,
        "ax": 0,
        "ay": growth + stub,
        "text": load.label,
        "arrowhead": 2,
        "arrowcolor": load.colour,
        "font": {"color": load.colour},
    }


def _displacement_table(shaft: dict[str, Any]) -> Content:
    """List each bearing's displacement, and the gear's offset and tilt, by each formula."""
    rows = []
    for letter, bearing in shaft["bearings"].items():
        direction = number(bearing["load"]["direction"], 0)
        amounts = [number(bearing["displacement"][formula], 4) for formula in _FORMULAS]
        rows.append([letter, f"{direction}°", *amounts])
    for quantity in ("offset", "tilt"):
        amounts = [number(shaft[quantity][formula]["resultant"], 4) for formula in _FORMULAS]
        rows.append([t(quantity), "", *amounts])
    return table([t(name) for name in ("bearing_mm", "direction", *_FORMULAS)], rows)


def _sweep_chart(sweep: list[dict[str, Any]], direction: str) -> Content:
    """Draw each gear's offset against the torque, by each formula."""
    in_direction = [step for step in sweep if step["direction"] == direction]
    traces: list[Trace] = []
    for shaft in _SHAFTS:
        traces += [_sweep_line(in_direction, shaft, formula) for formula in _FORMULAS]
    return graph(
        traces, 300, showlegend=True, xaxis=axis_title(t("torque")), yaxis=axis_title(t("offset"))
    )


def _sweep_line(sweep: list[dict[str, Any]], shaft: str, formula: str) -> Trace:
    steps = [step for step in sweep if step["formula"] == formula]
    return {
        "x": [step["torque"] for step in steps],
        "y": [step[f"{shaft}_offset"] for step in steps],
        "mode": "lines",
        "line": {"color": _SHAFT_COLOURS[shaft], "dash": _FORMULA_DASHES[formula]},
        "name": f"{t(shaft)}, {t(formula)}",
    }
