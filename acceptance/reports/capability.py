"""A machine study or an initial process study, and its paper."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from acceptance.reports.batch.wording import as_figure
from acceptance.reports.paper import Paper, Table, worded_facts
from acceptance.reports.plots import control_plot, histogram_plot, probability_plot
from schemas.columns import Array
from schemas.messages import say
from schemas.problems import Problem
from schemas.units import format_number, unit_label
from spc.capability import Capability
from spc.histogram import model_of
from spc.study import Study

_TONES: dict[str, Any] = {"capable": "good", "unproven": "open", "not_capable": "bad"}
_NAMES = {
    "machine": {"pp": "Cm", "ppk": "Cmk", "cp": "Cp", "cpk": "Cpk"},
    "process": {"pp": "Pp", "ppk": "Ppk", "cp": "Cp", "cpk": "Cpk"},
}


class Tolerance(NamedTuple):
    least: float | None
    most: float | None
    unit: str

    def text(self, lang: str) -> str:
        sides = (("≥", self.least), ("≤", self.most))
        limits = ", ".join(f"{sign} {format_number(x, lang)}" for sign, x in sides if x is not None)
        return f"{limits} {unit_label(self.unit, lang)}" if limits else "—"


@dataclass(frozen=True, eq=False)
class CapabilityStudy:
    kind: str  # machine or process
    about: Sequence[tuple[str, Any]]  # each fact's name, and its text or something that has one
    gears: Sequence[str]
    values: Array
    unit: str
    tolerance: tuple[float | None, float | None]
    zero_bounded: bool
    study: Study
    capability: Capability
    faults: tuple[Problem, ...]  # of the sample, which keep it from proving anything

    @property
    def rating(self) -> str:
        rating = self.capability.rating
        return "unproven" if rating == "capable" and self.faults else rating

    @property
    def warnings(self) -> tuple[Problem, ...]:
        return (*self.faults, *self.capability.reservations)

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        figures = self.study.to_dict(lang)["capability"]
        if self.kind == "machine":
            figures |= {"cm": figures["pp"], "cmk": figures["ppk"]}
        warnings = [each.to_dict(lang) for each in self.warnings]
        lsl, usl = self.tolerance
        own = {"kind": self.kind, "lsl": lsl, "usl": usl, "rating": self.rating}
        return figures | own | {"warnings": warnings}

    def paper(self, lang: str) -> Paper:
        result, unit = self.capability, unit_label(self.unit, lang)
        charts = filter(None, (self.study.chart, self.study.spread_chart))
        model = model_of(result)
        index, target = _NAMES[self.kind]["ppk"], format_number(result.target, lang, 2)
        found = _rounded_down(result.ppk.value, lang) if result.ppk else "—"
        limits = Tolerance(*self.tolerance, self.unit)
        facts = [*self.about, ("tolerance", limits), ("target", f"{index} ≥ {target}")]
        decimals = next(
            (n for n in range(8) if np.allclose(self.values.round(n), self.values, 0, 1e-9)), 8
        )
        numbered = list(
            zip(
                range(1, len(self.values) + 1),
                self.gears,
                (as_figure(x, decimals) for x in self.values),
                strict=True,
            )
        )
        headings = ["№", say("papers.gear", lang), unit or say("papers.value", lang)]
        return Paper(
            say(f"papers.{self.kind}_study", lang),
            worded_facts(facts, lang),
            [
                self._indices(lang),
                [
                    histogram_plot(
                        self.values, model, self.zero_bounded, unit, self.tolerance, lang
                    ),
                    probability_plot(self.values, model, unit, self.tolerance, lang),
                ],
                *([control_plot(each, unit, self.tolerance, lang)] for each in charts),
                self._figures(lang, unit),
                Table(say("papers.values", lang), headings, numbered, printed_columns=3),
            ],
            f"{say(f'spc.rating_{self.rating}', lang)}: {index} {found}",
            _TONES[self.rating],
            [each.text(lang) for each in self.warnings],
            is_signed=True,
        )

    def _indices(self, lang: str) -> Table:
        result, rows = self.capability, []
        for key, name in _NAMES[self.kind].items():
            if index := getattr(result, key):
                basis = "normal_theory" if key.startswith("c") else "by_the_fit"
                fit = say(f"spc.distribution_{result.distribution}", lang)
                figures = (as_figure(x, 3) for x in (index.value, index.low, index.high))
                rows.append([f"{name} ({say(f'papers.{basis}', lang, fit=fit)})", *figures])
        headings = [say(f"papers.{name}", lang) for name in ("index", "value", "low", "high")]
        stable = {True: "stable", False: "not_stable", None: "stability_unknown"}[result.is_stable]
        note = say(f"papers.{stable}", lang)
        if result.is_stable and (count := sum(map(len, self.study.chart.signals.values()))):
            note += " " + say("papers.signals_by_chance", lang, count=count)
        if result.fit and result.distribution != "empirical":
            sign = "<" if result.fit.p_value < 0.001 else "="
            p_value = f"{sign} {format_number(round(max(result.fit.p_value, 0.001), 3), lang, 3)}"
            note += " " + say(
                f"papers.{'fits' if result.fit.fits else 'fits_not'}", lang, p=p_value
            )
        return Table(say("papers.indices", lang), headings, rows, note)

    def _figures(self, lang: str, unit: str) -> Table:
        result = self.capability
        lengths = {
            name: getattr(result, name) for name in ("mean", "sigma_overall", "sigma_within")
        }
        lengths |= {"least": self.values.min(), "most": self.values.max()}
        lengths |= dict(
            zip(("low_point", "median", "high_point"), result.percentiles or (), strict=False)
        )
        decimals = next((n for n in range(8) if result.sigma_overall * 10**n >= 100), 3)
        rows = [
            [say(f"papers.{name}", lang), as_figure(x, decimals), unit]
            for name, x in lengths.items()
        ]
        for name in ("expected_ppm", "observed_ppm"):
            if (ppm := getattr(result, name)) is not None:
                rows.append([say(f"papers.{name}", lang), as_figure(ppm, 1), "ppm"])
        headings = [say(f"papers.{name}", lang) for name in ("figure", "value", "unit")]
        return Table(say("papers.figures", lang), headings, rows)


def _rounded_down(index: float, lang: str) -> str:
    """1.668 must not read as having met 1.67."""
    return format_number(round(index * 100, 6) // 1 / 100, lang, 2)
