"""A part's form, made from its standard's own model, so a new standard needs no page of its own."""

import json
import types
import typing
from typing import Any, Literal

import tomli_w
from dash import html

from acceptance.standards import find_standard
from dashboards.context import t
from dashboards.forms import Form, Values, integer_in, number_in
from dashboards.registry import Content
from dashboards.widgets import folded
from schemas.definitions import parse_toml
from schemas.parts import Part

FORM = Form("part")
_AS_TOML = ("require", "limits", "uncertainty")
_ALWAYS_SHOWN = (
    "name",
    "accuracy",
    "module",
    "teeth",
    "helix_angle",
    "face_width",
    "length",
    "mating",
    "kind",
)


def fields_for(standard: str | None, source: str) -> list[Content]:
    own = json.loads(source)
    boxes = {
        key: _box(key, label, kind, own.get(key)) for key, (label, kind) in _keys(standard).items()
    }
    drawing = tomli_w.dumps({key: own[key] for key in _AS_TOML if key in own})
    example = 'require = ["runout"]\n[limits]\nbore = { min = 34.99, max = 35.015, unit = "mm" }'
    more = [box for key, box in boxes.items() if key not in _ALWAYS_SHOWN]
    return [
        *(boxes[key] for key in _ALWAYS_SHOWN if key in boxes),
        folded(t("more_keys"), html.Div(more, className="fields")),
        FORM.lines("drawing", t("drawing_limits"), drawing, placeholder=example, rows=5),
    ]


def definition_from(values: Values, standard: str | None) -> dict[str, Any]:
    table: dict[str, Any] = {"standard": standard} if standard else {}
    for key, (label, kind) in _keys(standard).items():
        value = values.get(key)
        if not value:
            continue
        if kind is bool:
            table[key] = True
        elif kind is int:
            table[key] = integer_in(values, key, label)
        else:
            table[key] = (
                value if kind is str or typing.get_origin(kind) else number_in(values, key, label)
            )
    return parse_toml(values["drawing"].encode(), t("drawing_limits")) | table


def _keys(standard: str | None) -> dict[str, tuple[str, Any]]:
    found = find_standard(standard or "")
    return {
        key: (
            t(f"{found.topic if found and key not in Part.model_fields else 'pages'}.key_{key}"),
            _bare(field.annotation),
        )
        for key, field in (found.part_model if found else Part).model_fields.items()
        if key not in ("standard", *_AS_TOML)
    }


def _bare(annotation: Any) -> Any:
    """The type without its constraints, and without `| None`."""
    while typing.get_origin(annotation) in (typing.Annotated, typing.Union, types.UnionType):
        annotation = typing.get_args(annotation)[0]
    return annotation


def _box(key: str, label: str, kind: Any, value: Any) -> Content:
    if kind is bool:
        return FORM.choice(key, label, {"yes": t("yes")}, "yes" if value else None, clearable=True)
    several = typing.get_origin(kind) is tuple
    kind = typing.get_args(kind)[0] if several else kind
    if typing.get_origin(kind) is Literal:
        choices = {
            c: t(f"common.{c}") if c in ("left", "right") else c for c in typing.get_args(kind)
        }
        return FORM.choice(key, label, choices, value, clearable=True, multi=several)
    return FORM.text(key, label, "" if value is None else value)
