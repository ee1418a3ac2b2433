"""Selective assembly: which pinion to fit with which wheel."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from acceptance.assembly.backlash.chains import Term, rack_shift_chain
from acceptance.assembly.backlash.matching import Integers, best_matching, share_within
from acceptance.assembly.backlash.measured import Measurements, measured_terms, sign_warnings
from acceptance.assembly.backlash.monte_carlo import STEPS_PER_UM, Values, in_steps
from acceptance.assembly.backlash.pair import Pair
from schemas.problems import InputError, Problem, refusal
from spc.noise import difference


@dataclass(frozen=True)
class MatchedPair:
    pinion: str
    wheel: str
    backlash: float  # µm, in a housing of the nominal centre distance


@dataclass(frozen=True)
class Pairing:
    pairs: list[MatchedPair]
    backlash_min: float  # the limits that the pairs were held to
    backlash_max: float | None
    possible_pairs: int
    random_pairs: float  # how many of the possible pairs random pairing gets right, on average
    gain: float
    unpaired: dict[str, list[str]]  # serials, by member
    unmeasured: dict[str, list[str]]
    warnings: list[Problem]

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        return asdict(self) | {"warnings": [warning.to_dict(lang) for warning in self.warnings]}


def pair_gears(
    pair: Pair, pinions: pd.DataFrame, wheels: pd.DataFrame, *, any_housing: bool = False
) -> Pairing:
    """The most pairs within the backlash limits. Pass accepted gears only.

    The housing is at its nominal centre distance, or with `any_housing` anywhere in its tolerance.
    """
    _refuse_shared_gears(pair)
    pinion, wheel, housing = rack_shift_chain(pair)
    least, most = _limits(pair, housing, any_housing)
    gears: Measurements = {"pinion": pinions, "wheel": wheels}
    measured = measured_terms(pair, [pinion, wheel], gears)
    if bare := [term.member for term in (pinion, wheel) if term not in measured]:
        raise InputError(Problem("assembly.nothing_to_pair", {"member": name}) for name in bare)

    first, second = (_measured_steps(measured[term]) for term in (pinion, wheel))
    serials: dict[str, list[str]] = {}
    unmeasured: dict[str, list[str]] = {}
    for term, added in measured.items():
        index = gears[term.member].index.map(str)
        serials[term.member] = index[~np.isnan(added)].tolist()
        unmeasured[term.member] = index[np.isnan(added)].tolist()

    limits = int(in_steps(least)), None if most is None else int(in_steps(most))
    matches = sorted(best_matching(first, second, *limits))
    possible = min(len(first), len(second))
    at_random = possible * share_within(first, second, *limits)
    return Pairing(
        pairs=[
            MatchedPair(
                serials["pinion"][i], serials["wheel"][j], int(first[i] + second[j]) / STEPS_PER_UM
            )
            for i, j in matches
        ],
        backlash_min=least,
        backlash_max=most,
        possible_pairs=possible,
        random_pairs=at_random,
        gain=len(matches) - at_random,
        unpaired={
            "pinion": _others(serials["pinion"], {i for i, _ in matches}),
            "wheel": _others(serials["wheel"], {j for _, j in matches}),
        },
        unmeasured=unmeasured,
        warnings=_warnings(unmeasured, any_housing) + sign_warnings(measured),
    )


def _refuse_shared_gears(pair: Pair) -> None:
    """Otherwise one gear could be listed once as a pinion and again as a wheel."""
    pinion, wheel = pair.pinion, pair.wheel
    overlap = pinion.batch == wheel.batch or None in (pinion.batch, wheel.batch)
    if pinion.part is not None and pinion.part == wheel.part and overlap:
        raise refusal("assembly.same_gears", part=pinion.part)


def _limits(pair: Pair, housing: Term, any_housing: bool) -> tuple[float, float | None]:
    least, most = pair.housing.backlash_limits()
    if not any_housing:
        return least, most
    if housing.band is None:
        raise refusal("common.missing_key", key=housing.name)
    closes, opens = housing.reach
    if most is not None and difference(most - least, opens - closes) < 0:
        raise refusal("assembly.housing_takes_all", spread=opens - closes, room=most - least)
    return least - closes, None if most is None else most - opens


def _measured_steps(added: Values) -> Integers:
    return in_steps(added[~np.isnan(added)]).astype(np.int64)


def _others(serials: list[str], taken: set[int]) -> list[str]:
    return [serial for position, serial in enumerate(serials) if position not in taken]


def _warnings(unmeasured: dict[str, list[str]], any_housing: bool) -> list[Problem]:
    left_out = [
        Problem("assembly.left_out_of_pairing", {"member": member, "count": len(serials)})
        for member, serials in unmeasured.items()
        if serials
    ]
    return left_out if any_housing else [*left_out, Problem("assembly.nominal_housing")]
