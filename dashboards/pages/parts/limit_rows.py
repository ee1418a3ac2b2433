"""The drawing's limits as rows of boxes, and those rows as keys of a definition."""

from collections.abc import Mapping
from decimal import Decimal
from itertools import chain, count, takewhile
from typing import Any, NamedTuple

from dash import html

from acceptance.parts.drawing import by_place
from acceptance.parts.notation import about_nominal, limit_notation, parse_limit, size_notation
from dashboards.toolkit.context import language, t
from dashboards.toolkit.forms import Form, Values, number_in
from dashboards.toolkit.registry import Content
from dashboards.toolkit.widgets import muted
from schemas.characteristics import CHARACTERISTICS, SIZES, name_of, symbol_of, with_section
from schemas.parts import DrawingLimit
from schemas.problems import refusal
from schemas.spelling import Label, parse_label, split_unit
from schemas.units import MICROMETRE, canonical_unit, scale, unit_label

Definition = Mapping[str, Any]


class Row(NamedTuple):
    name: str = ""
    limit: str = ""
    unit: str = ""
    tooth_max: str = ""
    uncertainty: str = ""
    is_required: bool = True


def rows_of(own: Definition) -> dict[str, list[Row]]:
    """By the name that the definition uses: a row for each of its flanks and sections."""
    limits, uncertainty = own.get("limits", {}), own.get("uncertainty", {})
    required = own.get("require") or (() if own.get("standard") else limits)
    rows: dict[str, list[Row]] = {}
    for name in dict.fromkeys([*limits, *required, *uncertainty]):
        for (flank, section), limit in by_place(DrawingLimit(**limits.get(name, {}))).items():
            place = f"{symbol_of(name, language())} {flank and t(f'common.{flank}')}".strip()
            amount = "" if name in rows else in_local_form(uncertainty.get(name, ""))
            row = _row(with_section(place, section), parse_label(name).characteristic, limit)
            rows.setdefault(name, []).append(
                row._replace(uncertainty=amount, is_required=name in required)
            )
    return rows


def _row(name: str, key: str, limit: DrawingLimit) -> Row:
    unit = ("" if key in CHARACTERISTICS else MICROMETRE) if limit.unit is None else limit.unit
    typed = limit_notation(limit.min, limit.max)
    if limit.nominal:
        factor = Decimal(scale(canonical_unit(unit) or MICROMETRE)) / scale("mm")
        sides = [None if side is None else side * factor for side in (limit.min, limit.max)]
        typed, unit = size_notation(limit.nominal, *sides), "mm"
    tooth_max = "" if limit.tooth_max is None else limit.tooth_max
    return Row(
        name,
        in_local_form(typed),
        unit_label(canonical_unit(unit), language()),
        in_local_form(tooth_max),
    )


def limit_boxes(form: Form, own: Definition, blank_rows: int) -> Content:
    texts = Row._fields[:-1]
    rows = [html.Div([html.Span(t(f"part.row_{name}")) for name in Row._fields], className="names")]
    for n, row in enumerate([*chain(*rows_of(own).values()), *[Row()] * blank_rows]):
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
        for key in (*CHARACTERISTICS, *SIZES)
    ]
    heading = [html.H2(t("drawing_limits")), muted(t("part.limits_hint"))]
    return html.Div(
        [*heading, *rows, html.Datalist(known, id="characteristics")], className="limits"
    )


def limit_keys(values: Values, before: Definition, has_standard: bool) -> dict[str, Any]:
    """`limits`, `uncertainty` and `require`. Rows that were not touched stay as they are stored."""
    stored = rows_of(before)
    names = {row.name: name for name, rows in stored.items() for row in rows}
    typed: dict[str, list[Row]] = {}
    for row in _typed_rows(values):
        typed.setdefault(names.get(row.name) or _named(row)[0], []).append(row)
    limits, uncertainty, required = dict[str, Any](), dict[str, Any](), []
    for name, rows in typed.items():
        limit, amount = (before.get(key, {}).get(name) for key in ("limits", "uncertainty"))
        is_untouched = [row[:-1] for row in rows] == [row[:-1] for row in stored.get(name, ())]
        if is_untouched and limit and not rows[0].limit:
            continue  # a feature that a file offered, and that was given no limit
        if not is_untouched or (limit and limit.get("unit") == ""):
            limit, amount = _parsed(rows)
        limits |= {name: limit} if limit else {}
        uncertainty |= {} if amount is None else {name: amount}
        required += [name] * any(row.is_required for row in rows)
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


def _named(row: Row) -> tuple[str, Label, str]:
    """The characteristic, the whole label, and any unit that was typed with it."""
    name, unit = split_unit(row.name, set_off=True)
    label = parse_label(name)
    return name if label.tooth else label.characteristic, label, unit


def _parsed(rows: list[Row]) -> tuple[dict[str, Any], float | None]:
    """One characteristic's limit, with its flanks and sections, and its uncertainty."""
    table: dict[str, Any] = {}
    amounts, places = [], set()
    for row in rows:
        key, label, unit = _named(row)
        tooth_max, amount = (
            number_in(row._asdict(), box, f"{row.name}, {t(f'part.row_{box}')}")
            for box in ("tooth_max", "uncertainty")
        )
        if (label.flank, label.section) in places:
            raise refusal("parts.limit_twice", part="")
        places.add((label.flank, label.section))
        amounts += [] if amount is None else [amount]
        limit: dict[str, Any] = {"tooth_max": tooth_max}
        if row.limit:
            *sides, own_unit = typed = parse_limit(key, row.limit, row.unit or unit)
            sizes: dict[str, Any] = dict(zip(("min", "max"), sides, strict=True)) | {
                "unit": own_unit
            }
            sizes = about_nominal(key, row.limit, typed) or sizes
            limit |= {k: float(v) if isinstance(v, Decimal) else v for k, v in sizes.items()}
        if limit := {k: v for k, v in limit.items() if v is not None}:
            own = table.setdefault(label.flank, {}) if label.flank else table
            own = (
                own.setdefault("sections", {}).setdefault(label.section, {})
                if label.section
                else own
            )
            own |= limit
    return table, max(amounts, default=None)


def in_local_form(number: object) -> str:
    return str(number).replace(".", "," if language() == "ru" else ".")
