"""Limits for single values that allow for skew and for the gauge's step."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from spc.baseline import ZONE_SCORES, Parameters
from spc.choice import plausible_fits
from spc.distributions import Model, Normal
from spc.fitting import classify, fit
from spc.likelihood import COARSE
from spc.noise import exceeds, reading_step
from spc.series import Floats
from spc.stability import wanders

_FEWEST_FOR_SKEW = 30
_CLEARLY = 2.0  # in units of AIC, by which the normal distribution must be beaten
_VERY_COARSE = 0.6  # a step in sigmas, at which one reading is a large part of a zone


def shape_of(values: Floats, zero_bounded: bool) -> Model:
    """Normal, unless the values clearly say otherwise. A drift can look like skew."""
    normal = Normal(values.mean(), values.std(ddof=1))
    if len(values) < _FEWEST_FOR_SKEW or wanders(values) or (classes := classify(values)) is None:
        return normal
    best = plausible_fits(classes, "auto", zero_bounded)[0]
    # Stray values make any family look better than the normal one, and must not widen the limits.
    is_better = fit(classes, "normal").aic - best.aic > _CLEARLY
    return best.model if is_better and best.p_value > 0.01 else normal


def with_zones(parameters: Parameters, values: Floats, shape: Model) -> Parameters:
    """Unchanged where the values are normal and finely read."""
    scores = np.array(ZONE_SCORES)
    plain = zones = parameters.center + scores * parameters.sigma
    if not isinstance(shape, Normal):
        zones = np.array([shape.quantile(float(ndtr(each))) for each in scores], float)
        # A fit knows little of where its short tail ends, so no zone is made much narrower.
        widths = np.maximum(np.diff(zones), 0.6 * np.diff(plain))
        zones = np.cumsum([0, *widths]) - widths[:3].sum() + zones[3]
    step = reading_step(values)
    if exceeds(step / parameters.sigma, COARSE):
        outer = step / 4 if exceeds(step / parameters.sigma, _VERY_COARSE) else 0
        # Else the commonest reading would lie always on one side, and make long runs.
        inner = min(step / 2, outer + 0.9 * np.diff(zones)[[2, 4]].min())
        zones = zones + np.repeat([-1, 1], 4) * np.where(scores == 0, inner, outer)
    return parameters if zones is plain else replace(parameters, zones=tuple(zones.tolist()))
