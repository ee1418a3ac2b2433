"""The drawing's limits as rows of boxes, and those rows as keys of a definition."""

from collections.abc import Mapping
from itertools import count, takewhile
from typing import Any, NamedTuple

from dash import html

from acceptance.parts.notation import limit_notation, parse_limit
from dashboards.toolkit.context import language, t
from dashboards.toolkit.forms import Form, Values, number_in
from dashboards.toolkit.registry import Content
from dashboards.toolkit.widgets import muted
from schemas.characteristics import CHARACTERISTICS, name_of, symbol_of
from schemas.problems import refusal
from schemas.spelling import parse_label, split_unit
from schemas.units import MICROMETRE, canonical_unit, unit_label

Definition = Mapping[str, Any]


class Row(NamedTuple):
    name: str = ""
    limit: str = ""
    unit: str = ""
    tooth_max: str = ""
    uncertainty: str = ""
    is_required: bool = True


def rows_of(own: Definition) -> dict[str, Row]:
    """By the name that the definition uses."""
    limits, uncertainty = own.get("limits", {}), own.get("uncertainty", {})
    required = own.get("require") or (() if own.get("standard") else limits)
    rows = {}
    for name in dict.fromkeys([*limits, *required, *uncertainty]):
        limit, key = limits.get(name, {}), parse_label(name).characteristic
        unit = limit.get("unit", "" if key in CHARACTERISTICS else MICROMETRE)
        rows[name] = Row(
            symbol_of(name, language()),
            in_local_form(limit_notation(limit.get("min"), limit.get("max"))),
            unit_label(canonical_unit(unit), language()),
            in_local_form(limit.get("tooth_max", "")),
            in_local_form(uncertainty.get(name, "")),
            name in required,
        )
    return rows


def limit_boxes(form: Form, own: Definition, blank_rows: int) -> Content:
    texts = Row._fields[:-1]
    rows = [html.Div([html.Span(t(f"part.row_{name}")) for name in Row._fields], className="names")]
    for n, row in enumerate([*rows_of(own).values(), *[Row()] * blank_rows]):
        extra: dict[str, Any] = {
            "name": {"list": "characteristics"},
            "limit": {"placeholder": "" if n else t("part.limit_example")},
        }
        boxes = [
            form.text(
                f"{name}-{n}", f"{t(f'part.row_{name}')} {n + 1}", text, **extra.get(name, {})
            )
            for name, text in zip(texts, row, strict=False)
        ]
        label = html.Span(f"{t('part.row_is_required')} {n + 1}", className="unseen")
        rows.append(html.Div([*boxes, form.tick(f"is_required-{n}", label, row.is_required)]))
    known = [
        html.Option(name_of(key, language()), value=symbol_of(key, language()))
        for key in CHARACTERISTICS
    ]
    heading = [html.H2(t("drawing_limits")), muted(t("part.limits_hint"))]
    return html.Div(
        [*heading, *rows, html.Datalist(known, id="characteristics")], className="limits"
    )


def limit_keys(values: Values, before: Definition, has_standard: bool) -> dict[str, Any]:
    """`limits`, `uncertainty` and `require`. A row that was not touched stays as it is stored."""
    untouched = {row[:-1]: name for name, row in rows_of(before).items()}
    limits, uncertainty, required = dict[str, Any](), dict[str, Any](), []
    for row in _typed_rows(values):
        name = untouched.get(row[:-1], "")
        limit, amount = (before.get(key, {}).get(name) for key in ("limits", "uncertainty"))
        if limit and not row.limit:
            continue  # a feature that a file offered, and that was given no limit
        if not name or (limit and limit.get("unit") == ""):
            name, limit, amount = _parsed(row)
        if name in limits:
            raise refusal("parts.limit_twice", part="")
        limits |= {name: limit} if limit else {}
        uncertainty |= {} if amount is None else {name: amount}
        required += [name] * row.is_required
    if set(required) == set(earlier := before.get("require", ())):
        required = list(earlier)
    elif not has_standard and set(required) == set(limits):
        required = []  # with no standard, that means all of them
    keys = {"limits": limits, "uncertainty": uncertainty, "require": required}
    return {key: value for key, value in keys.items() if value}


def _typed_rows(values: Values) -> list[Row]:
    numbers = takewhile(lambda n: f"name-{n}" in values, count())
    rows = [Row(*(values[f"{name}-{n}"] for name in Row._fields)) for n in numbers]
    if any(not row.name and any(row[1:-1]) for row in rows):
        raise refusal("part.row_without_name")
    return [row._replace(is_required=bool(row.is_required)) for row in rows if row.name]


def _parsed(row: Row) -> tuple[str, dict[str, Any] | None, float | None]:
    name, unit = split_unit(row.name, set_off=True)
    label = parse_label(name)
    name = name if label.flank or label.tooth else label.characteristic
    tooth_max, amount = (
        number_in(row._asdict(), box, f"{row.name}, {t(f'part.row_{box}')}")
        for box in ("tooth_max", "uncertainty")
    )
    limit: dict[str, Any] = {"tooth_max": tooth_max}
    if row.limit:
        least, most, own_unit = parse_limit(name, row.limit, row.unit or unit)
        sides = {"min": least, "max": most}
        limit |= {k: float(v) for k, v in sides.items() if v is not None} | {"unit": own_unit}
    return name, {k: v for k, v in limit.items() if v is not None}, amount


def in_local_form(number: object) -> str:
    return str(number).replace(".", "," if language() == "ru" else ".")
