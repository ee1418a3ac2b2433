"""Backlash from tolerances alone: the closed forms beside their simulations."""

from dataclasses import asdict, dataclass
from typing import Any

from acceptance.assembly.backlash.chains import (
    Term,
    error_chain,
    rack_shift_chain,
    without_tolerance,
)
from acceptance.assembly.backlash.closed_forms import Extremes, extremes, max_rss, max_worst_case
from acceptance.assembly.backlash.monte_carlo import DEFAULT_SAMPLES, Sampling, draw_backlash
from acceptance.assembly.backlash.pair import Pair
from acceptance.assembly.backlash.summary import Summary, summarise
from schemas.problems import Problem


@dataclass(frozen=True)
class BacklashStudy:
    """In µm. A figure is None, with a warning, where a named part lacks a tolerance for it."""

    max_rss: float | None
    max_worst_case: float | None
    max_worst_case_with_runout: float | None
    rack_shift_published: Extremes | None
    rack_shift: Extremes | None
    monte_carlo: dict[str, Summary | None]
    sampling: Sampling
    warnings: list[Problem]

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        return asdict(self) | {
            "sampling": self.sampling.model_dump(),
            "warnings": [warning.to_dict(lang) for warning in self.warnings],
        }


def study_backlash(
    pair: Pair, *, samples: int = DEFAULT_SAMPLES, seed: int = 0, distribution: str = "uniform"
) -> BacklashStudy:
    sampling = Sampling.of(samples, seed, distribution)
    errors, shifts = error_chain(pair), rack_shift_chain(pair)
    published = rack_shift_chain(pair, as_published=True)

    unknown = list(dict.fromkeys(without_tolerance(errors + shifts)))
    if pair.housing.backlash_min is None:
        unknown.append("housing.backlash_min")
    warning = Problem("assembly.figures_left_out", {"terms": ", ".join(unknown)})

    return BacklashStudy(
        max_rss=max_rss(pair),
        max_worst_case=max_worst_case(pair, with_runout=False),
        max_worst_case_with_runout=max_worst_case(pair, with_runout=True),
        rack_shift_published=extremes(published),
        rack_shift=extremes(shifts),
        monte_carlo={
            "errors": _simulate(errors, pair.housing.backlash_min, sampling),
            "rack_shift_published": _simulate(published, 0, sampling),
            "rack_shift": _simulate(shifts, 0, sampling),
        },
        sampling=sampling,
        warnings=[warning] if unknown else [],
    )


def _simulate(terms: list[Term], start: float | None, sampling: Sampling) -> Summary | None:
    if start is None or without_tolerance(terms):
        return None
    return summarise(draw_backlash(terms, sampling, start=start))
