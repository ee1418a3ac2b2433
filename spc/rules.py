"""Run rules. A point signals when the window that ends on it meets the rule."""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from schemas.messages import Message
from schemas.problems import refusal
from spc.noise import exceeds, falls_short
from spc.series import Flags, Floats, Integers, as_series

BEYOND_LIMITS = "1"
NELSON = ("1", "2", "3", "4", "5", "6", "7", "8")
WESTERN_ELECTRIC = ("we1", "we2", "we3", "we4")


def rule_name(rule: str) -> Message:
    """Describe one of the `RULES` for people, in either language."""
    return Message(f"spc.rule_{rule}")


def find_signals(scores: ArrayLike, rules: Iterable[str] = NELSON) -> dict[str, Integers]:
    """Find, for each rule, the positions of the points that signal.

    Args:
        scores: Each point's distance from the center, in its own sigmas. Missing points are
            stepped over, so a run continues across them.
        rules: Names from `RULES`.

    Raises:
        InputError: The scores are not one row of numbers, or a rule is unknown.

    Position 3 is beyond 3σ (rule 1), and is the second of three points beyond 2σ (rule 5):

    >>> signals = find_signals([0, 2.5, 0, 3.5], rules=["1", "2", "5"])
    >>> {rule: positions.tolist() for rule, positions in signals.items()}
    {'1': [3], '2': [], '5': [3]}
    """
    series = as_series(scores)
    present = np.flatnonzero(~np.isnan(series))
    kept = series[present]
    signals = {}
    for rule in rules:
        if rule not in RULES:
            raise refusal("spc.unknown_rule", rule=rule, known=", ".join(RULES))
        meets_rule = RULES[rule](kept)
        signals[rule] = present[meets_rule]
    return signals


def _count_in_window(flags: Flags, window: int) -> NDArray[np.uint8]:
    """Count the true flags in the window that ends on each point."""
    ones = flags.view(np.uint8)
    counts = ones.copy()
    for lag in range(1, window):
        counts[lag:] += ones[:-lag]
    return counts


def _in_a_row(flags: Flags, length: int) -> Flags:
    return np.equal(_count_in_window(flags, length), length)


def _on_one_side(scores: Floats, *, needed: int, window: int, beyond: int) -> Flags:
    """Flag where `needed` points of the window, the last among them, are beyond on one side."""
    is_high = exceeds(scores, beyond)
    is_low = falls_short(scores, -beyond)
    enough_are_high = _count_in_window(is_high, window) >= needed
    enough_are_low = _count_in_window(is_low, window) >= needed
    return (is_high & enough_are_high) | (is_low & enough_are_low)


def _steps(scores: Floats) -> tuple[Flags, Flags]:
    """Flag the points that rose, and those that fell. A tie does neither."""
    steps = np.diff(scores, prepend=scores[:1])
    return exceeds(steps, 0), falls_short(steps, 0)


def _six_trending(scores: Floats) -> Flags:
    rose, fell = _steps(scores)
    return _in_a_row(rose, 5) | _in_a_row(fell, 5)  # six points make five steps


def _fourteen_alternating(scores: Floats) -> Flags:
    rose, fell = _steps(scores)
    is_reversal = np.zeros_like(rose)
    is_reversal[1:] = (rose[1:] & fell[:-1]) | (fell[1:] & rose[:-1])
    return _in_a_row(is_reversal, 12)  # fourteen points make twelve reversals


def _fifteen_near_center(scores: Floats) -> Flags:
    return _in_a_row(falls_short(np.abs(scores), 1), 15)


def _eight_avoiding_center(scores: Floats) -> Flags:
    high_count = _count_in_window(exceeds(scores, 1), 8)
    low_count = _count_in_window(falls_short(scores, -1), 8)
    all_avoid_it: Flags = high_count + low_count == 8
    return all_avoid_it & (high_count > 0) & (low_count > 0)


def _beyond_limits(scores: Floats) -> Flags:
    return exceeds(scores, 3) | falls_short(scores, -3)


_two_of_three = partial(_on_one_side, needed=2, window=3, beyond=2)
_four_of_five = partial(_on_one_side, needed=4, window=5, beyond=1)

# Each rule takes scores with none missing, and flags the points that signal.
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
