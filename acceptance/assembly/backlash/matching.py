"""Matching two lists of whole numbers so that as many sums as possible fall within limits."""

from bisect import bisect_left

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]
Match = tuple[int, int]  # a position in the first list, and one in the second


def best_matching(first: Integers, second: Integers, least: int, most: int | None) -> list[Match]:
    """Find the most matches whose sums are within the limits.

    Of all such lists, it gives one whose worst match is furthest from a limit.
    """
    first_order = np.argsort(first, stable=True)
    second_order = np.argsort(-second, stable=True)
    rising = first[first_order].tolist()
    falling = second[second_order].tolist()

    def matches_with(margin: int) -> list[Match]:
        narrowed_most = np.inf if most is None else most - margin
        return _match_greedily(rising, falling, least + margin, narrowed_most)

    count = len(matches_with(0))
    if not count:
        return []

    def loses_a_match(margin: int) -> bool:
        return len(matches_with(margin)) < count

    # The greedy pass takes sums that are barely within a limit. So narrow the limits as far as
    # that loses no match.
    largest_sum = rising[-1] + falling[0]
    margins = range(largest_sum - least + 1)
    widest = bisect_left(margins, True, key=loses_a_match) - 1
    return [(int(first_order[i]), int(second_order[j])) for i, j in matches_with(widest)]


def share_within(first: Integers, second: Integers, least: int, most: int | None) -> float:
    """Work out the share of all combinations whose sum is within the limits."""
    ordered = np.sort(second)
    starts = np.searchsorted(ordered, least - first, "left")
    ends = len(ordered) if most is None else np.searchsorted(ordered, most - first, "right")
    return float((ends - starts).sum() / (len(first) * len(second)))


def _match_greedily(
    rising: list[int], falling: list[int], least: float, most: float
) -> list[Match]:
    """Find a maximum matching in one pass.

    The smallest that is left of one list meets the largest that is left of the other. If their
    sum is too small, the first suits nobody; if too large, the second suits nobody. If it fits,
    taking it loses nothing, since any other partners of theirs fit each other.
    """
    matches = []
    i = 0
    j = 0
    while i < len(rising) and j < len(falling):
        total = rising[i] + falling[j]
        if total < least:
            i += 1
        elif total > most:
            j += 1
        else:
            matches.append((i, j))
            i += 1
            j += 1
    return matches
