"""Matching two lists of whole numbers so that as many sums as possible fall within limits."""

from bisect import bisect_left

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]


def best_matching(
    first: Integers, second: Integers, least: int, most: int | None
) -> list[tuple[int, int]]:
    """Positions of the most pairs; of all such lists, one whose worst pair has the most margin."""
    first_order, second_order = np.argsort(first, stable=True), np.argsort(-second, stable=True)
    rising, falling = first[first_order].tolist(), second[second_order].tolist()

    def match(margin: int) -> list[tuple[int, int]]:
        return _greedy(rising, falling, least + margin, np.inf if most is None else most - margin)

    count = len(match(0))
    if not count:
        return []
    # Left alone, the greedy pass settles on a limit. Narrow the limits until a pair is lost.
    margins = range(rising[-1] + falling[0] - least + 1)
    widest = bisect_left(margins, True, key=lambda margin: len(match(margin)) < count) - 1
    return [(int(first_order[i]), int(second_order[j])) for i, j in match(widest)]


def share_within(first: Integers, second: Integers, least: int, most: int | None) -> float:
    """The share of all combinations whose sum is within the limits."""
    ordered = np.sort(second)
    starts = np.searchsorted(ordered, least - first, "left")
    ends = len(ordered) if most is None else np.searchsorted(ordered, most - first, "right")
    return float((ends - starts).sum() / (len(first) * len(second)))


def _greedy(
    rising: list[int], falling: list[int], least: float, most: float
) -> list[tuple[int, int]]:
    """A maximum matching in one pass.

    The smallest that is left of one list meets the largest that is left of the other. If their
    sum is too small, the first suits nobody; if too large, the second suits nobody. If it fits,
    taking it loses nothing, since any other partners of theirs fit each other.
    """
    pairs = []
    i = j = 0
    while i < len(rising) and j < len(falling):
        total = rising[i] + falling[j]
        if total < least:
            i += 1
        elif total > most:
            j += 1
        else:
            pairs.append((i, j))
            i, j = i + 1, j + 1
    return pairs
