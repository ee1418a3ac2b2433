"""Float rounding, which differs between processors and so must decide nothing."""

import numpy as np
from numpy.typing import ArrayLike

from spc.series import Floats

# A float holds 16 digits, and no gauge reads 12.
_NOISE = 1e-12
_DECIMALS = 8


def without_noise(differences: ArrayLike, values: ArrayLike) -> Floats:
    """The differences, with zero for each that is only the rounding of values of this size.

    `without_noise(0.1 + 0.2 - 0.3, 0.3)` is 0. Missing ones stay missing.
    """
    size = np.fmax.reduce(np.abs(values), axis=None, initial=0.0)
    return np.where(np.abs(differences) <= _NOISE * size, 0.0, differences)


def comparable(figures: ArrayLike) -> Floats:
    """Ratios and scores rounded so that ties are ties, and a figure on a threshold stays on it."""
    return np.asarray(figures, dtype=np.float64).round(_DECIMALS)
