"""Drawing assemblies at random: measured members as whole parts, other terms from their bands."""

from collections.abc import Mapping
from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from acceptance.assembly.backlash.chains import Term
from acceptance.assembly.backlash.pair import MemberName
from acceptance.assembly.input_file import Table
from schemas.definitions import validate
from spc.noise import comparable

Values = NDArray[np.float64]

DEFAULT_SAMPLES = 200_000

# Backlash is compared with its limits at 0.001 µm, as readings are.
STEPS_PER_UM = 1000

_BAND_IN_SDS = {"uniform": 12**0.5, "normal": 6.0}


class Sampling(Table):
    samples: Annotated[int, Field(ge=100, le=10_000_000)]
    seed: Annotated[int, Field(ge=0)]
    distribution: Literal["uniform", "normal"]

    @classmethod
    def of(cls, samples: int, seed: int, distribution: str) -> "Sampling":
        return validate(cls, {"samples": samples, "seed": seed, "distribution": distribution})

    def assumed_sd(self, term: Term) -> float:
        least, most = term.reach
        return (most - least) / _BAND_IN_SDS[self.distribution]


def draw_backlash(
    terms: list[Term],
    sampling: Sampling,
    *,
    start: float = 0,
    measured: Mapping[Term, Values] | None = None,
) -> Values:
    """`start` plus one draw of every term, for each assembly.

    `measured` holds the backlash that each measured part adds by a term, NaN where the part lacks
    that reading. The arrays of one member list its parts in the same order.
    """
    random = np.random.default_rng(sampling.seed)
    backlash = np.full(sampling.samples, float(start))
    picked: dict[MemberName, NDArray[np.int64]] = {}
    for term in terms:
        if measured and term in measured:
            if term.member not in picked:
                picked[term.member] = random.integers(len(measured[term]), size=sampling.samples)
            backlash += _of_picked_parts(measured[term], picked[term.member], random)
        elif sampling.distribution == "uniform":
            backlash += random.uniform(*term.reach, sampling.samples)
        else:
            middle = sum(term.reach) / 2
            backlash += random.normal(middle, sampling.assumed_sd(term), sampling.samples)
    return in_steps(backlash) / STEPS_PER_UM


def in_steps(micrometres: Values | float) -> Values:
    """Whole steps. A mean of two readings can lie half way, and then goes to the even step."""
    return np.rint(comparable(micrometres * STEPS_PER_UM))


def _of_picked_parts(
    values: Values, picked: NDArray[np.int64], random: np.random.Generator
) -> Values:
    """A part that lacks the reading borrows another's, so no reading is thrown away."""
    drawn = values[picked]
    gaps = np.isnan(drawn)
    drawn[gaps] = random.choice(values[~np.isnan(values)], gaps.sum())
    return drawn
