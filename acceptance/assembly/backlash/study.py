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
    """The backlash that the tolerances allow, in µm, by each formula of docs/backlash.md.

    A figure is None, with a warning, if it needs a tolerance that a named part does not give.
    """

    max_rss: float | None
    max_worst_case: float | None
    max_worst_case_with_runout: float | None
    rack_shift_published: Extremes | None
    rack_shift: Extremes | None
    monte_carlo: dict[str, Summary | None]
    sampling: Sampling
    warnings: list[Problem]

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        """Give the study as plain data for JSON."""
        return asdict(self) | {
            "sampling": self.sampling.model_dump(),
            "warnings": [warning.to_dict(lang) for warning in self.warnings],
        }


def study_backlash(
    pair: Pair, *, samples: int = DEFAULT_SAMPLES, seed: int = 0, distribution: str = "uniform"
) -> BacklashStudy:
    """Work out a pair's extremes of backlash, and simulate assemblies within tolerance."""
    sampling = Sampling.of(samples, seed, distribution)
    errors = error_chain(pair)
    shifts = rack_shift_chain(pair)
    published = rack_shift_chain(pair, as_published=True)

    unknown = list(dict.fromkeys(without_tolerance(errors + shifts)))
    if pair.housing.backlash_min is None:
        unknown.append("housing.backlash_min")
    warnings = []
    if unknown:
        warnings.append(Problem("assembly.figures_left_out", {"terms": ", ".join(unknown)}))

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
        warnings=warnings,
    )


def _simulate(terms: list[Term], start: float | None, sampling: Sampling) -> Summary | None:
    """Summarise `start` plus the terms, or give None if any of them is not known."""
    if start is None or without_tolerance(terms):
        return None
    return summarise(draw_backlash(terms, sampling, start=start))
