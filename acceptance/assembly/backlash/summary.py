"""The shape of a simulated distribution, small enough to print or plot."""

from dataclasses import dataclass

import numpy as np

from acceptance.assembly.backlash.monte_carlo import Values

# The outer two are where ± 3σ falls in a normal distribution.
PERCENTILES = (0.135, 1, 5, 25, 50, 75, 95, 99, 99.865)
HISTOGRAM_BINS = 50


@dataclass(frozen=True)
class Histogram:
    edges: list[float]
    counts: list[int]


@dataclass(frozen=True)
class Summary:
    mean: float
    sd: float
    skewness: float | None  # None when every assembly is alike
    excess_kurtosis: float | None
    min: float
    max: float
    percentiles: dict[str, float]
    histogram: Histogram


def summarise(values: Values) -> Summary:
    mean, least, most = float(values.mean()), float(values.min()), float(values.max())
    centred = values - mean
    squares = centred * centred
    variance = float(squares.mean())
    varies = most > least
    counts, edges = np.histogram(values, HISTOGRAM_BINS, (least, most))
    percentiles = np.percentile(values, PERCENTILES).tolist()
    return Summary(
        mean=mean,
        sd=variance**0.5 if varies else 0.0,
        skewness=float((squares * centred).mean()) / variance**1.5 if varies else None,
        excess_kurtosis=float((squares * squares).mean()) / variance**2 - 3 if varies else None,
        min=least,
        max=most,
        percentiles={f"{p:g}": value for p, value in zip(PERCENTILES, percentiles, strict=True)},
        histogram=Histogram(edges.tolist(), counts.tolist()),
    )
