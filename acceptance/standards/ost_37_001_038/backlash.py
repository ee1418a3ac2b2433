"""The backlash norms of a gear (section 6): how much its teeth are thinned."""

from decimal import Decimal

from acceptance.parts.limits import Limit
from acceptance.standards.geometry import reference_diameter
from acceptance.standards.ost_37_001_038.composite import pressure_angle_ratio, tooth_tolerances
from acceptance.standards.ost_37_001_038.lookup import by_size, cite, table
from acceptance.standards.ost_37_001_038.part import OstPart
from acceptance.standards.tables import find_row
from schemas.units import to_scaled

_CLAUSES = {
    "rack_shift": "6.2, 6.3, tables 12, 13",
    "tooth_thickness": "6.2, 6.3, tables 12, 13",
    "base_tangent_deviation": "6.4",
    "measuring_centre_distance": "6.5, table 14",
}


def backlash_limits(part: OstPart) -> list[Limit]:
    """Give the limits of a gear that has a `mating`. One with no cell in the tables is empty."""
    if part.mating is None:
        return []
    bands = _bands(part)
    limits = []
    for key, clause in _CLAUSES.items():
        if key in bands:
            least, most = sorted(to_scaled(end) for end in bands[key])
            limits.append(Limit(key, min=least, max=most, clause=cite(clause)))
        else:
            limits.append(Limit(key, clause=cite(clause)))
    return limits


def _bands(part: OstPart) -> dict[str, tuple[Decimal, Decimal]]:
    """Work out both ends of each band that the tables have cells for, in µm and in any order."""
    degrees = part.degrees
    runout = by_size("table_05_runout", part).get(degrees.kinematic)
    tolerances = find_row(table("table_13_thinning_tolerance"), mating=part.mating, runout=runout)
    if runout is None or not tolerances:
        return {}

    # Thinning an internal gear's teeth enlarges its base tangent and its centre distance.
    sign = -1 if part.internal else 1
    shift_tolerance = Decimal(tolerances["rack_shift"])
    thinnest = -sign * shift_tolerance * pressure_angle_ratio(part)
    thickest = sign * tooth_tolerances(part)[degrees.smoothness]
    bands = {"measuring_centre_distance": (thinnest, thickest)}

    least_thinning = find_row(
        table("table_12_least_thinning"),
        mating=part.mating,
        smoothness=degrees.smoothness,
        diameter=reference_diameter(part),
    )
    if not least_thinning:
        return bands

    for key in ("rack_shift", "tooth_thickness"):
        least = Decimal(least_thinning[key])
        bands[key] = (-least - Decimal(tolerances[key]), -least)
    least, tolerance = clause_6_4(Decimal(least_thinning["rack_shift"]), shift_tolerance, runout)
    bands["base_tangent_deviation"] = (-sign * (least + tolerance), -sign * least)
    return bands


def clause_6_4(
    least_shift: Decimal, shift_tolerance: Decimal, runout: Decimal
) -> tuple[Decimal, Decimal]:
    """Work out the least deviation of the mean base tangent, and its tolerance.

    Awme = 0.68 (AHe + 0.35 Fr), and Twm = 0.68 (TH − 0.7 Fr).
    """
    least = Decimal("0.68") * (least_shift + Decimal("0.35") * runout)
    tolerance = Decimal("0.68") * (shift_tolerance - Decimal("0.7") * runout)
    return least, tolerance
