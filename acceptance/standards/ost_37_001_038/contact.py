"""Contact norms (section 5): the helix and the contact pattern."""

from collections.abc import Iterator
from typing import Any

from acceptance.parts.limits import Degree, Limit, Rule
from acceptance.standards.ost_37_001_038.lookup import (
    ByDegree,
    by_degree,
    clause,
    coarser,
    flank_steps,
    graded_limit,
)
from acceptance.standards.ost_37_001_038.part import OstPart
from schemas.units import WORD, to_scaled

PATTERN = ("contact_height", "contact_length")


def one_degree_excess(tolerances: ByDegree, degree: int) -> Degree:
    """A tooth may be as large as the next degree allows."""
    next_tolerance = tolerances[coarser(tolerances, degree, 1)]
    return Degree(degree, max=to_scaled(tolerances[degree]), tooth_max=to_scaled(next_tolerance))


def clause_5_3(tolerances: ByDegree, degree: int) -> Degree:
    """The one-degree excess, if the teeth differ by no more than twice the tolerance."""
    twice = 2 * to_scaled(tolerances[degree])
    return one_degree_excess(tolerances, degree)._replace(spread_max=twice)


def averaging(part: OstPart, tolerances: ByDegree, degree: int, steps: int) -> dict[str, Any]:
    """Clause 5.2, which annex 2 repeats for the profile: the mean of 3 teeth or more."""
    return {
        "rule": Rule.AVERAGED,
        "steps": steps,
        "least_teeth": 3,
        "tooth_degree": coarser(tolerances, degree, steps + 1),
        "one_excess_tooth": part.excess_teeth == "one",
        "takes_tester_mean": part.averaged_by_tester,
    }


def helix_tolerances(part: OstPart) -> ByDegree:
    return by_degree("table_07_helix", width=part.face_width)


def helix_limits(part: OstPart) -> Iterator[Limit]:
    tolerances, degree = helix_tolerances(part), part.degrees.contact
    for flank, steps in flank_steps(part):
        yield graded_limit(
            "helix",
            tolerances,
            degree,
            "5.2, table 7" + ", 1.2" * steps,
            clause_5_3,
            flank=flank,
            allowance_clause=clause("5.3"),
            **averaging(part, tolerances, degree, steps),
        )


def pattern_limits(part: OstPart) -> Iterator[Limit]:
    for key, direction in zip(PATTERN, ("height", "length"), strict=True):
        minimums = by_degree("table_08_contact_pattern", direction=direction)
        crowning = int(part.crowned and direction == "length")
        for flank, steps in flank_steps(part):
            where = "5.4, table 8" + ", 1.2" * steps + ", annex 3 item 4" * crowning
            yield graded_limit(
                key, minimums, part.degrees.contact, where, _at_least, steps + crowning, flank=flank
            )
    yield Limit("contact_defect", unit=WORD, clause=clause("5.6, table 9"), rule=Rule.DEFECT)


def _at_least(minimums: ByDegree, degree: int) -> Degree:
    return Degree(degree, min=to_scaled(minimums[degree], "%"))
