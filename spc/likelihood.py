"""Maximum likelihood, for exact values and for rounded ones, and for many fits at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from spc.distributions import Model
from spc.noise import comparable, distinct_starts, exceeds, resolution
from spc.series import Floats

COARSE = 0.2  # a gauge's step, in sigmas, above which rounding must be allowed for
_FINEST_CLASS = 0.005  # in sigmas
_MOST_DISTINCT = 400
_STEP = 1e-5
_STRIDES = np.array([0.1, 0.4, 1, 2])
_SETTLED, _MOST_ROUNDS = 1e-6, 60
_LEAST_SHARE, _LEAST_LOG = 1e-10, -1e4


@dataclass(frozen=True, eq=False)
class Sample:
    """Distinct values with their counts. With `half` a step, each stands for a class that wide."""

    values: Floats
    counts: Floats
    half: Floats | float = 0.0

    @staticmethod
    def of(values: Floats) -> "Sample":
        ordered, sd = np.sort(values), values.std()
        starts = np.flatnonzero(distinct_starts(ordered))
        step = max(resolution(ordered[starts]), _FINEST_CLASS * sd)
        if len(starts) > _MOST_DISTINCT:
            step *= np.ceil(4 * _FINEST_CLASS * sd / step)
            classes = comparable((ordered - ordered[0]) / step) // 1
            counts = np.unique(classes, return_counts=True)[1]
            means = np.add.reduceat(ordered, np.cumsum(counts) - counts) / counts
            return Sample(means, counts.astype(float), float(step / 2 * (abs(ordered[0]) < step)))
        # A zero has no density in a family that begins there, but its class has a share.
        is_rounded = exceeds(step / sd, COARSE) or abs(ordered[0]) < step / 2
        ties = np.diff(starts, append=len(values)).astype(float)
        return Sample(ordered[starts], ties, float(step / 2 * is_rounded))

    def log_likelihoods(self, model: Model) -> Floats:
        """One for each distinct value, along the last axis."""
        with np.errstate(all="ignore"):
            logs = model.log_density(self.values)
            if np.any(self.half):
                share = model.cdf(self.values + self.half) - model.cdf(self.values - self.half)
                # Far out in a tail, a difference of shares is all rounding.
                logs = np.where(share > _LEAST_SHARE, np.log(share / (2 * self.half)), logs)
        return np.where(np.isfinite(logs), np.maximum(logs, _LEAST_LOG), _LEAST_LOG)


def maximise(
    sample: Sample, model: Callable[[Floats], Model], start: Floats
) -> tuple[Floats, Floats]:
    """The best offsets and their log-likelihoods. Each row of `start` is a fit of its own.

    `model` takes offsets by parameter, try, fit and a last axis of one. Each round steps along the
    score, scaled by the scores' outer product, as far as is best of a few strides.
    """

    def logs_at(tries: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return sample.log_likelihoods(model(tries.transpose(2, 0, 1)[..., None]))

    offsets, axes = start.astype(float), np.eye(start.shape[1])
    fits = np.arange(len(start))
    [logs] = logs_at(offsets[None])
    for _ in range(_MOST_ROUNDS):
        scores = ((logs_at(offsets + _STEP * axes[:, None]) - logs) / _STEP).swapaxes(0, 1)
        outer = (scores * sample.counts) @ scores.swapaxes(1, 2)
        outer += axes * (1e-9 * np.trace(outer, axis1=1, axis2=2)[:, None, None] + 1e-9)
        step = np.linalg.solve(outer, (scores @ sample.counts)[..., None])[..., 0]
        step /= np.maximum(1, np.abs(step).max(axis=1, keepdims=True))
        tries = offsets + _STRIDES[:, None, None] * step
        tried = logs_at(tries)
        best = (tried @ sample.counts).argmax(axis=0)
        gain = (tried[best, fits] - logs) @ sample.counts
        offsets = np.where(gain[:, None] > 0, tries[best, fits], offsets)
        logs = np.where(gain[:, None] > 0, tried[best, fits], logs)
        # Among many fits, only the likeliest few matter, and only to a hundredth of AIC.
        totals = logs @ sample.counts
        if gain[totals > totals.max() - 6].max() < (_SETTLED if len(fits) == 1 else 3e-3):
            break
    return offsets, logs @ sample.counts
