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
_LEAST_P_VALUE = 0.01
_NARROWEST_ZONE = 0.6  # in sigmas
_VERY_COARSE = 0.6  # a step in sigmas, at which one reading is a large part of a zone


def shape_of(values: Floats, zero_bounded: bool) -> Model:
    """Choose the distribution for a chart's zones: normal, unless the values clearly are not.

    Args:
        values: A baseline's values in production order, with none missing.
        zero_bounded: Whether the values cannot be negative.
    """
    normal = Normal(values.mean(), values.std(ddof=1))
    # A drift can look like skew.
    if len(values) < _FEWEST_FOR_SKEW or wanders(values):
        return normal
    classes = classify(values)
    if classes is None:
        return normal
    best = plausible_fits(classes, "auto", zero_bounded)[0]
    is_better = fit(classes, "normal").aic - best.aic > _CLEARLY
    # Stray values make any family look better than the normal one, and must not widen the limits.
    # So the better family must also fit.
    if is_better and best.p_value > _LEAST_P_VALUE:
        return best.model
    return normal


def with_zones(parameters: Parameters, values: Floats, shape: Model) -> Parameters:
    """Give the parameters `zones` if the values are skewed or coarsely read.

    Args:
        parameters: The baseline's center, and its sigma, which must be above zero.
        values: The baseline's values, in the same unit, with none missing.
        shape: Their distribution, from `shape_of`.
    """
    is_skewed = not isinstance(shape, Normal)
    step = reading_step(values)
    is_coarse = exceeds(step / parameters.sigma, COARSE)
    if not is_skewed and not is_coarse:
        return parameters
    lines = parameters.center + np.array(ZONE_SCORES) * parameters.sigma
    if is_skewed:
        lines = _skewed_lines(shape, normal_lines=lines)
    if is_coarse:
        lines = _moved_outwards(lines, step, parameters.sigma)
    return replace(parameters, zones=tuple(lines.tolist()))


def _skewed_lines(shape: Model, normal_lines: Floats) -> Floats:
    """Put each line at the percentile that it would mark in a normal distribution."""
    lines = np.array([shape.quantile(float(ndtr(score))) for score in ZONE_SCORES], float)
    median = lines[3]
    # A fit knows little of where its short tail ends, so no zone is made much narrower.
    widths = np.maximum(np.diff(lines), _NARROWEST_ZONE * np.diff(normal_lines))
    spaced_lines: Floats = np.cumsum([0, *widths]) - widths[:3].sum() + median
    return spaced_lines


def _moved_outwards(lines: Floats, step: float, sigma: float) -> Floats:
    """Move the lines away from the center, to allow for a gauge that reads in this step."""
    outer_move = step / 4 if exceeds(step / sigma, _VERY_COARSE) else 0
    # The two center lines part, or the commonest reading would always lie on one side and make
    # long runs. They stop short of the one-sigma lines.
    narrower_inner_zone = np.diff(lines)[[2, 4]].min()
    center_move = min(step / 2, outer_move + 0.9 * narrower_inner_zone)
    moves = np.where(np.array(ZONE_SCORES) == 0, center_move, outer_move)
    signed_moves: Floats = np.repeat([-1, 1], 4) * moves
    return lines + signed_moves
