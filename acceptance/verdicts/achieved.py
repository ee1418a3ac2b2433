"""The degree or class that a completely measured gear achieves, by norm and as a whole."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

from acceptance.standards import find_standard
from acceptance.standards.interface import GradedNorm, Standard
from acceptance.verdicts.checks import Check


class Achieved(NamedTuple):
    degree: int | None
    by_norm: dict[str, int | None]


def coarsest(degrees: Iterable[int | None]) -> int | None:
    found = set(degrees)
    return None if None in found else max((x for x in found if x is not None), default=None)


def achieved(checks: Sequence[Check]) -> Achieved:
    """Nothing, if all the limits are the drawing's own."""
    standard = next(filter(None, (_cited(check.limit.clause) for check in checks)), None)
    # A pattern defect has no degrees, but no degree of its norm allows one.
    graded = [c for c in checks if c.decides and (c.limit.degrees or not c.passed)]
    degrees = {
        norm: _of_norm(norm, own)
        for norm in (standard.graded_norms if standard else ())
        if (own := [check for check in graded if check.characteristic in norm.characteristics])
    }
    comparable = [degree for norm, degree in degrees.items() if not norm.on_own_scale]
    by_name = {norm.name: degree for norm, degree in degrees.items()}
    return Achieved(coarsest(comparable or degrees.values()), by_name)


def _of_norm(norm: GradedNorm, checks: list[Check]) -> int | None:
    measured = {check.characteristic for check in checks}
    finest = min((n for keys, n in norm.complexes if measured.issuperset(keys)), default=0)
    return coarsest([finest, *(check.achieved_degree for check in checks)])


@cache
def _cited(clause: str) -> Standard | None:
    return find_standard(clause.partition(",")[0])
