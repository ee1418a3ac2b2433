"""Gauge studies as JSON, and what they mean for the gauge."""

from dataclasses import asdict
from typing import Any

from schemas.messages import say
from spc.gauge_rr import GaugeStudy, method_name
from spc.gauge_type1 import Type1Study
from spc.noise import comparable

RR_FIGURES = (
    "repeatability",
    "reproducibility",
    "grr",
    "part_variation",
    "total_variation",
    "percent_study_variation",
    "percent_tolerance",
    "ndc",
)
TYPE_1_FIGURES = ("count", "mean", "sigma", "bias", "bias_p_value", "cg", "cgk")

# The customary thresholds of the automotive industry.
_GOOD_PERCENT, _TOLERABLE_PERCENT, _CAPABLE_CGK = 10, 30, 1.33


def gauge_figures(study: GaugeStudy | Type1Study) -> dict[str, float | None]:
    names = RR_FIGURES if isinstance(study, GaugeStudy) else TYPE_1_FIGURES
    return {name: getattr(study, name) for name in names}


def gauge_rating(study: GaugeStudy | Type1Study) -> str:
    if isinstance(study, Type1Study):
        if study.cgk is None:
            return "undecided"
        return "capable" if comparable(study.cgk) >= _CAPABLE_CGK else "not_capable"
    percent = study.percent_tolerance if study.tolerance else study.percent_study_variation
    if not percent:
        return "undecided"
    if comparable(percent) > _TOLERABLE_PERCENT:
        return "not_capable"
    return "capable" if comparable(percent) < _GOOD_PERCENT else "marginal"


def gauge_to_dict(study: GaugeStudy | Type1Study, lang: str = "en") -> dict[str, Any]:
    details: dict[str, Any] = {"method": say("control.method_type_1", lang)}
    if isinstance(study, GaugeStudy):
        anova = study.anova and asdict(study.anova)
        details = {"method": method_name(study.method).text(lang), "anova": anova}
    warnings = [warning.to_dict(lang) for warning in study.warnings]
    return gauge_figures(study) | details | {"rating": gauge_rating(study), "warnings": warnings}
