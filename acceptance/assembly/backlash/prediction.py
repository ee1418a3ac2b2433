"""Backlash of random assemblies of measured parts, and the share of them outside the limits."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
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
    """The backlash that one term adds. `mean` and `sd` are in µm."""

    term: str
    parts_measured: int  # 0 if the term is assumed
    mean: float
    sd: float
    variance_share: float


@dataclass(frozen=True)
class ChainPrediction:
    """The backlash by one chain of terms."""

    distribution: Summary
    measured: list[str]  # the names of the terms that come from readings
    assumed: list[str]  # and of those that are drawn from their tolerances


@dataclass(frozen=True)
class Prediction:
    """The backlash that measured parts will give when they are assembled at random.

    The shares and the contributions are those of the `rack_shift` chain.
    """

    backlash_min: float
    backlash_max: float | None
    under: Share
    over: Share | None  # None with no upper limit
    outside: Share
    confidence: float
    contributions: list[Contribution]  # largest first
    largest_contributor: str | None
    rack_shift: ChainPrediction
    errors: ChainPrediction | None  # None if a term has neither readings nor a tolerance
    sampling: Sampling
    warnings: list[Problem]

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        """Give the prediction as plain data for JSON."""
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
    """Simulate assemblies of the measured parts, and count those outside the backlash limits.

    A term with no reading is assumed to follow `distribution` within its tolerance. Raises
    `InputError` if a rack shift or the centre distance has neither readings nor a tolerance.
    """
    sampling = Sampling.of(samples, seed, distribution)
    least, most = pair.housing.backlash_limits()
    terms = rack_shift_chain(pair)
    measured = measured_terms(pair, terms, measurements)
    if unknown := _unknown_terms(terms, measured):
        raise refusal("assembly.neither_measured_nor_toleranced", terms=", ".join(unknown))

    backlash = draw_backlash(terms, sampling, measured=measured)
    chain = _chain_prediction(backlash, terms, measured)
    steps = in_steps(backlash)
    under = float((steps < in_steps(least)).mean())
    over = 0.0 if most is None else float((steps > in_steps(most)).mean())
    trials = _independent_assemblies(measured, samples)
    contributions = _contributions(terms, measured, sampling)
    errors, error_warnings = _predict_errors(pair, measurements, least, sampling)

    warnings = _few_parts_warnings(measured) + sign_warnings(measured)
    if chain.assumed:
        warnings.append(Problem("assembly.assumed_terms", {"terms": ", ".join(chain.assumed)}))
    warnings += [warning for warning in error_warnings if warning not in warnings]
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
        warnings=warnings,
    )


def _predict_errors(
    pair: Pair, measurements: Measurements, backlash_min: float, sampling: Sampling
) -> tuple[ChainPrediction | None, list[Problem]]:
    """Predict by the chain of errors, or else warn of the terms that it lacks."""
    terms = error_chain(pair)
    measured = measured_terms(pair, terms, measurements)
    # Formula (3) adds the size of each error, whichever its sign.
    sizes = {term: np.abs(added) for term, added in measured.items()}
    if unknown := _unknown_terms(terms, sizes):
        return None, [Problem("assembly.errors_left_out", {"terms": ", ".join(unknown)})]
    backlash = draw_backlash(terms, sampling, start=backlash_min, measured=sizes)
    return _chain_prediction(backlash, terms, sizes), _few_parts_warnings(sizes)


def _unknown_terms(terms: list[Term], measured: Mapping[Term, Values]) -> list[str]:
    """Name the terms that have neither readings nor a tolerance."""
    return without_tolerance([term for term in terms if term not in measured])


def _chain_prediction(
    backlash: Values, terms: list[Term], measured: Mapping[Term, Values]
) -> ChainPrediction:
    return ChainPrediction(
        summarise(backlash),
        measured=[term.name for term in measured],
        assumed=[term.name for term in terms if term not in measured],
    )


def _parts_measured(added: Values) -> int:
    return int(np.count_nonzero(~np.isnan(added)))


def _few_parts_warnings(measured: Mapping[Term, Values]) -> list[Problem]:
    warnings = []
    for term, added in measured.items():
        count = _parts_measured(added)
        if count < ENOUGH_PARTS:
            params = {"term": term.name, "count": count, "enough": ENOUGH_PARTS}
            warnings.append(Problem("assembly.too_few", params))
    return warnings


def _independent_assemblies(measured: Mapping[Term, Values], samples: int) -> float:
    """Work out how many independent trials the estimate is worth.

    However often they are recombined, n parts make only n assemblies that share no part, and the
    share over all combinations varies no more than the share among those n. Drawing combinations
    adds its own variance.
    """
    fewest = min(map(_parts_measured, measured.values()), default=np.inf)
    return 1 / (1 / fewest + 1 / samples)


def _share(share: float, trials: float) -> Share:
    """Add Clopper and Pearson's interval, which has a width even if no assembly is seen to fail."""
    from scipy.special import betaincinv  # here, because scipy is slow to import

    tail = (1 - CONFIDENCE) / 2
    failed = share * trials
    passed = (1 - share) * trials
    return Share(
        share,
        low=float(betaincinv(failed, passed + 1, tail)) if failed else 0.0,
        high=float(betaincinv(failed + 1, passed, 1 - tail)) if passed else 1.0,
    )


def _contributions(
    terms: list[Term], measured: Mapping[Term, Values], sampling: Sampling
) -> list[Contribution]:
    """List what each term adds to the backlash, the largest share of the variance first."""
    contributions = [_contribution(term, measured, sampling) for term in terms]
    # The members are drawn independently, so their variances add up.
    variance = sum(contribution.sd**2 for contribution in contributions)
    if not variance:
        return contributions
    with_shares = [
        replace(contribution, variance_share=contribution.sd**2 / variance)
        for contribution in contributions
    ]
    return sorted(
        with_shares, key=lambda contribution: -float(comparable(contribution.variance_share))
    )


def _contribution(term: Term, measured: Mapping[Term, Values], sampling: Sampling) -> Contribution:
    """Describe one term, as yet without its share of the variance."""
    if term in measured:
        added = measured[term]
        count = _parts_measured(added)
        mean = float(np.nanmean(added))
        varies = without_noise(np.nanmax(added) - np.nanmin(added), added) > 0
        sd = float(np.nanstd(added)) if varies else 0.0
    else:
        count = 0
        mean = sum(term.reach) / 2
        sd = sampling.assumed_sd(term)
    return Contribution(term.name, parts_measured=count, mean=mean, sd=sd, variance_share=0.0)
