"""A final drive's input as boxes. The page's address holds it in the form of the input file."""

from collections.abc import Mapping
from functools import reduce
from typing import Any

from dash import html

from dashboards.toolkit.context import language, t
from dashboards.toolkit.forms import Form, Values, integer_in, number_in
from dashboards.toolkit.page_words import label_for
from dashboards.toolkit.registry import Content
from dashboards.toolkit.widgets import muted, precise

FORM = Form("final-drive")
_GEAR = ("teeth", "mean_diameter", "cone_angle")
_BEARING, _DUTY = ("rollers", "roller_length"), ("share", "torque")
_DUTIES = 4
_WHOLE = ("teeth", "rollers", "steps")
_UNITS = {
    "°": "pressure_angle spiral_angle shaft_angle cone_angle",
    "common.unit_mm": "mean_diameter overhang bearing_span distance_to_d distance_to_c "
    "roller_length rolling_radius",
    "pages.kg": "kerb_mass payload",
    "pages.newton_metres": "torque max_torque",
    "%": "share",
}
_UNIT_OF = {key: unit for unit, keys in _UNITS.items() for key in keys.split()}


def drive_form(drive: Mapping[str, Any]) -> Content:
    cycle = _at(drive, "load.duty_cycle")
    duties = range(1, max(_DUTIES, len(cycle) + 1 if isinstance(cycle, list) else 0) + 1)
    groups = {
        "gears": ("pressure_angle", "spiral_angle", "shaft_angle"),
        "gears.pinion": (*_GEAR, "overhang", "bearing_span"),
        "gears.wheel": (*_GEAR, "distance_to_d", "distance_to_c"),
        "bearings": [f"{name}.{key}" for name in "ABCD" for key in _BEARING],
        "load": ("torque",),
        "load.vehicle": ("dynamic_factor", "kerb_mass", "payload", "rolling_radius", "efficiency"),
        "load.duty_cycle": [f"{number}.{key}" for number in duties for key in _DUTY],
        "sweep": ("max_torque", "steps"),
    }
    return FORM.around(t("calculate"), *(_group(drive, *each) for each in groups.items()))


def drive_from(values: Values) -> dict[str, Any]:
    drive: dict[str, Any] = {"gears": {}, "bearings": {}, "load": {}}
    for field in filter(values.get, values):
        *tables, key = field.split(":")
        label = label_for(field.replace(":", "."), language())
        own = reduce(lambda table, name: table.setdefault(name, {}), tables, drive)
        own[key] = (integer_in if key in _WHOLE else number_in)(values, field, label)
    if cycle := drive["load"].get("duty_cycle"):
        drive["load"]["duty_cycle"] = list(cycle.values())
    return drive


def _group(drive: Mapping[str, Any], path: str, keys: Any) -> Content:
    boxes = []
    for key in keys:
        *place, name = key.split(".")
        unit, value = _UNIT_OF.get(name, ""), _at(drive, f"{path}.{key}")
        words = [*place, label_for(name, language()), t(unit) if "." in unit else unit]
        text = precise(value, 10) if isinstance(value, int | float) else ""
        boxes.append(
            FORM.number(f"{path}.{key}".replace(".", ":"), ", ".join(filter(None, words)), text)
        )
    legend = html.Legend(label_for(path.rpartition(".")[2], language()))
    hint = muted(t("one_load")) if path == "load" else None
    return html.Fieldset([legend, html.Div([hint, *boxes], className="fields")], className="group")


def _at(table: Any, path: str) -> Any:
    """People count the entries of a list from 1."""
    for step in path.split("."):
        table = {str(n): x for n, x in enumerate(table, 1)} if isinstance(table, list) else table
        table = table.get(step) if isinstance(table, Mapping) else None
    return table
