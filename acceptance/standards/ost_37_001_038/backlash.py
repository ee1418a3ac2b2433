"""Backlash norms of a gear (section 6)."""

from decimal import Decimal

from acceptance.parts.limits import Limit
from acceptance.standards.geometry import reference_diameter
from acceptance.standards.ost_37_001_038.composite import pressure_angle_ratio, tooth_tolerances
from acceptance.standards.ost_37_001_038.lookup import by_size, clause, table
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
    if part.mating is None:
        return []
    bands = {key: sorted(map(to_scaled, band)) for key, band in _bands(part).items()}
    return [
        Limit(key, min=bands[key][0], max=bands[key][1], clause=clause(where))
        if key in bands
        else Limit(key, clause=clause(where))
        for key, where in _CLAUSES.items()
    ]


def _bands(part: OstPart) -> dict[str, tuple[Decimal, Decimal]]:
    kinematic, smoothness, _ = part.degrees
    runout = by_size("table_05_runout", part).get(kinematic)
    tolerances = find_row(table("table_13_thinning_tolerance"), mating=part.mating, runout=runout)
    if runout is None or not tolerances:
        return {}
    shift_tolerance = Decimal(tolerances["rack_shift"])
    # Thinning an internal gear's teeth enlarges its base tangent and its centre distance.
    side = -1 if part.internal else 1
    bands = {
        "measuring_centre_distance": (
            -side * shift_tolerance * pressure_angle_ratio(part),
            side * tooth_tolerances(part)[smoothness],
        )
    }
    least = find_row(
        table("table_12_least_thinning"),
        mating=part.mating,
        smoothness=smoothness,
        diameter=reference_diameter(part),
    )
    if least:
        for key in ("rack_shift", "tooth_thickness"):
            bands[key] = (-Decimal(least[key]) - Decimal(tolerances[key]), -Decimal(least[key]))
        nearest, width = clause_6_4(Decimal(least["rack_shift"]), shift_tolerance, runout)
        bands["base_tangent_deviation"] = (-side * (nearest + width), -side * nearest)
    return bands


def clause_6_4(
    least_shift: Decimal, shift_tolerance: Decimal, runout: Decimal
) -> tuple[Decimal, Decimal]:
    """Awme = 0.68 (AHe + 0.35 Fr) and Twm = 0.68 (TH − 0.7 Fr)."""
    return (
        Decimal("0.68") * (least_shift + Decimal("0.35") * runout),
        Decimal("0.68") * (shift_tolerance - Decimal("0.7") * runout),
    )
