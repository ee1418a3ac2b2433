"""The technological complex (annexes 2 and 3). It warns; it decides only if the part says so."""

from collections.abc import Iterator
from dataclasses import replace

from acceptance.parts.limits import Degree, Limit
from acceptance.standards.ost_37_001_038.contact import (
    averaging,
    helix_tolerances,
    one_degree_excess,
)
from acceptance.standards.ost_37_001_038.lookup import (
    ByDegree,
    at_most,
    by_degree,
    by_size,
    clause,
    flank_steps,
    graded_limit,
)
from acceptance.standards.ost_37_001_038.part import OstPart
from schemas.units import to_scaled

_LEAST_PROFILE_CROWNING = 5


def technological_limits(part: OstPart) -> list[Limit]:
    runout = by_size("table_05_runout", part)
    limits = [graded_limit("runout", runout, part.degrees.kinematic, "3.3, table 5")]
    for flank, steps in flank_steps(part):
        limits += [
            replace(limit, flank=flank, clause=limit.clause + ", 1.2" * steps)
            for limit in _flank_limits(part, steps)
        ]
    return [replace(limit, decides=False) for limit in limits]


def _flank_limits(part: OstPart, steps: int) -> Iterator[Limit]:
    _, smoothness, contact = part.degrees
    profile = by_size("annex_2_table_2_profile", part)
    yield graded_limit(
        "profile",
        profile,
        smoothness,
        "annex 2, table 2",
        one_degree_excess,
        allowance_clause=clause("annex 2 item 5"),
        **averaging(part, profile, smoothness, steps),
    )
    yield graded_limit(
        "base_pitch",
        by_size("annex_2_table_3_base_pitch", part),
        smoothness,
        "annex 2, table 3",
        _base_pitch,
        steps,
        # Flanks held to different degrees have no one difference to meet.
        spread_over_both_flanks=part.working_flank is None,
    )
    if part.modified_profile:
        most = by_degree("annex_3_profile_crowning_max", module=part.module)
        yield graded_limit("profile_crowning", most, smoothness, "annex 3 item 1", _crowning, steps)
    if part.crowned:
        halves = {degree: tolerance / 2 for degree, tolerance in helix_tolerances(part).items()}
        yield graded_limit("helix_crowning", halves, contact, "annex 3 item 3", at_most, steps)


def _base_pitch(tolerances: ByDegree, degree: int) -> Degree:
    one_side = to_scaled(tolerances[degree])
    return Degree(degree, -one_side, one_side, spread_max=one_side)


def _crowning(tolerances: ByDegree, degree: int) -> Degree:
    return at_most(tolerances, degree)._replace(min=to_scaled(_LEAST_PROFILE_CROWNING))
