"""Contact norms (section 5): the helix and the contact pattern."""

from collections.abc import Iterator
from dataclasses import replace

from acceptance.parts.limits import Degree, Limit, Rule
from acceptance.standards.ost_37_001_038.lookup import (
    ByDegree,
    by_degree,
    cite,
    coarser,
    flank_steps,
    graded_limit,
)
from acceptance.standards.ost_37_001_038.part import OstPart
from schemas.units import WORD, to_scaled

PATTERN = ("contact_height", "contact_length")
_LEAST_AVERAGED_TEETH = 3


def one_degree_excess(tolerances: ByDegree, degree: int) -> Degree:
    """Bound the mean by the degree's tolerance, and a single tooth by that of the next degree."""
    next_tolerance = tolerances[coarser(tolerances, degree, 1)]
    return Degree(degree, max=to_scaled(tolerances[degree]), tooth_max=to_scaled(next_tolerance))


def clause_5_3(tolerances: ByDegree, degree: int) -> Degree:
    """Allow the one-degree excess only if the teeth differ by no more than twice the tolerance."""
    twice = 2 * to_scaled(tolerances[degree])
    return one_degree_excess(tolerances, degree)._replace(spread_max=twice)


def averaged(limit: Limit, part: OstPart, tolerances: ByDegree, allowance_clause: str) -> Limit:
    """Make a graded limit hold for the mean of 3 teeth or more.

    This is clause 5.2 for the helix, which annex 2 repeats for the profile.
    """
    assert limit.degree is not None
    return replace(
        limit,
        rule=Rule.AVERAGED,
        least_teeth=_LEAST_AVERAGED_TEETH,
        tooth_degree=coarser(tolerances, limit.degree, 1),
        one_excess_tooth=part.excess_teeth == "one",
        takes_tester_mean=part.averaged_by_tester,
        allowance_clause=cite(allowance_clause),
    )


def helix_tolerances(part: OstPart) -> ByDegree:
    """Give Fβ at each degree."""
    return by_degree("table_07_helix", width=part.face_width)


def helix_limits(part: OstPart) -> Iterator[Limit]:
    """Yield the limit on Fβr, or one for each flank if the part has a working flank."""
    tolerances = helix_tolerances(part)
    for flank, steps in flank_steps(part):
        clause = "5.2, table 7"
        if steps:
            clause += ", 1.2"
        limit = graded_limit(
            "helix", tolerances, part.degrees.contact, clause, bounds=clause_5_3, steps=steps
        )
        limit = averaged(limit, part, tolerances, allowance_clause="5.3")
        yield replace(limit, flank=flank)


def pattern_limits(part: OstPart) -> Iterator[Limit]:
    """Yield the limits on the contact pattern: its height, its length, and its defects."""
    for key in PATTERN:
        for flank, steps in flank_steps(part):
            yield replace(_pattern_limit(key, part, steps), flank=flank)
    yield Limit("contact_defect", unit=WORD, clause=cite("5.6, table 9"), rule=Rule.DEFECT)


def _pattern_limit(key: str, part: OstPart, steps: int) -> Limit:
    direction = key.removeprefix("contact_")
    minimums = by_degree("table_08_contact_pattern", direction=direction)
    clause = "5.4, table 8"
    if steps:
        clause += ", 1.2"
    if part.crowned and direction == "length":
        clause += ", annex 3 item 4"
        steps += 1
    return graded_limit(key, minimums, part.degrees.contact, clause, bounds=_at_least, steps=steps)


def _at_least(minimums: ByDegree, degree: int) -> Degree:
    return Degree(degree, min=to_scaled(minimums[degree], "%"))
