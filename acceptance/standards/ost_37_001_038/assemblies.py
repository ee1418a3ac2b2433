"""Housings and assembled pairs (5.4, 5.7 and 6.1)."""

from decimal import Decimal

from acceptance.parts.limits import Limit, Requirement, required
from acceptance.standards.interface import Norms
from acceptance.standards.ost_37_001_038.contact import PATTERN, pattern_limits
from acceptance.standards.ost_37_001_038.duty import duty_warnings
from acceptance.standards.ost_37_001_038.lookup import clause, table
from acceptance.standards.ost_37_001_038.part import OstPart
from acceptance.standards.tables import Row, find_row
from schemas.characteristics import NO_FLANK
from schemas.units import to_scaled


def housing_norms(part_id: str, part: OstPart) -> Norms:
    alignment = find_row(table("table_10_axis_alignment"), application=part.application)
    limits = [
        _either_way("axis_inclination", alignment, "5.7, table 10"),
        _either_way("axis_skew", alignment, "5.7, table 10"),
        _either_way("centre_distance_deviation", _table_11(part), "6.1, table 11"),
    ]
    wanted = required(*(limit.characteristic for limit in limits))
    return Norms(limits, wanted, guaranteed_backlash=_least_backlash(part))


def pair_norms(part_id: str, part: OstPart) -> Norms:
    least = _least_backlash(part)
    return Norms(
        limits=[
            *pattern_limits(part),
            Limit("backlash", min=least, clause=clause("6.1, table 11")),
        ],
        control_complex=[Requirement((PATTERN,))],
        working_flank=part.working_flank or NO_FLANK,
        warnings=list(duty_warnings(part_id, part)),
    )


def _least_backlash(part: OstPart) -> int:
    return to_scaled(Decimal(_table_11(part)["backlash_min"]))


def _table_11(part: OstPart) -> Row:
    rows = table("table_11_backlash")
    return find_row(rows, mating=part.mating, centre_distance=part.centre_distance)


def _either_way(key: str, row: Row, where: str) -> Limit:
    tolerance = to_scaled(Decimal(row[key]))
    return Limit(key, min=-tolerance, max=tolerance, clause=clause(where))
