"""The distributions that the percentile method can fit.

`near(mean, sd, offsets)` is the member of a family that lies at these offsets from a rough match
to the moments. A unit of offset is a change of about the data's own spread, so one optimiser and
one step size serve micrometres of runout and millimetres of diameter alike. Parameters may be
arrays, which stand for many members at once.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.special import gammainc, gammaincinv, gammaln, ndtr, ndtri

from schemas.messages import Message
from spc.series import Floats

Number = Any  # a float, or an array of them
_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


def distribution_name(name: str) -> Message:
    return Message(f"spc.distribution_{name}")


class Distribution(ABC):
    @classmethod
    def first_offsets(cls, mean: float, sd: float) -> Floats:
        return np.zeros(2)

    @classmethod
    @abstractmethod
    def near(cls, mean: Number, sd: Number, offsets: Floats) -> Self: ...

    @abstractmethod
    def cdf(self, x: Floats) -> Floats: ...

    @abstractmethod
    def quantile(self, probability: float) -> Number: ...

    @abstractmethod
    def log_density(self, x: Floats) -> Floats: ...


@dataclass(frozen=True)
class Normal(Distribution):
    mean: Number
    sigma: Number

    @classmethod
    def near(cls, mean: Number, sd: Number, offsets: Floats) -> Self:
        return cls(mean + offsets[0] * sd, sd * np.exp(offsets[1]))

    def cdf(self, x: Floats) -> Floats:
        return ndtr((x - self.mean) / self.sigma)

    def quantile(self, probability: float) -> Number:
        return self.mean + self.sigma * ndtri(probability)

    def log_density(self, x: Floats) -> Floats:
        return -(((x - self.mean) / self.sigma) ** 2) / 2 - (np.log(self.sigma) + _LOG_ROOT_TWO_PI)


@dataclass(frozen=True)
class FoldedNormal(Distribution):
    """The size of a normal deviation whose sign is dropped."""

    mean: Number
    sigma: Number

    @classmethod
    def first_offsets(cls, mean: float, sd: float) -> Floats:
        return np.array([0, math.log1p((mean / sd) ** 4)])

    @classmethod
    def near(cls, mean: Number, sd: Number, offsets: Floats) -> Self:
        # Near the half-normal, the shape changes with the fourth power of mean / sigma.
        ratio = np.expm1(abs(offsets[1])) ** 0.25
        root_mean_square = np.hypot(mean, sd) * np.exp(offsets[0] * _log_spread(mean, sd))
        sigma = root_mean_square / np.hypot(1, ratio)
        return cls(ratio * sigma, sigma)

    def cdf(self, x: Floats) -> Floats:
        size = np.maximum(x, 0)
        return ndtr((size - self.mean) / self.sigma) - ndtr((-size - self.mean) / self.sigma)

    def quantile(self, probability: float) -> Number:
        # Newton's method, from the larger of two bounds: the normal's and the half-normal's.
        half = self.sigma * ndtri((1 + probability) / 2)
        x = np.maximum(self.mean + self.sigma * ndtri(probability), half)
        for _ in range(10):
            step = (self.cdf(x) - probability) / np.exp(self.log_density(x))
            x = x - np.clip(step, -self.sigma / 2, self.sigma / 2)
        return x

    def log_density(self, x: Floats) -> Floats:
        unfolded = Normal(self.mean, self.sigma)
        return np.logaddexp(unfolded.log_density(x), unfolded.log_density(-x))


@dataclass(frozen=True)
class Weibull(Distribution):
    scale: Number
    shape: Number

    @classmethod
    def near(cls, mean: Number, sd: Number, offsets: Floats) -> Self:
        spread = _log_spread(mean, sd)
        return cls(mean * np.exp(offsets[0] * spread), np.exp(offsets[1]) / spread)

    def cdf(self, x: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return -np.expm1(-((np.maximum(x, 0) / self.scale) ** self.shape))

    def quantile(self, probability: float) -> Number:
        return self.scale * (-np.log1p(-probability)) ** (1 / self.shape)

    def log_density(self, x: Floats) -> Floats:
        power = self.shape * (np.log(x) - np.log(self.scale))
        return np.log(self.shape) - np.log(x) + power - np.exp(power)


@dataclass(frozen=True)
class Rayleigh(Distribution):
    """The length of a deviation in a plane, such as an eccentricity."""

    scale: Number

    @classmethod
    def first_offsets(cls, mean: float, sd: float) -> Floats:
        return np.zeros(1)

    @classmethod
    def near(cls, mean: Number, sd: Number, offsets: Floats) -> Self:
        return cls(np.hypot(mean, sd) / math.sqrt(2) * np.exp(offsets[0]))

    def cdf(self, x: Floats) -> Floats:
        return self._as_weibull().cdf(x)

    def quantile(self, probability: float) -> Number:
        return self._as_weibull().quantile(probability)

    def log_density(self, x: Floats) -> Floats:
        return self._as_weibull().log_density(x)

    def _as_weibull(self) -> Weibull:
        return Weibull(self.scale * math.sqrt(2), 2)


@dataclass(frozen=True)
class Lognormal(Distribution):
    median: Number
    log_sigma: Number

    @classmethod
    def near(cls, mean: Number, sd: Number, offsets: Floats) -> Self:
        spread = _log_spread(mean, sd)
        return cls(mean * np.exp(offsets[0] * spread), spread * np.exp(offsets[1]))

    def cdf(self, x: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return ndtr(np.log(np.maximum(x, 0) / self.median) / self.log_sigma)

    def quantile(self, probability: float) -> Number:
        return self.median * np.exp(self.log_sigma * ndtri(probability))

    def log_density(self, x: Floats) -> Floats:
        return Normal(np.log(self.median), self.log_sigma).log_density(np.log(x)) - np.log(x)


@dataclass(frozen=True)
class Gamma(Distribution):
    scale: Number
    shape: Number

    @classmethod
    def near(cls, mean: Number, sd: Number, offsets: Floats) -> Self:
        shape = (mean / sd) ** 2 * np.exp(-2 * offsets[1])
        return cls(mean * np.exp(offsets[0] * _log_spread(mean, sd)) / shape, shape)

    def cdf(self, x: Floats) -> Floats:
        return gammainc(self.shape, np.maximum(x, 0) / self.scale)

    def quantile(self, probability: float) -> Number:
        return self.scale * gammaincinv(self.shape, probability)

    def log_density(self, x: Floats) -> Floats:
        constant = gammaln(self.shape) + self.shape * np.log(self.scale)
        return (self.shape - 1) * np.log(x) - x / self.scale - constant


@dataclass(frozen=True)
class Shifted:
    """It begins at `origin` in place of zero, and runs downwards if `way` is −1."""

    base: Distribution
    origin: Number
    way: Number

    def cdf(self, x: Floats) -> Floats:
        return (1 - self.way) / 2 + self.way * self.base.cdf(self.way * (x - self.origin))

    def quantile(self, probability: float) -> Number:
        own: Any = (1 - self.way) / 2 + self.way * probability
        return self.origin + self.way * self.base.quantile(own)

    def log_density(self, x: Floats) -> Floats:
        return self.base.log_density(self.way * (x - self.origin))


Model = Distribution | Shifted


def _log_spread(mean: Number, sd: Number) -> Number:
    """The sigma of the logarithm, were the data lognormal."""
    return np.sqrt(np.log1p((sd / mean) ** 2))


FAMILIES: dict[str, type[Distribution]] = {
    "normal": Normal,
    "folded_normal": FoldedNormal,
    "rayleigh": Rayleigh,
    "weibull": Weibull,
    "lognormal": Lognormal,
    "gamma": Gamma,
}
SHIFTED = {f"shifted_{name}": FAMILIES[name] for name in ("lognormal", "gamma", "weibull")}
