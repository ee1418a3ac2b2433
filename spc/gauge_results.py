"""Gauge studies as JSON, and what they mean for the gauge."""

from dataclasses import asdict, replace
from typing import Any

from schemas.messages import Message
from spc.agreement import AgreementStudy, Appraisal
from spc.gauge_rr import GaugeStudy, method_name
from spc.gauge_type1 import Type1Study
from spc.noise import comparable, exceeds, falls_short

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

AnyStudy = GaugeStudy | Type1Study | AgreementStudy

# The customary thresholds of the automotive industry.
_GOOD_PERCENT, _TOLERABLE_PERCENT, _CAPABLE_CGK = 10, 30, 1.33
_RATINGS = ("capable", "marginal", "not_capable")
# Of an appraisal: the worst that is capable, and the worst that is marginal.
_AT_LEAST = {"kappa": (0.75, 0.4), "kappa_to_reference": (0.75, 0.4), "percent_right": (90, 80)}
_AT_MOST = {"percent_missed": (2, 5), "percent_false_alarms": (5, 10)}


def gauge_figures(study: AnyStudy) -> dict[str, float | None]:
    if isinstance(study, AgreementStudy):
        return {"parts": study.parts} | asdict(study.overall)
    names = RR_FIGURES if isinstance(study, GaugeStudy) else TYPE_1_FIGURES
    return {name: getattr(study, name) for name in names}


def gauge_rating(study: AnyStudy) -> str:
    """By the figures, and no better than the study's warnings allow."""
    rating, warned = _by_figures(study), {each.code for each in study.warnings}
    if "spc.coarse_gauge" in warned:
        return "not_capable"
    if "spc.study_decides_nothing" in warned and rating != "not_capable":
        return "undecided"
    is_limited = warned & {"spc.few_categories", "spc.no_reference"}
    return "marginal" if rating == "capable" and is_limited else rating


def method_of(study: AnyStudy) -> Message:
    if isinstance(study, GaugeStudy):
        return method_name(study.method)
    return (
        Message("control.method_type_1")
        if isinstance(study, Type1Study)
        else method_name("attribute")
    )


def gauge_to_dict(study: AnyStudy, lang: str = "en") -> dict[str, Any]:
    details: dict[str, Any] = {"method": method_of(study).text(lang)}
    if isinstance(study, GaugeStudy):
        details["anova"] = study.anova and asdict(study.anova)
    if isinstance(study, AgreementStudy):
        details["operators"] = {name: asdict(own) for name, own in study.operators.items()}
    warnings = [warning.to_dict(lang) for warning in study.warnings]
    return gauge_figures(study) | details | {"rating": gauge_rating(study), "warnings": warnings}


def _by_figures(study: AnyStudy) -> str:
    if isinstance(study, AgreementStudy):
        # Each further judgement makes it harder for all to be right, so that share is not pooled.
        every = [replace(study.overall, percent_right=None), *study.operators.values()]
        rating = _RATINGS[max(map(_rank, every))]
        return "undecided" if study.overall.kappa is None and rating != "not_capable" else rating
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


def _rank(appraisal: Appraisal) -> int:
    """A position in `_RATINGS`."""
    figures = {name: x for name, x in asdict(appraisal).items() if x is not None}
    ranks = [
        sum(bool(misses(figures[name], bound)) for bound in bounds)
        for misses, table in ((falls_short, _AT_LEAST), (exceeds, _AT_MOST))
        for name, bounds in table.items()
        if name in figures
    ]
    return max(ranks, default=0)
