"""Selective assembly: which pinion to fit with which wheel."""

from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from acceptance.assembly.backlash.chains import Term, rack_shift_chain
from acceptance.assembly.backlash.matching import Integers, best_matching, share_within
from acceptance.assembly.backlash.measured import measured_terms, sign_warnings
from acceptance.assembly.backlash.monte_carlo import STEPS_PER_UM, Values, in_steps
from acceptance.assembly.backlash.pair import Pair
from schemas.problems import InputError, Problem, refusal
from spc.noise import difference


@dataclass(frozen=True)
class MatchedPair:
    """The serials of a pinion and a wheel that suit each other."""

    pinion: str
    wheel: str
    backlash: float  # µm, in a housing of the nominal centre distance


@dataclass(frozen=True)
class Pairing:
    """The chosen pairs, what they gain over pairing at random, and the gears that are left."""

    pairs: list[MatchedPair]
    backlash_min: float  # the limits that the pairs were held to
    backlash_max: float | None
    possible_pairs: int  # the number of measured pinions or of wheels, whichever is less
    random_pairs: float  # how many of the possible pairs random pairing gets right, on average
    gain: float
    unpaired: dict[str, list[str]]  # serials, by member
    unmeasured: dict[str, list[str]]  # likewise, of the gears with no reading of thickness
    warnings: list[Problem]

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        """Give the pairing as plain data for JSON."""
        return asdict(self) | {"warnings": [warning.to_dict(lang) for warning in self.warnings]}


class _Stock(NamedTuple):
    """The pinions, or the wheels, that there are to choose from."""

    serials: list[str]
    steps: Integers  # the backlash that each of them adds
    unmeasured: list[str]  # the serials of the other gears

    def without(self, taken: set[int]) -> list[str]:
        """List the serials that are left when the gears at these positions are taken."""
        return [serial for position, serial in enumerate(self.serials) if position not in taken]


def pair_gears(
    pair: Pair, pinions: pd.DataFrame, wheels: pd.DataFrame, *, any_housing: bool = False
) -> Pairing:
    """Choose the most pairs that are within the backlash limits.

    `pinions` and `wheels` are tables as in `Measurements`, of accepted gears only. The housing is
    at its nominal centre distance, or with `any_housing` anywhere in its tolerance.
    """
    _refuse_shared_gears(pair)
    pinion_term, wheel_term, housing_term = rack_shift_chain(pair)
    least, most = _limits(pair, housing_term, any_housing)
    gear_terms = [pinion_term, wheel_term]
    measured = measured_terms(pair, gear_terms, {"pinion": pinions, "wheel": wheels})
    if lacking := [term.member for term in gear_terms if term not in measured]:
        raise InputError(Problem("assembly.nothing_to_pair", {"member": name}) for name in lacking)

    pinion_stock = _stock(pinions, measured[pinion_term])
    wheel_stock = _stock(wheels, measured[wheel_term])
    least_steps = int(in_steps(least))
    most_steps = None if most is None else int(in_steps(most))
    matches = sorted(best_matching(pinion_stock.steps, wheel_stock.steps, least_steps, most_steps))
    pairs = []
    for pinion, wheel in matches:
        backlash = int(pinion_stock.steps[pinion] + wheel_stock.steps[wheel]) / STEPS_PER_UM
        pairs.append(
            MatchedPair(pinion_stock.serials[pinion], wheel_stock.serials[wheel], backlash)
        )

    possible = min(len(pinion_stock.serials), len(wheel_stock.serials))
    share_at_random = share_within(pinion_stock.steps, wheel_stock.steps, least_steps, most_steps)
    random_pairs = possible * share_at_random
    unmeasured = {"pinion": pinion_stock.unmeasured, "wheel": wheel_stock.unmeasured}
    return Pairing(
        pairs=pairs,
        backlash_min=least,
        backlash_max=most,
        possible_pairs=possible,
        random_pairs=random_pairs,
        gain=len(pairs) - random_pairs,
        unpaired={
            "pinion": pinion_stock.without({pinion for pinion, _ in matches}),
            "wheel": wheel_stock.without({wheel for _, wheel in matches}),
        },
        unmeasured=unmeasured,
        warnings=_warnings(unmeasured, any_housing) + sign_warnings(measured),
    )


def _refuse_shared_gears(pair: Pair) -> None:
    """Refuse a pair in which one gear could be listed both as a pinion and as a wheel."""
    is_same_part = pair.pinion.part is not None and pair.pinion.part == pair.wheel.part
    batches = (pair.pinion.batch, pair.wheel.batch)
    batches_overlap = batches[0] == batches[1] or None in batches
    if is_same_part and batches_overlap:
        raise refusal("assembly.same_gears", part=pair.pinion.part)


def _limits(pair: Pair, housing: Term, any_housing: bool) -> tuple[float, float | None]:
    """Give the backlash limits; with `any_housing`, narrowed by what the housing may add."""
    least, most = pair.housing.backlash_limits()
    if not any_housing:
        return least, most
    if housing.band is None:
        raise refusal("common.missing_key", key=housing.name)

    least_added, most_added = housing.reach
    if most is None:
        return least - least_added, None
    room = most - least
    spread = most_added - least_added
    if difference(room, spread) < 0:
        raise refusal("assembly.housing_takes_all", spread=spread, room=room)
    return least - least_added, most - most_added


def _stock(gears: pd.DataFrame, added: Values) -> _Stock:
    serials = gears.index.map(str)
    is_measured = ~np.isnan(added)
    return _Stock(
        serials=serials[is_measured].tolist(),
        steps=in_steps(added[is_measured]).astype(np.int64),
        unmeasured=serials[~is_measured].tolist(),
    )


def _warnings(unmeasured: dict[str, list[str]], any_housing: bool) -> list[Problem]:
    warnings = [
        Problem("assembly.left_out_of_pairing", {"member": member, "count": len(serials)})
        for member, serials in unmeasured.items()
        if serials
    ]
    if not any_housing:
        warnings.append(Problem("assembly.nominal_housing"))
    return warnings
