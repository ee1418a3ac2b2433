"""The drawing's limits as rows of boxes, and those rows as keys of a definition."""

import re
from collections.abc import Mapping
from decimal import Decimal
from itertools import chain, count, takewhile
from typing import Any, NamedTuple

from dash import html

from acceptance.parts.drawing import Place, by_place, drawing_unit
from acceptance.parts.notation import about_nominal, limit_notation, parse_limit, size_notation
from dashboards.toolkit.context import language, t
from dashboards.toolkit.forms import Form, Values, integer_in, number_in
from dashboards.toolkit.registry import Content
from dashboards.toolkit.widgets import muted
from schemas.characteristics import CHARACTERISTICS, SIZES, name_of, symbol_of, with_section
from schemas.parts import DrawingLimit
from schemas.problems import refusal
from schemas.spelling import Label, parse_label, plain_section, split_unit
from schemas.units import MICROMETRE, canonical_unit, scale, unit_label

Definition = Mapping[str, Any]


class Row(NamedTuple):
    name: str = ""
    limit: str = ""
    unit: str = ""
    tooth_max: str = ""
    uncertainty: str = ""
    least_teeth: str = ""
    sections: str = ""
    is_required: bool = True


def rows_of(definition: Definition) -> dict[str, list[Row]]:
    """By the name that the definition uses: a row for each of its flanks and sections."""
    limits = definition.get("limits", {})
    uncertainty = definition.get("uncertainty", {})
    required = definition.get("require") or (() if definition.get("standard") else limits)
    rows: dict[str, list[Row]] = {}
    for name in dict.fromkeys([*limits, *required, *uncertainty]):
        key = parse_label(name).characteristic
        drawing = DrawingLimit(**limits.get(name, {}))
        for (flank, section), limit in by_place(drawing).items():
            place = f"{symbol_of(name, language())} {flank and t(f'common.{flank}')}".strip()
            row = _row(with_section(place, section), key, limit)
            if name in uncertainty and name not in rows:
                shown_in = "mm" if limit.nominal else drawing_unit(key, limit)
                amount = _converted(uncertainty[name], drawing_unit(key, drawing), shown_in)
                row = row._replace(uncertainty=_in_box(amount))
            rows.setdefault(name, []).append(row._replace(is_required=name in required))
    return rows


def _row(name: str, key: str, limit: DrawingLimit) -> Row:
    unit = ("" if key in CHARACTERISTICS else MICROMETRE) if limit.unit is None else limit.unit
    typed = limit_notation(limit.min, limit.max)
    tooth_max = limit.tooth_max
    if limit.nominal:
        least, most, tooth_max = (
            _converted(amount, drawing_unit(key, limit), "mm")
            for amount in (limit.min, limit.max, tooth_max)
        )
        typed = size_notation(limit.nominal, least, most)
        unit = "mm"
    return Row(
        name=name,
        limit=in_local_form(typed),
        unit=unit_label(canonical_unit(unit), language()),
        tooth_max=_in_box(tooth_max),
        least_teeth=str(limit.least_teeth or ""),
        sections=" ".join(map(plain_section, limit.require_sections or ())),
    )


def _converted(amount: Decimal | float | None, unit: str, into: str) -> Decimal | None:
    return None if amount is None else Decimal(str(amount)) * scale(unit) / scale(into)


def _in_box(amount: Decimal | None) -> str:
    return "" if amount is None else in_local_form(f"{amount:f}")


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
        if is_untouched and limit and limit.keys() == {"unit"}:
            continue  # a feature that a file offered, and that was given no limit
        if not is_untouched or (limit and limit.get("unit") == ""):
            limit, amount = _parsed(rows, name)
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
    rows = [Row(*(values.get(f"{name}-{n}", "") for name in Row._fields)) for n in numbers]
    if any(not row.name and any(row[1:-1]) for row in rows):
        raise refusal("part.row_without_name")
    return [row._replace(is_required=bool(row.is_required)) for row in rows if row.name]


def _named(row: Row) -> tuple[str, Label, str]:
    """The characteristic, the whole label, and any unit that was typed with it."""
    name, unit = split_unit(row.name, set_off=True)
    label = parse_label(name)
    feature, _, place = label.characteristic.partition(" @")
    if feature and place:  # of a general feature, such as a bore's top
        label = Label(feature, section=plain_section(place))
    return name if label.tooth else label.characteristic, label, unit


def _parsed(rows: list[Row], name: str) -> tuple[dict[str, Any], float | None]:
    """One characteristic's limit, with its flanks and sections, and its uncertainty."""
    key = _named(rows[0])[0]
    usual_unit = drawing_unit(key, None)
    limits: dict[Place, dict[str, Any]] = {}
    amounts = []
    for row in rows:
        # A stored feature may have an `@` in its very name.
        label = Label(name) if row.name == name else _named(row)[1]
        if (label.flank, label.section) in limits:
            raise refusal("parts.limit_twice", part="")
        limits[label.flank, label.section], typed_in = _limit_in(row)
        if (amount := _number(row, "uncertainty")) is not None:
            amounts.append((amount, typed_in))
    unit = limits.get(("", ""), {}).get("unit", usual_unit)
    table: dict[str, Any] = {}
    for (flank, section), limit in limits.items():
        if unit != usual_unit and limit.keys() & {"min", "max"}:
            limit.setdefault("unit", usual_unit)  # or it would take another row's
        if limit:
            place = table.setdefault(flank, {}) if flank else table
            if section:
                place = place.setdefault("sections", {}).setdefault(section, {})
            place |= limit
    return table, max((float(_converted(*each, unit) or 0) for each in amounts), default=None)


def _limit_in(row: Row) -> tuple[dict[str, Any], str]:
    """Read one row. Returns its keys, and the unit in which its numbers were typed."""
    key, _, named_unit = _named(row)
    typed_in = drawing_unit(key, None)
    limit: dict[str, Any] = {}
    if row.limit:
        typed = parse_limit(key, row.limit, row.unit or named_unit)
        limit = about_nominal(key, row.limit, typed) or typed._asdict()
        typed_in = typed.unit or typed_in
    elif row.unit:
        typed_in = canonical_unit(row.unit)
    stored_in = limit.get("unit") or drawing_unit(key, None)
    # A comma between two digits is a decimal one.
    sections = re.split(r"[\s;@]+|,(?![0-9])", row.sections)
    limit |= {
        "tooth_max": _converted(_number(row, "tooth_max"), typed_in, stored_in),
        "least_teeth": integer_in(row._asdict(), "least_teeth", _label(row, "least_teeth")),
        "require_sections": [plain_section(each) for each in sections if each] or None,
    }
    given = {name: value for name, value in limit.items() if value is not None}
    return {k: float(v) if isinstance(v, Decimal) else v for k, v in given.items()}, typed_in


def _number(row: Row, box: str) -> float | None:
    return number_in(row._asdict(), box, _label(row, box))


def _label(row: Row, box: str) -> str:
    return f"{row.name}, {t(f'part.row_{box}')}"


def in_local_form(number: object) -> str:
    return str(number).replace(".", "," if language() == "ru" else ".")
