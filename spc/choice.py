"""Choosing a distribution by likelihood, and keeping those that the values cannot rule out."""

from typing import NamedTuple

from spc.distributions import FAMILIES, SHIFTED
from spc.fitting import Classes, Fit, Members
from spc.noise import falls_short

# Both are in units of AIC behind the best fit.
TIED = 1.0  # within this, the values favour neither of two fits
PLAUSIBLE = 6.0  # beyond this, the values rule a fit out


class _Candidate(NamedTuple):
    """A member of a family whose likelihood is known, but which has not been tested yet."""

    aic: float
    members: Members
    position: int


def plausible_fits(classes: Classes, wanted: str, zero_bounded: bool) -> list[Fit]:
    """Fit distributions to the values, and list those within `PLAUSIBLE` of the best, best first.

    Args:
        classes: The values, from `spc.fitting.classify`.
        wanted: The name of one family, or `auto` for all that may suit. A shifted family gives
            one fit for each plausible origin.
        zero_bounded: Whether the values cannot be negative.
    """
    names = _families_to_try(classes, zero_bounded) if wanted == "auto" else [wanted]
    candidates = []
    for name in names:
        members = Members(classes, name)
        for position, aic in enumerate(members.aic):
            candidates.append(_Candidate(aic, members, position))
    candidates.sort(key=lambda candidate: round(candidate.aic, 3))
    best_aic = candidates[0].aic
    return [
        candidate.members.fit(candidate.position)
        for candidate in candidates
        if candidate.aic - best_aic < PLAUSIBLE
    ]


def _families_to_try(classes: Classes, zero_bounded: bool) -> list[str]:
    # The families that begin at zero need a natural zero, or the scale's origin would matter.
    # And far from zero, none of them does better than the normal one.
    begins_at_zero = zero_bounded and classes.mean < 100 * classes.sd
    if not begins_at_zero:
        return ["normal", *SHIFTED]
    # Within three sigmas of zero, a normal distribution would reach below it. Further out,
    # folding changes nothing.
    is_near_zero = falls_short(classes.mean / classes.sd, 3)
    left_out = "normal" if is_near_zero else "folded_normal"
    return [name for name in (*FAMILIES, *SHIFTED) if name != left_out]
