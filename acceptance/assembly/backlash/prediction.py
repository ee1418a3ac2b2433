"""Backlash of random assemblies of measured parts, and the share of them outside the limits."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from acceptance.assembly.backlash.chains import (
    Term,
    error_chain,
    rack_shift_chain,
    without_tolerance,
)
from acceptance.assembly.backlash.measured import Measurements, measured_terms, sign_warnings
from acceptance.assembly.backlash.monte_carlo import (
    DEFAULT_SAMPLES,
    Sampling,
    Values,
    draw_backlash,
    in_steps,
)
from acceptance.assembly.backlash.pair import Pair
from acceptance.assembly.backlash.summary import Summary, summarise
from schemas.problems import Problem, refusal
from spc.noise import comparable, without_noise

CONFIDENCE = 0.95

# With fewer parts than this, the standard deviation itself is uncertain by more than a quarter.
ENOUGH_PARTS = 30


@dataclass(frozen=True)
class Share:
    """A fraction of assemblies, and its confidence interval."""

    share: float
    low: float
    high: float


@dataclass(frozen=True)
class Contribution:
    """`mean` and `sd` are of the backlash that the term adds, in µm."""

    term: str
    parts_measured: int
    mean: float
    sd: float
    variance_share: float


@dataclass(frozen=True)
class ChainPrediction:
    distribution: Summary
    measured: list[str]
    assumed: list[str]


@dataclass(frozen=True)
class Prediction:
    """The shares and contributions are those of the `rack_shift` chain."""

    backlash_min: float
    backlash_max: float | None
    under: Share
    over: Share | None
    outside: Share
    confidence: float
    contributions: list[Contribution]  # largest first
    largest_contributor: str | None
    rack_shift: ChainPrediction
    errors: ChainPrediction | None
    sampling: Sampling
    warnings: list[Problem]

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        return asdict(self) | {
            "sampling": self.sampling.model_dump(),
            "warnings": [warning.to_dict(lang) for warning in self.warnings],
        }


def predict_backlash(
    pair: Pair,
    measurements: Measurements,
    *,
    samples: int = DEFAULT_SAMPLES,
    seed: int = 0,
    distribution: str = "uniform",
) -> Prediction:
    """A term with no reading is assumed to follow `distribution` within its tolerance."""
    sampling = Sampling.of(samples, seed, distribution)
    least, most = pair.housing.backlash_limits()
    terms = rack_shift_chain(pair)
    measured = measured_terms(pair, terms, measurements)
    if unknown := _unknown(terms, measured):
        raise refusal("assembly.neither_measured_nor_toleranced", terms=", ".join(unknown))

    backlash = draw_backlash(terms, sampling, measured=measured)
    chain = _chain_prediction(backlash, terms, measured)
    under = float((in_steps(backlash) < in_steps(least)).mean())
    over = 0.0 if most is None else float((in_steps(backlash) > in_steps(most)).mean())
    trials = _independent_assemblies(measured, samples)
    contributions = _contributions(terms, measured, sampling)
    errors, error_warnings = _predict_errors(pair, measurements, least, sampling)

    warnings = _too_few(measured) + sign_warnings(measured)
    if chain.assumed:
        warnings.append(Problem("assembly.assumed_terms", {"terms": ", ".join(chain.assumed)}))
    return Prediction(
        backlash_min=least,
        backlash_max=most,
        under=_share(under, trials),
        over=None if most is None else _share(over, trials),
        outside=_share(min(under + over, 1), trials),
        confidence=CONFIDENCE,
        contributions=contributions,
        largest_contributor=contributions[0].term if contributions[0].sd else None,
        rack_shift=chain,
        errors=errors,
        sampling=sampling,
        warnings=warnings + [warning for warning in error_warnings if warning not in warnings],
    )


def _predict_errors(
    pair: Pair, measurements: Measurements, backlash_min: float, sampling: Sampling
) -> tuple[ChainPrediction | None, list[Problem]]:
    terms = error_chain(pair)
    # Formula (3) adds the size of each error, whichever its sign.
    sizes = {t: np.abs(added) for t, added in measured_terms(pair, terms, measurements).items()}
    if unknown := _unknown(terms, sizes):
        return None, [Problem("assembly.errors_left_out", {"terms": ", ".join(unknown)})]
    backlash = draw_backlash(terms, sampling, start=backlash_min, measured=sizes)
    return _chain_prediction(backlash, terms, sizes), _too_few(sizes)


def _unknown(terms: list[Term], measured: Mapping[Term, Values]) -> list[str]:
    return without_tolerance([term for term in terms if term not in measured])


def _chain_prediction(
    backlash: Values, terms: list[Term], measured: Mapping[Term, Values]
) -> ChainPrediction:
    return ChainPrediction(
        summarise(backlash),
        measured=[term.name for term in measured],
        assumed=[term.name for term in terms if term not in measured],
    )


def _count(added: Values) -> int:
    return int(np.count_nonzero(~np.isnan(added)))


def _too_few(measured: Mapping[Term, Values]) -> list[Problem]:
    return [
        Problem("assembly.too_few", {"term": term.name, "count": count, "enough": ENOUGH_PARTS})
        for term, added in measured.items()
        if (count := _count(added)) < ENOUGH_PARTS
    ]


def _independent_assemblies(measured: Mapping[Term, Values], samples: int) -> float:
    """How many trials the estimate is worth.

    However often they are recombined, n parts make only n assemblies that share no part, and the
    share over all combinations varies no more than the share among those n. Drawing combinations
    adds its own variance.
    """
    fewest = min(map(_count, measured.values()), default=np.inf)
    return 1 / (1 / fewest + 1 / samples)


def _share(share: float, trials: float) -> Share:
    """Clopper and Pearson's interval, which stays open when no assembly is seen to fail."""
    from scipy.special import betaincinv

    tail = (1 - CONFIDENCE) / 2
    failed, passed = share * trials, (1 - share) * trials
    return Share(
        share,
        low=float(betaincinv(failed, passed + 1, tail)) if failed else 0.0,
        high=float(betaincinv(failed + 1, passed, 1 - tail)) if passed else 1.0,
    )


def _contributions(
    terms: list[Term], measured: Mapping[Term, Values], sampling: Sampling
) -> list[Contribution]:
    """The members are drawn independently, so their variances add up."""

    def moments(term: Term) -> tuple[int, float, float]:
        if term not in measured:
            return 0, sum(term.reach) / 2, sampling.assumed_sd(term)
        added = measured[term]
        varies = without_noise(np.nanmax(added) - np.nanmin(added), added) > 0
        return _count(added), float(np.nanmean(added)), float(np.nanstd(added)) if varies else 0.0

    by_name = {term.name: moments(term) for term in terms}
    variance = sum(sd**2 for _, _, sd in by_name.values())
    contributions = [
        Contribution(name, count, mean, sd, sd**2 / variance if variance else 0.0)
        for name, (count, mean, sd) in by_name.items()
    ]
    return sorted(
        contributions, key=lambda contribution: -float(comparable(contribution.variance_share))
    )
