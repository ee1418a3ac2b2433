"""Everything that is said of one series: its charts, its capability and its drift."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from schemas.problems import Problem
from spc.baseline import Parameters, estimator_name
from spc.capability import Capability
from spc.charts import Chart, CusumChart
from spc.drift import Forecast
from spc.series import Floats

_INDICES = ("cp", "cpk", "pp", "ppk")


@dataclass(frozen=True, eq=False)
class Study:
    parameters: Parameters
    chart: Chart
    spread_chart: Chart | None = None
    capability: Capability | None = None
    forecast: Forecast | None = None

    @property
    def warnings(self) -> tuple[Problem, ...]:
        doubts = self.capability.doubts if self.capability else ()
        of_drift = self.forecast.warnings if self.forecast else ()
        every = (*self.parameters.warnings, *self.chart.warnings, *doubts, *of_drift)
        return tuple({each.code: each for each in every}.values())

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        """`center` and `sigma` are of single values; `lcl` and `ucl` are the last point's."""
        return _chart(self.chart) | {
            "center": self.parameters.center,
            "sigma": self.parameters.sigma,
            "estimator": estimator_name(self.parameters.estimator).text(lang),
            "spread_chart": self.spread_chart and _chart(self.spread_chart),
            "capability": _capability(self.capability, lang),
            "forecast": self.forecast and _forecast(self.forecast, lang),
            "warnings": [warning.to_dict(lang) for warning in self.warnings],
        }


def _listed(values: Floats) -> list[float | None]:
    return np.where(np.isnan(values), None, values).tolist()  # type: ignore[call-overload]


def _last(values: Floats) -> float | None:
    return next(iter(values[~np.isnan(values)][-1:].tolist()), None)


def _chart(chart: Chart) -> dict[str, Any]:
    lower_sums = {"lower_sums": _listed(chart.lower_sums)} if isinstance(chart, CusumChart) else {}
    return {
        "chart": chart.kind,
        "center": _last(chart.center),
        "lcl": _last(chart.lcl),
        "ucl": _last(chart.ucl),
        "signals": {rule: (positions + 1).tolist() for rule, positions in chart.signals.items()},
        "points": _listed(chart.points),
        "lower_limits": _listed(chart.lcl),
        "upper_limits": _listed(chart.ucl),
    } | lower_sums


def _capability(result: Capability | None, lang: str) -> dict[str, Any]:
    if result is None:
        return dict.fromkeys((*_INDICES, "distribution"))
    indices = {name: getattr(result, name) for name in _INDICES}
    figures = ("count", "mean", "sigma_within", "sigma_overall", "confidence", "distribution")
    return {
        **{name: index and index.value for name, index in indices.items()},
        "intervals": {name: index and [index.low, index.high] for name, index in indices.items()},
        **{name: getattr(result, name) for name in (*figures, "expected_ppm", "observed_ppm")},
        "estimator": estimator_name(result.estimator).text(lang),
        "fits": result.fit and bool(result.fit.fits),
        "stable": result.is_stable,
        "target": result.target,
        "rating": result.rating,
    }


def _forecast(forecast: Forecast, lang: str) -> dict[str, Any]:
    figures = {name: value for name, value in asdict(forecast).items() if name != "warnings"}
    return figures | {"start": forecast.start + 1, "summary": forecast.summary.text(lang)}
