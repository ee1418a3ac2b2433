"""Maximum likelihood, for exact values and for rounded ones, and for many fits at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from spc.distributions import Model
from spc.noise import comparable, distinct_starts, exceeds, resolution
from spc.series import Floats

COARSE = 0.2  # a gauge's step, in sigmas, above which rounding must be allowed for
_FINEST_CLASS = 0.005  # in sigmas
_MOST_DISTINCT = 400  # more distinct values than this are gathered into narrow classes
_LEAST_SHARE = 1e-10
_LEAST_LOG = -1e4

_STEP = 1e-5  # of an offset, for a numerical derivative
_STRIDES = np.array([0.1, 0.4, 1, 2])  # the multiples of a step that each round tries
_MOST_ROUNDS = 60
# The search ends when a round gains less log-likelihood than this. Among many fits, only those
# within `_CONTENDING` of the likeliest matter, and only to a hundredth of AIC.
_SETTLED_ALONE = 1e-6
_SETTLED_AMONG_MANY = 3e-3
_CONTENDING = 6


@dataclass(frozen=True, eq=False)
class Sample:
    """Distinct values in rising order, with how often each occurs."""

    values: Floats
    counts: Floats
    half: Floats | float = 0.0  # if not zero, each value stands for the class value ± half

    @staticmethod
    def of(values: Floats) -> "Sample":
        """Condense values that vary, with none missing, allowing for a coarse gauge's step."""
        ordered = np.sort(values)
        sd = values.std()
        starts = np.flatnonzero(distinct_starts(ordered))
        step = max(resolution(ordered[starts]), _FINEST_CLASS * sd)
        if len(starts) > _MOST_DISTINCT:
            steps_a_class = np.ceil(4 * _FINEST_CLASS * sd / step)
            return _in_narrow_classes(ordered, width=step * steps_a_class)
        # A zero has no density in a family that begins there, but its class has a share.
        holds_zero = abs(ordered[0]) < step / 2
        is_rounded = exceeds(step / sd, COARSE) or holds_zero
        counts = np.diff(starts, append=len(values)).astype(float)
        return Sample(ordered[starts], counts, half=float(step / 2) if is_rounded else 0.0)

    def log_likelihoods(self, model: Model) -> Floats:
        """Compute the log-likelihood of each distinct value, along the result's last axis."""
        with np.errstate(all="ignore"):
            logs = model.log_density(self.values)
            if np.any(self.half):
                share = model.cdf(self.values + self.half) - model.cdf(self.values - self.half)
                # Far out in a tail, a difference of shares is all rounding.
                logs = np.where(share > _LEAST_SHARE, np.log(share / (2 * self.half)), logs)
        return np.where(np.isfinite(logs), np.maximum(logs, _LEAST_LOG), _LEAST_LOG)


def _in_narrow_classes(ordered: Floats, width: float) -> Sample:
    """Let the mean of each class of this width stand for the values in it."""
    classes = comparable((ordered - ordered[0]) / width) // 1
    _, counts = np.unique(classes, return_counts=True)
    starts = np.cumsum(counts) - counts
    means = np.add.reduceat(ordered, starts) / counts
    holds_zero = abs(ordered[0]) < width
    return Sample(means, counts.astype(float), half=float(width / 2) if holds_zero else 0.0)


def maximise(
    sample: Sample, model: Callable[[Floats], Model], start: Floats
) -> tuple[Floats, Floats]:
    """Find the offsets (see `spc.distributions`) that make the sample likeliest.

    Each round finds a step uphill, tries a few multiples of it, and takes the best.

    Args:
        sample: The values.
        model: Makes models from offsets whose axes are parameter, trial, fit, and one of length 1.
        start: The offsets to start from, with a row for each fit and a column for each parameter.

    Returns:
        The best offsets, shaped as `start`, and each fit's log-likelihood.
    """

    def logs_at(trials: Floats) -> Floats:
        """Go from offsets by trial, fit and parameter to logs by trial, fit and value."""
        with np.errstate(all="ignore"):
            return sample.log_likelihoods(model(trials.transpose(2, 0, 1)[..., None]))

    offsets = start.astype(float)
    identity = np.eye(start.shape[1])
    fits = np.arange(len(start))
    settled = _SETTLED_ALONE if len(fits) == 1 else _SETTLED_AMONG_MANY
    [logs] = logs_at(offsets[None])
    for _ in range(_MOST_ROUNDS):
        nudged_logs = logs_at(offsets + _STEP * identity[:, None])
        gradients = ((nudged_logs - logs) / _STEP).swapaxes(0, 1)
        trials = offsets + _STRIDES[:, None, None] * _uphill_step(gradients, sample.counts)
        trial_logs = logs_at(trials)

        best = (trial_logs @ sample.counts).argmax(axis=0)
        gains = (trial_logs[best, fits] - logs) @ sample.counts
        has_gained = gains[:, None] > 0
        offsets = np.where(has_gained, trials[best, fits], offsets)
        logs = np.where(has_gained, trial_logs[best, fits], logs)

        totals = logs @ sample.counts
        is_contending = totals > totals.max() - _CONTENDING
        if gains[is_contending].max() < settled:
            break
    return offsets, logs @ sample.counts


def _uphill_step(gradients: Floats, counts: Floats) -> Floats:
    """Find each fit's step, from the gradients of the logs by fit, parameter and value.

    It is Newton's step, with the gradients' outer product in place of the curvature.
    """
    curvature = (gradients * counts) @ gradients.swapaxes(1, 2)
    # A little more on the diagonal keeps a flat likelihood solvable.
    traces = np.trace(curvature, axis1=1, axis2=2)
    curvature += np.eye(gradients.shape[1]) * (1e-9 * traces[:, None, None] + 1e-9)
    step = np.linalg.solve(curvature, (gradients @ counts)[..., None])[..., 0]
    # No offset moves by more than one unit.
    limited_step: Floats = step / np.maximum(1, np.abs(step).max(axis=1, keepdims=True))
    return limited_step
