"""The formulas of the capability indices and of their confidence intervals.

`limits` is always the lower and the upper specification limit, in the values' unit, with an
infinity for one that is absent. `confidence` lies between 0 and 1.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtri, ndtri

from spc.series import Floats


@dataclass(frozen=True)
class Index:
    """An index and its confidence interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Indices:
    """The indices by one measure of spread. One that is undefined is None."""

    whole: Index | None = None  # of the whole tolerance: Cp or Pp
    lower: Index | None = None  # of the lower limit: Cpl or Ppl
    upper: Index | None = None  # of the upper limit: Cpu or Ppu

    @property
    def worse(self) -> Index | None:
        """The index of the worse side, Cpk or Ppk. Its interval reaches as low as either side's."""
        sides = [side for side in (self.lower, self.upper) if side]
        if not sides:
            return None
        worse = min(sides, key=lambda side: side.value)
        return replace(worse, low=min(side.low for side in sides))


def normal_percentiles(mean: float, sigma: float) -> Floats:
    """Give mean − 3σ, the mean, and mean + 3σ."""
    return np.array([mean - 3 * sigma, mean, mean + 3 * sigma])


def index_values(percentiles: Floats, limits: Floats) -> Floats:
    """Divide the room within the limits by the spread: in all, below the median, and above it.

    `percentiles` are the 0.135 %, 50 % and 99.865 % points. An index is infinite where it needs
    a limit that is absent.
    """
    low, median, high = percentiles
    lsl, usl = limits
    room: Floats = np.array([usl - lsl, median - lsl, usl - median])
    spread: Floats = np.array([high - low, median - low, high - median])
    return room / spread


def normal_indices(
    mean: float, sigma: float, limits: Floats, *, count: int, confidence: float
) -> Indices:
    """Compute the indices by normal theory, from the mean and a sigma of `count` values.

    The whole tolerance gets the chi-square interval, and each side gets Bissell's.
    """
    if sigma == 0:
        return Indices()
    whole, lower, upper = index_values(normal_percentiles(mean, sigma), limits).tolist()
    freedom = count - 1

    def with_chi_square_interval(value: float) -> Index | None:
        if not math.isfinite(value):
            return None
        tail = (1 - confidence) / 2
        low = value * math.sqrt(chdtri(freedom, 1 - tail) / freedom)
        high = value * math.sqrt(chdtri(freedom, tail) / freedom)
        return Index(value, low, high)

    def with_bissell_interval(value: float) -> Index | None:
        error = math.sqrt(1 / (9 * count) + value**2 / (2 * freedom))
        return _with_interval(value, error, confidence)

    return Indices(
        whole=with_chi_square_interval(whole),
        lower=with_bissell_interval(lower),
        upper=with_bissell_interval(upper),
    )


def percentile_indices(
    percentiles: Floats, errors: Floats, limits: Floats, confidence: float
) -> Indices:
    """Compute the indices from percentiles and their errors, as a `spc.fitting.Fit` holds them.

    The intervals are by the delta method: each independent error of the percentiles moves each
    index a little, and the moves add as squares.
    """
    step = 1e-3
    with np.errstate(invalid="ignore", divide="ignore"):
        values = index_values(percentiles, limits)
        moves = [
            (index_values(percentiles + step * error, limits) - values) / step for error in errors
        ]
    whole, lower, upper = values.tolist()
    whole_error, lower_error, upper_error = np.linalg.norm(moves, axis=0).tolist()
    return Indices(
        whole=_with_interval(whole, whole_error, confidence),
        lower=_with_interval(lower, lower_error, confidence),
        upper=_with_interval(upper, upper_error, confidence),
    )


def widened(indices: Indices, rivals: list[tuple[Indices, float]]) -> Indices:
    """Stretch the intervals to cover those of rival fits.

    Each rival comes with a factor from 0 to 1, by which its intervals first shrink towards its
    own values.
    """
    return Indices(
        whole=_widened(indices.whole, [(rival.whole, factor) for rival, factor in rivals]),
        lower=_widened(indices.lower, [(rival.lower, factor) for rival, factor in rivals]),
        upper=_widened(indices.upper, [(rival.upper, factor) for rival, factor in rivals]),
    )


def _widened(index: Index | None, rivals: list[tuple[Index | None, float]]) -> Index | None:
    if index is None:
        return None
    ends = []
    for rival, factor in rivals:
        if rival:
            ends.append(rival.value + factor * (rival.low - rival.value))
            ends.append(rival.value + factor * (rival.high - rival.value))
    return Index(index.value, low=min([index.low, *ends]), high=max([index.high, *ends]))


def _with_interval(value: float, error: float, confidence: float) -> Index | None:
    """Give a finite index the symmetric interval of this standard error."""
    if not math.isfinite(value):
        return None
    margin = float(ndtri((1 + confidence) / 2)) * error
    return Index(value, value - margin, value + margin)
