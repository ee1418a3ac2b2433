"""The norms of housings and of assembled pairs (5.4, 5.7 and 6.1)."""

from decimal import Decimal

from acceptance.parts.limits import Limit, Requirement, required
from acceptance.standards.interface import Norms
from acceptance.standards.ost_37_001_038.contact import PATTERN, pattern_limits
from acceptance.standards.ost_37_001_038.duty import duty_warnings
from acceptance.standards.ost_37_001_038.lookup import cite, table
from acceptance.standards.ost_37_001_038.part import OstPart
from acceptance.standards.tables import Row, find_row
from schemas.characteristics import NO_FLANK
from schemas.units import to_scaled


def housing_norms(part: OstPart) -> Norms:
    """Give a housing's norms: both axis errors and the centre distance, which are all required."""
    alignment = find_row(table("table_10_axis_alignment"), application=part.application)
    limits = [
        _plus_or_minus("axis_inclination", alignment, "5.7, table 10"),
        _plus_or_minus("axis_skew", alignment, "5.7, table 10"),
        _plus_or_minus("centre_distance_deviation", _row_of_table_11(part), "6.1, table 11"),
    ]
    return Norms(
        limits=limits,
        control_complex=required(*(limit.characteristic for limit in limits)),
        guaranteed_backlash=_least_backlash(part),
    )


def pair_norms(part_id: str, part: OstPart) -> Norms:
    """Give an assembled pair's norms: the contact pattern, which is required, and the backlash."""
    backlash = Limit("backlash", min=_least_backlash(part), clause=cite("6.1, table 11"))
    return Norms(
        limits=[*pattern_limits(part), backlash],
        control_complex=[Requirement((PATTERN,))],
        working_flank=part.working_flank or NO_FLANK,
        warnings=list(duty_warnings(part_id, part)),
    )


def _least_backlash(part: OstPart) -> int:
    return to_scaled(Decimal(_row_of_table_11(part)["backlash_min"]))


def _row_of_table_11(part: OstPart) -> Row:
    rows = table("table_11_backlash")
    return find_row(rows, mating=part.mating, centre_distance=part.centre_distance)


def _plus_or_minus(key: str, row: Row, clause: str) -> Limit:
    tolerance = to_scaled(Decimal(row[key]))
    return Limit(key, min=-tolerance, max=tolerance, clause=cite(clause))
