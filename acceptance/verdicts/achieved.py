"""The degree or class that a completely measured gear achieves, by norm and as a whole."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

from acceptance.standards import find_standard
from acceptance.standards.interface import GradedNorm, Standard
from acceptance.verdicts.checks import Check


class Achieved(NamedTuple):
    """The degree that a gear achieves. None means that it meets no degree of the standard."""

    degree: int | None
    by_norm: dict[str, int | None]


def coarsest(degrees: Iterable[int | None]) -> int | None:
    """Give the highest degree; or None if there are none, or if any is None."""
    distinct = set(degrees)
    if None in distinct:
        return None
    return max((degree for degree in distinct if degree is not None), default=None)


def achieved(checks: Sequence[Check]) -> Achieved:
    """Grade a gear by its checks. It has no grade if all the limits are the drawing's own."""
    standard = next(filter(None, (_cited(check.limit.clause) for check in checks)), None)
    if standard is None:
        return Achieved(None, {})
    # A pattern defect has no degrees, but no degree of its norm allows one.
    graded = [
        check for check in checks if check.decides and (check.limit.degrees or not check.passed)
    ]
    degrees = {}
    for norm in standard.graded_norms:
        of_norm = [check for check in graded if check.characteristic in norm.characteristics]
        if of_norm:
            degrees[norm] = _degree_of_norm(norm, of_norm)
    comparable = [degree for norm, degree in degrees.items() if not norm.on_own_scale]
    by_name = {norm.name: degree for norm, degree in degrees.items()}
    return Achieved(coarsest(comparable or degrees.values()), by_name)


def _degree_of_norm(norm: GradedNorm, checks: list[Check]) -> int | None:
    """Give the checks' coarsest degree, but none finer than what was measured can show."""
    measured = {check.characteristic for check in checks}
    shown = (degree for keys, degree in norm.complexes if measured.issuperset(keys))
    finest = min(shown, default=0)
    return coarsest([finest, *(check.achieved_degree for check in checks)])


@cache
def _cited(clause: str) -> Standard | None:
    """Find the standard that a clause cites."""
    return find_standard(clause.partition(",")[0])
