"""The distributions that the percentile method can fit.

`near(mean, sd, offsets)` is the member of a family that lies at these offsets from a rough match
to the moments. A unit of offset is a change of about the data's own spread, so one optimiser and
one step size serve micrometres of runout and millimetres of diameter alike.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from schemas.messages import Message
from spc.series import Floats


def distribution_name(name: str) -> Message:
    return Message(f"spc.distribution_{name}")


class Distribution(ABC):
    @classmethod
    def first_offsets(cls, mean: float, sd: float) -> Floats:
        return np.zeros(2)

    @classmethod
    @abstractmethod
    def near(cls, mean: float, sd: float, offsets: Floats) -> Self: ...

    @abstractmethod
    def cdf(self, x: Floats) -> Floats: ...

    @abstractmethod
    def quantile(self, probability: float) -> float: ...


@dataclass(frozen=True)
class Normal(Distribution):
    mean: float
    sigma: float

    @classmethod
    def near(cls, mean: float, sd: float, offsets: Floats) -> Self:
        return cls(mean + float(offsets[0]) * sd, sd * math.exp(offsets[1]))

    def cdf(self, x: Floats) -> Floats:
        return ndtr((x - self.mean) / self.sigma)

    def quantile(self, probability: float) -> float:
        return self.mean + self.sigma * float(ndtri(probability))


@dataclass(frozen=True)
class FoldedNormal(Distribution):
    """The size of a normal deviation whose sign is dropped."""

    mean: float
    sigma: float

    @classmethod
    def first_offsets(cls, mean: float, sd: float) -> Floats:
        return np.array([0, math.log1p((mean / sd) ** 4)])

    @classmethod
    def near(cls, mean: float, sd: float, offsets: Floats) -> Self:
        # Near the half-normal, the shape changes with the fourth power of mean / sigma.
        ratio = math.expm1(abs(offsets[1])) ** 0.25
        root_mean_square = math.hypot(mean, sd) * math.exp(offsets[0] * _log_spread(mean, sd))
        sigma = root_mean_square / math.hypot(1, ratio)
        return cls(ratio * sigma, sigma)

    def cdf(self, x: Floats) -> Floats:
        size = np.maximum(x, 0)
        return ndtr((size - self.mean) / self.sigma) - ndtr((-size - self.mean) / self.sigma)

    def quantile(self, probability: float) -> float:
        far = self.mean + 10 * self.sigma
        return brentq(lambda x: self.cdf(x) - probability, 0, far, xtol=1e-13 * self.sigma)


@dataclass(frozen=True)
class Rayleigh(Distribution):
    """The length of a deviation in a plane, such as an eccentricity."""

    scale: float

    @classmethod
    def first_offsets(cls, mean: float, sd: float) -> Floats:
        return np.zeros(1)

    @classmethod
    def near(cls, mean: float, sd: float, offsets: Floats) -> Self:
        return cls(math.hypot(mean, sd) / math.sqrt(2) * math.exp(offsets[0]))

    def cdf(self, x: Floats) -> Floats:
        return -np.expm1(-((np.maximum(x, 0) / self.scale) ** 2) / 2)

    def quantile(self, probability: float) -> float:
        return self.scale * math.sqrt(-2 * math.log1p(-probability))


@dataclass(frozen=True)
class Weibull(Distribution):
    scale: float
    shape: float

    @classmethod
    def near(cls, mean: float, sd: float, offsets: Floats) -> Self:
        spread = _log_spread(mean, sd)
        return cls(mean * math.exp(offsets[0] * spread), math.exp(offsets[1]) / spread)

    def cdf(self, x: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return -np.expm1(-((np.maximum(x, 0) / self.scale) ** self.shape))

    def quantile(self, probability: float) -> float:
        return self.scale * (-math.log1p(-probability)) ** (1 / self.shape)


@dataclass(frozen=True)
class Lognormal(Distribution):
    median: float
    log_sigma: float

    @classmethod
    def near(cls, mean: float, sd: float, offsets: Floats) -> Self:
        spread = _log_spread(mean, sd)
        return cls(mean * math.exp(offsets[0] * spread), spread * math.exp(offsets[1]))

    def cdf(self, x: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return ndtr(np.log(np.maximum(x, 0) / self.median) / self.log_sigma)

    def quantile(self, probability: float) -> float:
        return self.median * math.exp(self.log_sigma * ndtri(probability))


def _log_spread(mean: float, sd: float) -> float:
    """The sigma of the logarithm, were the data lognormal."""
    return math.sqrt(math.log1p((sd / mean) ** 2))


FAMILIES: dict[str, type[Distribution]] = {
    "normal": Normal,
    "folded_normal": FoldedNormal,
    "rayleigh": Rayleigh,
    "weibull": Weibull,
    "lognormal": Lognormal,
}
