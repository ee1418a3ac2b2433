"""Run rules. A point signals when the window that ends on it meets the rule."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from schemas.messages import Message
from schemas.problems import refusal
from spc.noise import exceeds, falls_short
from spc.series import Flags, Floats, Integers, as_series

BEYOND_LIMITS = "1"
NELSON = ("1", "2", "3", "4", "5", "6", "7", "8")
WESTERN_ELECTRIC = ("we1", "we2", "we3", "we4")


def rule_name(rule: str) -> Message:
    return Message(f"spc.rule_{rule}")


def find_signals(scores: ArrayLike, rules: Iterable[str] = NELSON) -> dict[str, Integers]:
    """Each rule's signal positions, for points given in their own sigmas from the center.

    Missing points are stepped over, so a run continues across them.
    """
    series = as_series(scores)
    present = np.flatnonzero(~np.isnan(series))
    kept = series[present]
    signals = {}
    for rule in rules:
        if rule not in RULES:
            raise refusal("spc.unknown_rule", rule=rule, known=", ".join(RULES))
        signals[rule] = present[RULES[rule](kept)]
    return signals


def _count_in_window(flags: Flags, window: int) -> np.ndarray:
    ones = flags.view(np.uint8)
    counts = ones.copy()
    for lag in range(1, window):
        counts[lag:] += ones[:-lag]
    return counts


def _in_a_row(flags: Flags, length: int) -> Flags:
    return _count_in_window(flags, length) == length


def _on_one_side(scores: Floats, *, needed: int, window: int, beyond: int) -> Flags:
    """The last point is among those counted, and each side is counted alone."""
    high, low = (
        side & (_count_in_window(side, window) >= needed)
        for side in (exceeds(scores, beyond), falls_short(scores, -beyond))
    )
    return high | low


def _steps(scores: Floats) -> tuple[Flags, Flags]:
    """Which points rose and which fell. A tie does neither."""
    steps = np.diff(scores, prepend=scores[:1])
    return exceeds(steps, 0), falls_short(steps, 0)


def _six_trending(scores: Floats) -> Flags:
    rose, fell = _steps(scores)
    return _in_a_row(rose, 5) | _in_a_row(fell, 5)


def _fourteen_alternating(scores: Floats) -> Flags:
    rose, fell = _steps(scores)
    turned = np.zeros_like(rose)
    turned[1:] = (rose[1:] & fell[:-1]) | (fell[1:] & rose[:-1])
    return _in_a_row(turned, 12)


def _fifteen_near_center(scores: Floats) -> Flags:
    return _in_a_row(falls_short(np.abs(scores), 1), 15)


def _eight_avoiding_center(scores: Floats) -> Flags:
    high, low = (
        _count_in_window(side, 8) for side in (exceeds(scores, 1), falls_short(scores, -1))
    )
    return (high + low == 8) & (high > 0) & (low > 0)


def _beyond_limits(scores: Floats) -> Flags:
    return exceeds(scores, 3) | falls_short(scores, -3)


_two_of_three = partial(_on_one_side, needed=2, window=3, beyond=2)
_four_of_five = partial(_on_one_side, needed=4, window=5, beyond=1)

RULES: dict[str, Callable[[Floats], Flags]] = {
    "1": _beyond_limits,
    "2": partial(_on_one_side, needed=9, window=9, beyond=0),
    "3": _six_trending,
    "4": _fourteen_alternating,
    "5": _two_of_three,
    "6": _four_of_five,
    "7": _fifteen_near_center,
    "8": _eight_avoiding_center,
    "we1": _beyond_limits,
    "we2": _two_of_three,
    "we3": _four_of_five,
    "we4": partial(_on_one_side, needed=8, window=8, beyond=0),
    "run7": partial(_on_one_side, needed=7, window=7, beyond=0),
}
