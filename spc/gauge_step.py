"""Whether a gauge reads finely enough for its tolerance."""

from schemas.problems import Problem
from spc.noise import exceeds, reading_step, without_noise
from spc.series import Floats

_MOST_PERCENT = 5


def step_warnings(readings: Floats, tolerance: float | None) -> tuple[Problem, ...]:
    """Warn if the readings come in steps of over 5 % of the tolerance's width, in the same unit.

    There is no warning without a tolerance, or for equal readings, which show no step.
    """
    if not tolerance or not without_noise(readings.max() - readings.min(), readings):
        return ()
    step = reading_step(readings)
    if not exceeds(100 * step / tolerance, _MOST_PERCENT):
        return ()
    return (Problem("spc.coarse_gauge", {"step": f"{step:.6g}", "most": _MOST_PERCENT}),)
