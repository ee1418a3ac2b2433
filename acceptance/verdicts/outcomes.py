"""Verdicts of gears, results of checks, and the reasons that lead to them."""

from enum import IntEnum

import numpy as np

from schemas.columns import Array

ACCEPTED, INCOMPLETE, REJECTED = VERDICTS = ("accepted", "incomplete", "rejected")  # worst last
SCRAPPED = "scrapped"  # shown in place of a verdict; programs see it as rejected
PASS, PASS_BY_ALLOWANCE, FAIL, NOT_JUDGED = "pass", "pass_by_allowance", "fail", "not_judged"
RESULTS = (PASS, PASS_BY_ALLOWANCE, FAIL, INCOMPLETE, NOT_JUDGED)


class Reason(IntEnum):
    """These numbers are stored. The tens give the position of the result in `RESULTS`."""

    WITHIN = 0
    ALL_TEETH_WITHIN = 1
    NO_DEFECT = 2
    EXCESS_ALLOWED = 10
    OVER_MAX = 20
    UNDER_MIN = 21
    WIDE_SPREAD = 22
    DEFECT = 23
    TOOTH_BEYOND_ALLOWANCE = 24
    MEAN_OVER = 25
    SEVERAL_TEETH_OVER = 26
    EXCESS_WITH_WIDE_SPREAD = 27
    IN_GUARD_BAND = 28
    TOOTH_UNDER_MIN = 29
    TOO_FEW_TEETH = 30
    UNEVEN_TEETH = 31
    UNNUMBERED_VALUE = 32
    OTHER_UNIT = 33
    NEAR_NAME = 34
    NOT_EVERY_TOOTH = 35
    TEETH_ON_ONE_SIDE = 36
    NO_MIN_GIVEN = 37
    NO_MAX_GIVEN = 38
    NO_LIMIT = 40

    @property
    def result(self) -> str:
        return RESULTS[self // 10]


class Uncleared(IntEnum):
    """Why a good set did not clear a failure. These numbers are stored."""

    NO_PASS = 0
    CAME_BEFORE = 1
    ARRIVED_EARLIER = 2  # though it is dated later
    DATED_EARLIER = 3  # though it arrived no earlier
    SAME_TIME = 4
    SAME_DAY = 5
    LACKS_TEETH = 6
    FEWER_VALUES = 7
    OUT_OF_ATTEMPTS = 8
    SENT_BEFORE = 9  # in an upload that came before the failure, and is void


def has_result(reasons: Array, result: str) -> Array:
    return np.equal(reasons // 10, RESULTS.index(result))


def passes(reasons: Array) -> Array:
    return reasons < 10 * RESULTS.index(FAIL)


def apart_from_scrap(counts: dict[str, int], scrapped: int) -> dict[str, int]:
    """For people: gears by verdict, with any scrapped ones taken out of the rejected."""
    if not scrapped:
        return counts
    return counts | {REJECTED: counts[REJECTED] - scrapped, SCRAPPED: scrapped}
