"""A part's form: its standard's fields as boxes, and their values as a definition."""

from itertools import chain
from typing import Any

from dash import html

from acceptance.standards import find_standard
from acceptance.standards.form import FormField, form_fields
from acceptance.verdicts.checks import clause_text
from dashboards.pages.parts.capability_rows import capability_keys, capability_words
from dashboards.pages.parts.k_chart_boxes import k_chart_keys, k_chart_words
from dashboards.pages.parts.limit_rows import Definition, in_local_form, limit_keys, rows_of
from dashboards.toolkit.context import language, t
from dashboards.toolkit.forms import Form, Values, integer_in, number_in
from dashboards.toolkit.registry import Content
from dashboards.toolkit.widgets import folded

FORM = Form("part")


def fields_for(standard: str | None, own: Definition) -> list[Content]:
    fields = form_fields(standard, language())
    more = [_box(field, own.get(field.key)) for field in fields if not field.basic]
    return [
        *(_box(field, own.get(field.key)) for field in fields if field.basic),
        folded(t("more_keys"), html.Div(more, className="fields")),
    ]


def definition_from(values: Values, standard: str | None, before: Definition) -> dict[str, Any]:
    filled = (field for field in form_fields(standard, language()) if values.get(field.key))
    table = {field.key: _value(field, values) for field in filled}
    if standard:
        table["standard"] = standard
    return (
        limit_keys(values, before, bool(standard))
        | capability_keys(values, before)
        | k_chart_keys(values)
        | table
    )


def in_words(own: Definition) -> dict[str, str]:
    """What a definition says, by the label of each box."""
    standard = find_standard(own["standard"]) if "standard" in own else None
    words = {t("standard"): clause_text(standard.name if standard else "drawing", language())}
    for field in form_fields(standard.name if standard else None, language()):
        if (value := own.get(field.key)) is not None and value is not False:
            shown = [t("yes")] if value is True else value if isinstance(value, list) else [value]
            words[field.label] = ", ".join(field.choices.get(x, str(x)) for x in shown)
    for row in chain(*rows_of(own).values()):
        said = [
            f"{row.limit} {row.unit}".strip() if row.limit else "",
            row.tooth_max and f"{t('part.row_tooth_max')} {row.tooth_max}".lower(),
            row.uncertainty and f"{t('part.row_uncertainty')} {row.uncertainty}".lower(),
            row.least_teeth and f"{t('part.row_least_teeth')} {row.least_teeth}".lower(),
            row.sections and f"{t('part.row_sections')} {row.sections}".lower(),
            t("part.row_is_required").lower() * row.is_required,
        ]
        words[row.name] = ", ".join(filter(None, said))
    return words | capability_words(own) | k_chart_words(own)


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
    texts = ["" if value is None else value, field.example]
    text, example = map(in_local_form if field.kind == "number" else str, texts)
    return FORM.text(key, label, text, placeholder=example)
