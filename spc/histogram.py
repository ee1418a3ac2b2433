"""A histogram, and the counts that a fit expects."""

import numpy as np

from spc.capability import Capability
from spc.distributions import Model, Normal
from spc.noise import comparable, distinct_starts
from spc.series import Floats, Integers


def bars(values: Floats) -> tuple[Integers, Floats]:
    """Counts and edges, in whole steps of the gauge, or rounded values would give a comb."""
    ordered = np.sort(values)
    distinct = ordered[distinct_starts(ordered)]
    step = np.diff(distinct).min() if len(distinct) > 1 else 1
    steps = comparable((values - distinct[0]) / step)
    steps_a_bar = max(1, np.ceil(steps.max() / min(40, 2 + np.sqrt(len(values)))))
    counts = np.bincount(((steps + 0.5) // steps_a_bar).astype(int))
    return counts, distinct[0] + step * (steps_a_bar * np.arange(len(counts) + 1) - 0.5)


def model_of(result: Capability) -> Model | None:
    if not result.sigma_overall or result.distribution == "empirical":
        return None
    is_fitted = result.fit and result.distribution != "normal"
    return (
        result.fit.model if result.fit and is_fitted else Normal(result.mean, result.sigma_overall)
    )


def expected_counts(
    model: Model, edges: Floats, count: int, zero_bounded: bool
) -> tuple[Floats, Floats]:
    """A smooth curve over the bars."""
    width = edges[1] - edges[0]
    x = np.linspace(edges[0] - 2 * width, edges[-1] + 2 * width, 120)
    x = x[x >= 0] if zero_bounded else x
    return x, count * (model.cdf(x + width / 2) - model.cdf(x - width / 2))
