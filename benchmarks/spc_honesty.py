"""Seeded simulations of capability, alarms and drift on data whose truth is known.

python benchmarks/spc_honesty.py [TRIALS]

Exits with 1 if a target is missed.
"""

import sys
from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy import stats

from plant.control.baselines import ALARM_RULES
from spc.baseline import Parameters, estimate_individuals
from spc.capability import capability
from spc.charts import individuals_chart
from spc.drift import forecast_drift, sure_trends
from spc.episodes import find_episodes
from spc.zones import shape_of, with_zones

SHAPES = {
    "normal": stats.norm(20, 2),
    "lognormal 0.25": stats.lognorm(0.25, scale=10),
    "lognormal 0.5": stats.lognorm(0.5, scale=8),
    "Weibull 1.5": stats.weibull_min(1.5, scale=8),
    "Weibull 2.5": stats.weibull_min(2.5, scale=10),
    "folded normal 0": stats.halfnorm(scale=5),
    "folded normal 1.5": stats.foldnorm(1.5, scale=4),
    "gamma 3": stats.gamma(3, scale=2.5),
    "gamma 9": stats.gamma(9, scale=1.2),
}
Line = tuple[str, bool]  # what was found, and whether it meets its target


def marginal_capabilities(trials: int) -> Iterator[Line]:
    """Find how often a process whose true Ppk is only 1 is rated capable."""
    yield "true Ppk 1.00: shape, n, bounded by zero; rated capable, 1.33 or more, covered", True
    for name, count, bounded in product(SHAPES, (50, 125), (True, False)):
        truth = SHAPES[name]
        samples = truth.rvs((trials, count), random_state=count).round(1)
        usl = truth.ppf(0.99865)
        studies = [capability(sample, usl=usl, zero_bounded=bounded) for sample in samples]
        rated = np.mean([study.rating == "capable" for study in studies])
        high = np.mean([study.ppk.value >= 1.33 for study in studies])
        covered = np.mean([study.ppk.low <= 1 <= study.ppk.high for study in studies])
        line = f"  {name:18}{count:4} {bounded!s:6}{rated:6.1%} {high:6.1%} {covered:6.1%}"
        yield line, rated <= 0.1 and covered >= 0.88


def good_capabilities(trials: int) -> Iterator[Line]:
    """Find how near the estimate comes for a normal process whose true Ppk is 1.67."""
    yield "true Ppk 1.67, normal: mean in sigmas, n, bounded by zero; median, rated capable", True
    sigma = 2
    for mean, count in product((5, 10, 20, 0), (50, 125)):
        bounded = mean > 0
        samples = np.random.default_rng(count).normal(sigma * mean, sigma, (trials, count)).round(1)
        if bounded:
            samples = abs(samples)
        usl = sigma * (mean + 3 * 1.67)
        studies = [capability(sample, usl=usl, zero_bounded=bounded) for sample in samples]
        median = np.median([study.ppk.value for study in studies])
        rated = np.mean([study.rating == "capable" for study in studies])
        line = f"  {mean:4}{count:4} {bounded!s:6}{median:5.2f} {rated:6.1%}"
        yield line, abs(median / 1.67 - 1) <= 0.08


def alarms(trials: int) -> Iterator[Line]:
    """Count the false alarms of a stable process, and the gears until a shift is caught."""
    yield "baseline of 125: shape, step in sigmas; alarms in 1,000, gears to catch 2 sigmas", True
    cases = [(name, 0.05) for name in SHAPES]
    cases += product(("normal", "gamma 3"), (0.5, 1, 1.5))
    for name, coarseness in cases:
        truth = SHAPES[name]
        step = round(coarseness * truth.std(), 1)  # the gauge's resolution
        false_alarms = []
        delays = []
        for values in truth.rvs((trials // 3, 1225), random_state=17):
            values[-100:] += 2 * truth.std()
            readings = (values / step).round() * step
            baseline, stable, shifted = np.split(readings, [125, 1125])
            frozen = with_zones(estimate_individuals(baseline), baseline, shape_of(baseline, False))
            false_alarms.append(len(_alarm_positions(stable, frozen)))
            delays.append(1 + min(_alarm_positions(shifted, frozen), default=100))
        count = np.mean(false_alarms)
        delay = np.median(delays)
        yield f"  {name:18}{coarseness:5}{count:6.1f}{delay:5.0f}", count <= 10 and delay <= 10


def _alarm_positions(values: np.ndarray, frozen: Parameters) -> list[int]:
    """Find where each alarm begins.

    Both sides count, though a plant hears only of rises in a deviation that is bounded by zero.
    """
    chart = individuals_chart(values, frozen, ALARM_RULES)
    every_point = np.ones(len(values), bool)
    episodes = find_episodes(chart, None, every_point, ~every_point)
    return [episode.signals[0][0] for episode in episodes]


def drifts(trials: int) -> Iterator[Line]:
    """Count how many of 100 stable series, and of 5 wearing ones, are listed as drifting."""
    heading = "100 series of 200: batch size, offsets in sigmas; stable listed, of 5 wearing found"
    yield heading, True
    for size, offset in product((10, 25, 60), (0, 0.3, 0.5, 1)):
        rng = np.random.default_rng(size)
        batches = np.arange(200) // size
        is_listed = np.array(
            [_listed_as_drifting(rng, batches, offset) for _ in range(max(1, trials // 30))]
        )
        stable = is_listed[:, :100].sum(axis=1).mean()
        wearing = is_listed[:, 100:].sum(axis=1).mean()
        yield f"  {size:4}{offset:5}{stable:6.1f}{wearing:6.1f}", stable <= 5


def _listed_as_drifting(rng: np.random.Generator, batches: np.ndarray, offset: float) -> np.ndarray:
    """Draw 100 stable series and then 5 wearing ones, and tell which of them are listed."""
    noise = rng.normal(size=(105, 200))
    batch_offsets = offset * rng.normal(size=(105, 200))[:, batches]
    series = noise + batch_offsets
    series[100:] += np.linspace(0, 4, 200)
    forecasts = [forecast_drift(values, lsl=-8, usl=8, batches=batches) for values in series]
    p_values = [1 if forecast.p_value is None else forecast.p_value for forecast in forecasts]
    return sure_trends(p_values)


def main(trials: int) -> int:
    """Print every simulation's lines, and return the exit code."""
    exit_code = 0
    for simulation in (drifts, alarms, marginal_capabilities, good_capabilities):
        for line, meets_target in simulation(trials):
            print(line, "" if meets_target else " MISSED", flush=True)
            if not meets_target:
                exit_code = 1
    return exit_code


if __name__ == "__main__":
    sys.exit(main(trials=int(sys.argv[1]) if len(sys.argv) > 1 else 300))
