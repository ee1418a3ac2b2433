"""Verdicts of gears, results of checks, and the reasons that lead to them."""

from enum import IntEnum

import numpy as np

from schemas.columns import Array, Mask

ACCEPTED = "accepted"
INCOMPLETE = "incomplete"  # of a gear, and of a check
REJECTED = "rejected"
VERDICTS = (ACCEPTED, INCOMPLETE, REJECTED)  # worst last
SCRAPPED = "scrapped"  # shown in place of a verdict; programs see it as rejected

PASS = "pass"
PASS_BY_ALLOWANCE = "pass_by_allowance"
FAIL = "fail"
NOT_JUDGED = "not_judged"
RESULTS = (PASS, PASS_BY_ALLOWANCE, FAIL, INCOMPLETE, NOT_JUDGED)


class Reason(IntEnum):
    """Why a check has its result.

    These numbers are stored. The tens give the position of the result in `RESULTS`.
    """

    WITHIN = 0  # every value meets the limit
    ALL_TEETH_WITHIN = 1  # the same, where the mean would have been enough
    NO_DEFECT = 2  # the contact pattern has none, or a pass/fail check is passed

    EXCESS_ALLOWED = 10  # the mean meets the limit, and a tooth exceeds it by what is allowed

    OVER_MAX = 20  # a value is over the limit
    UNDER_MIN = 21  # a value is under it
    WIDE_SPREAD = 22  # the largest and the smallest value are too far apart
    DEFECT = 23  # the contact pattern has one, or a pass/fail check is failed
    TOOTH_BEYOND_ALLOWANCE = 24  # a tooth is over even `tooth_max`
    MEAN_OVER = 25  # the mean of the teeth is over the limit
    SEVERAL_TEETH_OVER = 26  # only one tooth may use the allowance
    EXCESS_WITH_WIDE_SPREAD = 27  # a tooth needs the allowance, but the spread forbids it
    IN_GUARD_BAND = 28  # within the limit, but by less than the uncertainty
    TOOTH_UNDER_MIN = 29  # the allowance is only for the upper side

    TOO_FEW_TEETH = 30  # fewer than `least_teeth` were measured
    UNEVEN_TEETH = 31  # a mean needs evenly spaced teeth
    UNNUMBERED_VALUE = 32  # a mean needs to know each value's tooth
    OTHER_UNIT = 33  # the value's unit cannot be compared with the limit's
    NEAR_NAME = 34  # it may be, or stand for, a deciding value; see `checks.doubt_about`
    NOT_EVERY_TOOTH = 35  # the limit is on the whole flank
    TEETH_ON_ONE_SIDE = 36  # the teeth must go round the gear
    NO_MIN_GIVEN = 37  # a value lies far out on the lower side, which the drawing leaves open
    NO_MAX_GIVEN = 38  # the same on the upper side

    NO_LIMIT = 40  # nothing limits this characteristic

    @property
    def result(self) -> str:
        """The one of `RESULTS` to which this reason leads."""
        return RESULTS[self // 10]


class Uncleared(IntEnum):
    """Why a good set did not clear a failure. These numbers are stored."""

    NO_PASS = 0  # there is no good set, or nothing to explain
    CAME_BEFORE = 1  # it is dated earlier, and did not arrive later
    ARRIVED_EARLIER = 2  # though it is dated later
    DATED_EARLIER = 3  # though it arrived no earlier
    SAME_TIME = 4  # it has the failure's very time
    SAME_DAY = 5  # one of the two has only a date, and it is the same day
    LACKS_TEETH = 6  # it leaves out a tooth of the failed set
    FEWER_VALUES = 7  # it has fewer values than the failed set
    OUT_OF_ATTEMPTS = 8  # the part allows no more attempts
    SENT_BEFORE = 9  # in an upload that came before the failure, and is void
    OTHER_BATCH = 10  # its file names another batch than the failure's does
    ORDER_UNKNOWN = 11  # nothing tells whether it is later, so that is asked
    SAID_EARLIER = 12  # an answer says that it is not later


def has_result(reasons: Array, result: str) -> Mask:
    """Whether each `Reason` leads to this result."""
    return np.asarray(reasons // 10 == RESULTS.index(result))


def passes(reasons: Array) -> Mask:
    """Whether each `Reason` is a pass, with or without an allowance."""
    return reasons < 10 * RESULTS.index(FAIL)


def apart_from_scrap(counts: dict[str, int], scrapped: int) -> dict[str, int]:
    """Take the scrapped gears out of the rejected ones, in counts that people are shown."""
    if not scrapped:
        return counts
    return counts | {REJECTED: counts[REJECTED] - scrapped, SCRAPPED: scrapped}
