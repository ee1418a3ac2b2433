"""A final drive's input as boxes. The page's address holds it in the form of the input file.

A key's path is its place in that file, such as `gears.pinion.teeth`. Its field in the form has the
same name, with colons for the dots.
"""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

from dash import html

from dashboards.toolkit.context import language, t
from dashboards.toolkit.forms import Form, Values, integer_in, number_in
from dashboards.toolkit.page_words import label_for
from dashboards.toolkit.registry import Content
from dashboards.toolkit.widgets import muted, precise

FORM = Form("final-drive")
_GEAR_KEYS = ("teeth", "mean_diameter", "cone_angle")
_BEARING_KEYS = ("rollers", "roller_length")
_DUTY_KEYS = ("share", "torque")
_LEAST_DUTY_ROWS = 4
_WHOLE_NUMBER_KEYS = ("teeth", "rollers", "steps")

_ANGLES = ("pressure_angle", "spiral_angle", "shaft_angle", "cone_angle")
_LENGTHS = (
    "mean_diameter",
    "overhang",
    "bearing_span",
    "distance_to_d",
    "distance_to_c",
    "roller_length",
    "rolling_radius",
)


def drive_form(drive: Mapping[str, Any]) -> Content:
    """Draw the form, filled in from a drive's input. The duty cycle always has a blank row."""
    cycle = _value_at(drive, "load.duty_cycle")
    filled_rows = len(cycle) if isinstance(cycle, list) else 0
    duties = range(1, max(_LEAST_DUTY_ROWS, filled_rows + 1) + 1)
    groups = {
        "gears": ("pressure_angle", "spiral_angle", "shaft_angle"),
        "gears.pinion": (*_GEAR_KEYS, "overhang", "bearing_span"),
        "gears.wheel": (*_GEAR_KEYS, "distance_to_d", "distance_to_c"),
        "bearings": [f"{bearing}.{key}" for bearing, key in product("ABCD", _BEARING_KEYS)],
        "load": ("torque",),
        "load.vehicle": ("dynamic_factor", "kerb_mass", "payload", "rolling_radius", "efficiency"),
        "load.duty_cycle": [f"{duty}.{key}" for duty, key in product(duties, _DUTY_KEYS)],
        "sweep": ("max_torque", "steps"),
    }
    fieldsets = [_fieldset(drive, group, keys) for group, keys in groups.items()]
    return FORM.around(t("calculate"), *fieldsets)


def drive_from(values: Values) -> dict[str, Any]:
    """Read the boxes that are filled in as the tables of a drive's input."""
    drive: dict[str, Any] = {"gears": {}, "bearings": {}, "load": {}}
    for field, text in values.items():
        if not text:
            continue
        *table_names, key = field.split(":")
        table = drive
        for name in table_names:
            table = table.setdefault(name, {})
        read = integer_in if key in _WHOLE_NUMBER_KEYS else number_in
        table[key] = read(values, field, label_for(field.replace(":", "."), language()))
    if cycle := drive["load"].get("duty_cycle"):
        drive["load"]["duty_cycle"] = list(cycle.values())
    return drive


def _fieldset(drive: Mapping[str, Any], group: str, keys: Sequence[str]) -> Content:
    legend = html.Legend(label_for(group.rpartition(".")[2], language()))
    hint = muted(t("one_load")) if group == "load" else None
    boxes = [_box(drive, group, key) for key in keys]
    return html.Fieldset([legend, html.Div([hint, *boxes], className="fields")], className="group")


def _box(drive: Mapping[str, Any], group: str, key: str) -> Content:
    """Draw one key's box. The key may begin with a bearing's letter or a duty's number."""
    path = f"{group}.{key}"
    owner, _, name = key.rpartition(".")
    words = [owner, label_for(name, language()), _unit_of(name)]
    value = _value_at(drive, path)
    text = precise(value, 10) if isinstance(value, int | float) else ""
    return FORM.number(path.replace(".", ":"), ", ".join(filter(None, words)), text)


def _unit_of(key: str) -> str:
    if key in _ANGLES:
        return "°"
    if key in _LENGTHS:
        return t("common.unit_mm")
    if key in ("kerb_mass", "payload"):
        return t("kg")
    if key in ("torque", "max_torque"):
        return t("newton_metres")
    return "%" if key == "share" else ""


def _value_at(drive: Mapping[str, Any], path: str) -> Any:
    """Find the value at a path, or None. The entries of a list are counted from 1."""
    value: Any = drive
    for step in path.split("."):
        if isinstance(value, list):
            value = {str(number): entry for number, entry in enumerate(value, 1)}
        if not isinstance(value, Mapping):
            return None
        value = value.get(step)
    return value
