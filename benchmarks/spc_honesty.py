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


def capabilities(trials: int) -> Iterator[Line]:
    yield "true Ppk 1.00: shape, n, bounded by zero; rated capable, 1.33 or more, covered", True
    for name, truth in SHAPES.items():
        for count in (50, 125):
            for bounded in (True, False):
                samples = truth.rvs((trials, count), random_state=count).round(1)
                usl = truth.ppf(0.99865)
                found = [capability(each, usl=usl, zero_bounded=bounded) for each in samples]
                rated = np.mean([each.rating == "capable" for each in found])
                high = np.mean([each.ppk.value >= 1.33 for each in found])
                covered = np.mean([each.ppk.low <= 1 <= each.ppk.high for each in found])
                shares = f"{rated:6.1%} {high:6.1%} {covered:6.1%}"
                yield (
                    f"  {name:18}{count:4} {bounded!s:6}{shares}",
                    rated <= 0.1 and covered >= 0.88,
                )
    yield "true Ppk 1.67, normal: mean in sigmas, n, bounded by zero; median, rated capable", True
    for mean, bounded in ((5, True), (10, True), (20, True), (0, False)):
        for count in (50, 125):
            samples = np.random.default_rng(count).normal(2 * mean, 2, (trials, count)).round(1)
            usl = 2 * (mean + 3 * 1.67)
            found = [
                capability(abs(x) if bounded else x, usl=usl, zero_bounded=bounded) for x in samples
            ]
            median = np.median([each.ppk.value for each in found])
            rated = np.mean([each.rating == "capable" for each in found])
            line = f"  {mean:4}{count:4} {bounded!s:6}{median:5.2f} {rated:6.1%}"
            yield line, abs(median / 1.67 - 1) <= 0.08


def alarms(trials: int) -> Iterator[Line]:
    yield "baseline of 125: shape, step in sigmas; alarms in 1,000, gears to catch 2 sigmas", True
    cases = [*((name, 0.05) for name in SHAPES), *product(("normal", "gamma 3"), (0.5, 1, 1.5))]
    for name, coarseness in cases:
        truth, counts, delays = SHAPES[name], [], []
        step = round(coarseness * truth.std(), 1)
        for values in truth.rvs((trials // 3, 1225), random_state=17):
            values[-100:] += 2 * truth.std()
            base, stable, shifted = np.split((values / step).round() * step, [125, 1125])
            frozen = with_zones(estimate_individuals(base), base, shape_of(base, False))
            found = [_beginnings(each, frozen) for each in (stable, shifted)]
            counts.append(len(found[0]))
            delays.append(1 + min(found[1], default=100))
        count, delay = np.mean(counts), np.median(delays)
        yield f"  {name:18}{coarseness:5}{count:6.1f}{delay:5.0f}", count <= 10 and delay <= 10


def _beginnings(values: np.ndarray, frozen: Parameters) -> list[int]:
    """On both sides, though a plant hears only of rises in a deviation that is bounded by zero."""
    chart, every = individuals_chart(values, frozen, ALARM_RULES), np.ones(len(values), bool)
    return [each.signals[0][0] for each in find_episodes(chart, None, every, ~every)]


def drifts(trials: int) -> Iterator[Line]:
    yield (
        "100 series of 200: batch size, offsets in sigmas; stable listed, of 5 wearing found",
        True,
    )
    for size, offset in product((10, 25, 60), (0, 0.3, 0.5, 1)):
        rng, batches, listed = np.random.default_rng(size), np.arange(200) // size, []
        for _ in range(max(1, trials // 30)):
            series = rng.normal(size=(105, 200)) + offset * rng.normal(size=(105, 200))[:, batches]
            series[100:] += np.linspace(0, 4, 200)
            found = [forecast_drift(each, lsl=-8, usl=8, batches=batches) for each in series]
            listed.append(sure_trends([1 if x.p_value is None else x.p_value for x in found]))
        false, true = (own.sum(axis=1).mean() for own in np.hsplit(np.array(listed), [100]))
        yield f"  {size:4}{offset:5}{false:6.1f}{true:6.1f}", false <= 5


if __name__ == "__main__":
    trials, is_met = int(sys.argv[1]) if len(sys.argv) > 1 else 300, True
    for simulation in (drifts, alarms, capabilities):
        for line, meets in simulation(trials):
            print(line, "" if meets else " MISSED", flush=True)
            is_met &= meets
    sys.exit(not is_met)
