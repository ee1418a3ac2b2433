"""The shape of a simulated distribution, small enough to print or plot."""

from dataclasses import dataclass

import numpy as np

from acceptance.assembly.backlash.monte_carlo import Values

# The outer two are where ± 3σ falls in a normal distribution.
PERCENTILES = (0.135, 1, 5, 25, 50, 75, 95, 99, 99.865)
HISTOGRAM_BINS = 50


@dataclass(frozen=True)
class Histogram:
    """Counts in bins of equal width. There is one more edge than there are counts."""

    edges: list[float]
    counts: list[int]


@dataclass(frozen=True)
class Summary:
    """The moments, the extremes and the percentiles of the simulated backlash, in µm."""

    mean: float
    sd: float
    skewness: float | None  # None when every assembly is alike
    excess_kurtosis: float | None
    min: float
    max: float
    percentiles: dict[str, float]
    histogram: Histogram


def summarise(values: Values) -> Summary:
    """Summarise the backlash of many assemblies."""
    mean = float(values.mean())
    least = float(values.min())
    most = float(values.max())

    sd = 0.0
    skewness = None
    excess_kurtosis = None
    if most > least:
        centred = values - mean
        squares = centred * centred
        variance = float(squares.mean())
        sd = variance**0.5
        skewness = float((squares * centred).mean()) / variance**1.5
        excess_kurtosis = float((squares * squares).mean()) / variance**2 - 3

    counts, edges = np.histogram(values, HISTOGRAM_BINS, (least, most))
    percentiles = zip(PERCENTILES, np.percentile(values, PERCENTILES).tolist(), strict=True)
    return Summary(
        mean=mean,
        sd=sd,
        skewness=skewness,
        excess_kurtosis=excess_kurtosis,
        min=least,
        max=most,
        percentiles={f"{percent:g}": value for percent, value in percentiles},
        histogram=Histogram(edges.tolist(), counts.tolist()),
    )
