"""The distributions that a part or a user can ask for."""

from typing import Literal, get_args

DistributionName = Literal[
    "auto", "normal", "folded_normal", "rayleigh", "weibull", "lognormal", "gamma",
    "shifted_lognormal", "shifted_gamma", "shifted_weibull",
]  # fmt: skip
DISTRIBUTIONS: tuple[str, ...] = get_args(DistributionName)
