"""Editions of the judging rules. A stored verdict is verified by the edition that made it.

Whatever changes a verdict, a check or a limit after a release needs a new edition. The first had
no history (the latest set counted), no near names, and the norms that `first_norms` gives back.
"""

from dataclasses import replace
from typing import Any

from acceptance.parts.limits import Coverage, Limit, Requirement, required
from acceptance.standards.interface import Norms
from schemas.characteristics import DERIVED, is_per_flank

FIRST, SECOND, THIRD = 1, 2, 3
PRESENT = THIRD

# Before its edition, such a characteristic was a general feature under whatever name it was given.
CHARACTERISTICS_SINCE = dict.fromkeys(
    (
        "cyclic_error",
        "tip_relief",
        "adjacent_pitch",
        "pitch_variation",
        "thickness_variation",
        *DERIVED,
    ),
    2,
)

_FIRST_TERMS = (
    *("characteristic", "flank", "min", "max", "unit", "clause", "decides", "rule", "degree"),
    *("degrees", "least_teeth", "spread_max", "spread_over_both_flanks", "tooth_max"),
    *("tooth_degree", "one_excess_tooth", "takes_tester_mean", "allowance_clause"),
    *("uncertainty", "guarded", "unconfirmed"),
)
_SECOND_TERMS = (*_FIRST_TERMS, "coverage", "signed", "resembles", "section")
_THIRD_TERMS = (*_SECOND_TERMS, "required_sections", "doubt_under", "doubt_over")
_TERMS = {FIRST: _FIRST_TERMS, SECOND: _SECOND_TERMS, THIRD: _THIRD_TERMS}


def has_flanks(key: str, edition: int) -> bool:
    return is_per_flank(key) and CHARACTERISTICS_SINCE.get(key, FIRST) <= edition


def terms_of(limit: Limit, edition: int) -> tuple[Any, ...]:
    """What a limit said under an edition. Fields that `Limit` gains or loses do not change it."""
    return tuple(getattr(limit, name, None) for name in _TERMS[edition])


def first_norms(norms: Norms) -> Norms:
    """ISO 1328-1 took any teeth, and each characteristic on any flank."""
    covered = {limit.characteristic for limit in norms.limits if limit.coverage is not Coverage.ANY}
    wanted: list[Requirement] = []
    for requirement in norms.control_complex:
        keys = requirement.alternatives[0]
        wanted += required(*keys) if covered.issuperset(keys) else [requirement]
    limits = [replace(limit, coverage=Coverage.ANY) for limit in norms.limits]
    return replace(norms, limits=limits, control_complex=wanted)
