"""A part's form: its standard's fields as boxes, and their values as a definition."""

import json
from typing import Any

import tomli_w
from dash import html

from acceptance.standards.form import FormField, form_fields
from dashboards.toolkit.context import language, t
from dashboards.toolkit.forms import Form, Values, integer_in, number_in
from dashboards.toolkit.registry import Content
from dashboards.toolkit.widgets import folded
from schemas.definitions import parse_toml

FORM = Form("part")
_AS_TOML = ("require", "limits", "uncertainty")


def fields_for(standard: str | None, source: str) -> list[Content]:
    own, fields = json.loads(source), form_fields(standard, language())
    drawing = tomli_w.dumps({key: own[key] for key in _AS_TOML if key in own})
    example = 'require = ["runout"]\n[limits]\nbore = { min = 34.99, max = 35.015, unit = "mm" }'
    more = [_box(field, own.get(field.key)) for field in fields if not field.basic]
    return [
        *(_box(field, own.get(field.key)) for field in fields if field.basic),
        folded(t("more_keys"), html.Div(more, className="fields")),
        FORM.lines("drawing", t("drawing_limits"), drawing, placeholder=example, rows=5),
    ]


def definition_from(values: Values, standard: str | None) -> dict[str, Any]:
    filled = (field for field in form_fields(standard, language()) if values.get(field.key))
    table = {field.key: _value(field, values) for field in filled}
    if standard:
        table["standard"] = standard
    return parse_toml(values["drawing"].encode(), t("drawing_limits")) | table


def _value(field: FormField, values: Values) -> Any:
    if field.kind == "integer":
        return integer_in(values, field.key, field.label)
    if field.kind == "number":
        return number_in(values, field.key, field.label)
    return True if field.kind == "boolean" else values[field.key]


def _box(field: FormField, value: Any) -> Content:
    key, label = field.key, field.label
    if field.kind == "boolean":
        return FORM.choice(key, label, {"yes": t("yes")}, "yes" if value else None, clearable=True)
    if field.choices:
        several = field.kind == "several"
        return FORM.choice(key, label, field.choices, value, clearable=True, multi=several)
    return FORM.text(key, label, "" if value is None else value, placeholder=field.example)
