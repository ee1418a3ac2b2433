"""The paper of a gauge study."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from acceptance.reports.paper import Line, Paper, Plot, Table, worded_facts
from schemas.messages import say
from spc.agreement import AgreementStudy
from spc.gauge_results import AnyStudy, gauge_figures, gauge_rating, method_of
from spc.gauge_rr import GaugeStudy
from spc.gauge_type1 import Type1Study

TONES: dict[str, Any] = {
    "capable": "good",
    "marginal": "open",
    "undecided": "open",
    "not_capable": "bad",
}
Columns = Mapping[str, Sequence[Any]]


def gauge_paper(study: AnyStudy, about: Mapping[str, Any], columns: Columns, lang: str) -> Paper:
    """`about` has the facts by name, and `columns` the readings."""
    rating = gauge_rating(study)
    figures = [
        [say(f"papers.gauge_{name}", lang), _short(x)] for name, x in gauge_figures(study).items()
    ]
    headings = [say("papers.figure", lang), say("papers.value", lang)]
    note = say(
        "papers.agreement_thresholds"
        if isinstance(study, AgreementStudy)
        else "papers.gauge_thresholds",
        lang,
    )
    rows = [[n, *row] for n, row in enumerate(zip(*columns.values(), strict=True), 1)]
    names = ["№", *(say(f"papers.{name}", lang) for name in columns)]
    return Paper(
        say("papers.gauge_study", lang),
        worded_facts([*about.items(), ("method", method_of(study))], lang),
        [
            Table(say("papers.figures", lang), headings, figures, note),
            *_details(study, about, columns, lang),
            Table(
                say("papers.values", lang), names, rows, printed_columns=2 if len(names) > 4 else 3
            ),
        ],
        say(f"control.gauge_{rating}", lang),
        TONES[rating],
        [each.text(lang) for each in study.warnings],
        is_signed=True,
    )


def appraisal_table(study: AgreementStudy, lang: str) -> Table:
    names = list(asdict(study.overall))
    rows = [[name, *map(_short, asdict(own).values())] for name, own in study.operators.items()]
    headings = [
        say("papers.operator", lang),
        *(say(f"papers.gauge_{name}", lang) for name in names),
    ]
    return Table(say("papers.by_operator", lang), headings, rows)


def _short(figure: float | None) -> float | None:
    if not isinstance(figure, float):
        return figure
    return round(float(f"{figure:.3g}"), 6) if abs(figure) < 0.1 else round(figure, 3)


def _details(
    study: AnyStudy, about: Mapping[str, Any], columns: Columns, lang: str
) -> Iterator[Table | list[Plot]]:
    if isinstance(study, AgreementStudy):
        yield appraisal_table(study, lang)
        return
    values = np.array(columns["value"], float)
    if isinstance(study, Type1Study):
        ends, reference = [1, len(values)], about["reference"]
        band = reference + about["tolerance_width"] * np.repeat([-0.1, np.nan, 0.1], [2, 1, 2])
        lines = [
            Line(say("papers.reference", lang), "center", ends, [reference] * 2),
            Line(say("papers.tenth_of_tolerance", lang), "tolerance", [*ends, np.nan, *ends], band),
            Line("", "joined", np.arange(1, len(values) + 1), values),
        ]
        yield [
            Plot(
                say("papers.readings", lang),
                say("papers.number", lang),
                say("papers.value", lang),
                lines,
            )
        ]
        return
    yield [_by(name, columns, values, lang) for name in ("part", "operator")]
    yield from _anova(study, lang)


def _by(name: str, columns: Columns, values: np.ndarray, lang: str) -> Plot:
    groups = list(dict.fromkeys(columns[name]))
    at = np.array([groups.index(each) + 1 for each in columns[name]])
    means = [np.nanmean(values[at == n]) for n in range(1, len(groups) + 1)]
    lines = [
        Line("", "dots", at, values),
        Line(say("papers.mean", lang), "center", np.unique(at), means),
    ]
    ticks = [(float(n), str(each)[:10]) for n, each in enumerate(groups, 1)]
    title, across, up = (say(f"papers.{x}", lang) for x in (f"by_{name}", name, "value"))
    return Plot(title, across, up, lines, ticks[:: 1 + len(ticks) // 13])


def _anova(study: GaugeStudy, lang: str) -> Iterator[Table]:
    if study.anova:
        sources = (study.anova.pooled or study.anova.full).items()
        rows = [
            [say(f"papers.source_{name}", lang), *map(_short, asdict(row).values())]
            for name, row in sources
        ]
        headings = [say("papers.source", lang), "df", "SS", "MS", "F", "p"]
        yield Table(say("spc.method_anova", lang).capitalize(), headings, rows)
