"""A part's capability targets and distributions, as rows of boxes."""

from itertools import count, takewhile
from typing import Any

from dash import html

from dashboards.pages.parts.limit_rows import Definition, in_local_form
from dashboards.toolkit.context import language, t
from dashboards.toolkit.forms import Form, Values, number_in
from dashboards.toolkit.registry import Content
from dashboards.toolkit.widgets import folded, muted
from schemas.characteristics import symbol_of
from schemas.distributions import DISTRIBUTIONS
from schemas.problems import refusal
from schemas.spelling import parse_label

_BLANK_ROWS = 3


def capability_boxes(form: Form, own: Definition) -> Content:
    fits = {name: t(f"spc.distribution_{name}") for name in DISTRIBUTIONS if name != "auto"}
    rows = []
    blank: tuple[str, Definition] = ("", {})
    for n, (name, terms) in enumerate([*own.get("capability", {}).items(), *[blank] * _BLANK_ROWS]):
        fit = terms.get("distribution") if terms.get("distribution") in fits else None
        boxes = [
            form.text(
                f"studied-{n}",
                f"{t('part.studied')} {n + 1}",
                symbol_of(name, language()),
                list="characteristics",
            ),
            form.choice(
                f"distribution-{n}",
                f"{t('distribution')} {n + 1}",
                fits,
                fit,
                clearable=True,
                placeholder=t("best_fit"),
            ),
            form.number(
                f"target-{n}",
                f"{t('papers.target')} {n + 1}",
                in_local_form(terms.get("target", "")),
                placeholder=in_local_form(1.33),
            ),
        ]
        rows.append(html.Div(boxes, className="fields"))
    return folded(
        t("capability"), muted(t("part.capability_hint")), *rows, open="capability" in own
    )


def capability_keys(values: Values, before: Definition) -> dict[str, Any]:
    """A characteristic keeps the name that it is stored under."""
    stored = {symbol_of(name, language()): name for name in before.get("capability", {})}
    found = {}
    for n in takewhile(lambda n: f"studied-{n}" in values, count()):
        target = number_in(values, f"target-{n}", t("papers.target"))
        terms = {"distribution": values[f"distribution-{n}"] or None, "target": target}
        if terms := {key: value for key, value in terms.items() if value is not None}:
            if not (name := values[f"studied-{n}"]):
                raise refusal("part.row_without_name")
            found[stored.get(name) or parse_label(name).characteristic] = terms
    return {"capability": found} if found else {}


def capability_words(own: Definition) -> dict[str, str]:
    words = {}
    for name, terms in own.get("capability", {}).items():
        fit = terms.get("distribution", "auto")
        said = [
            "" if fit == "auto" else t(f"spc.distribution_{fit}"),
            in_local_form(terms.get("target", "")),
        ]
        words[f"{t('capability')}, {symbol_of(name, language())}"] = ", ".join(filter(None, said))
    return words
