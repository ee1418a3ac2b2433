"""Drawing assemblies at random: measured members as whole parts, other terms from their bands."""

from collections.abc import Mapping
from typing import Annotated, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from acceptance.assembly.backlash.chains import Term
from acceptance.assembly.backlash.pair import MemberName
from acceptance.assembly.input_file import InputTable
from schemas.columns import Positions
from schemas.definitions.toml_files import validate
from spc.noise import comparable

Values = NDArray[np.float64]

DEFAULT_SAMPLES = 200_000

# Backlash is compared with its limits at 0.001 µm, as readings are.
STEPS_PER_UM = 1000

# How many standard deviations wide a tolerance is, under each distribution.
_BAND_IN_SDS = {"uniform": 12**0.5, "normal": 6.0}


class Sampling(InputTable):
    """How many assemblies to draw, and how unmeasured terms spread within their tolerances."""

    samples: Annotated[int, Field(ge=100, le=10_000_000)]
    seed: Annotated[int, Field(ge=0)]
    distribution: Literal["uniform", "normal"]

    @classmethod
    def of(cls, samples: int, seed: int, distribution: str) -> "Sampling":
        """Check the three options, and raise `InputError` for a bad one."""
        return validate(cls, {"samples": samples, "seed": seed, "distribution": distribution})

    def assumed_sd(self, term: Term) -> float:
        """Give the standard deviation of the backlash that an unmeasured term adds, in µm."""
        least, most = term.reach
        return (most - least) / _BAND_IN_SDS[self.distribution]


def draw_backlash(
    terms: list[Term],
    sampling: Sampling,
    *,
    start: float = 0,
    measured: Mapping[Term, Values] | None = None,
) -> Values:
    """Draw the backlash of each assembly, in µm: `start`, plus one draw of every term.

    `measured` holds the backlash that each measured part adds by a term, NaN where the part lacks
    that reading. The arrays of one member list its parts in the same order.
    """
    random = np.random.default_rng(sampling.seed)
    backlash = np.full(sampling.samples, float(start))
    # One part is picked for all the terms of a member, since its errors may go together.
    picked: dict[MemberName, Positions] = {}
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
    """Round to whole steps. A mean of two readings can lie half way, and goes to the even step."""
    return np.rint(comparable(micrometres * STEPS_PER_UM))


def _of_picked_parts(values: Values, picked: Positions, random: np.random.Generator) -> Values:
    """Take the picked parts' values. A part that lacks one borrows another part's."""
    drawn = values[picked]
    gaps = np.isnan(drawn)
    drawn[gaps] = random.choice(values[~np.isnan(values)], gaps.sum())
    return drawn
