"""Choosing a distribution by likelihood, and keeping those that the values cannot rule out."""

from spc.distributions import FAMILIES, SHIFTED
from spc.fitting import Classes, Fit, Members
from spc.noise import falls_short

# In units of AIC behind the best. Within TIED, the values favour neither of two fits.
TIED, PLAUSIBLE = 1.0, 6.0


def plausible_fits(classes: Classes, wanted: str, zero_bounded: bool) -> list[Fit]:
    """The likeliest first. Only a natural zero makes the origin of the scale mean anything."""
    names = [wanted]
    if wanted == "auto":
        # Far from zero, every family that begins there is as good as the normal one.
        is_anchored = zero_bounded and classes.mean < 100 * classes.sd
        names = [*(FAMILIES if is_anchored else ["normal"]), *SHIFTED]
        # Folding changes nothing three sigmas from zero, and nearer the normal one is impossible.
        is_far = not falls_short(classes.mean / classes.sd, 3)
        names = [
            x for x in names if not is_anchored or x != ("folded_normal" if is_far else "normal")
        ]
    ranked = sorted(
        (
            (aic, at, own)
            for own in (Members(classes, x) for x in names)
            for at, aic in enumerate(own.aic)
        ),
        key=lambda each: round(each[0], 3),
    )
    return [own.fit(at) for aic, at, own in ranked if aic - ranked[0][0] < PLAUSIBLE]
