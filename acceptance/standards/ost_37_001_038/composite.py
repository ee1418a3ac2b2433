"""Kinematic and smoothness norms (sections 3 and 4), with the corrections of tables 3 and 6."""

import math
from decimal import Decimal

from acceptance.parts.limits import Limit
from acceptance.standards.geometry import reference_diameter
from acceptance.standards.ost_37_001_038.lookup import ByDegree, by_degree, by_size, graded_limit
from acceptance.standards.ost_37_001_038.part import OstPart

# Table 2 asks for the base tangent variation at these kinematic degrees only.
BASE_TANGENT_DEGREES = (6, 7, 8)


def pressure_angle_ratio(part: OstPart) -> Decimal:
    """Note 2 of tables 3 and 6: sin 20° / sin A."""
    angle = math.radians(part.measuring_pressure_angle or 20)
    return Decimal(math.sin(math.radians(20)) / math.sin(angle))


def tooth_tolerances(part: OstPart) -> ByDegree:
    """f″i; by note 1 it is a quarter larger if the test's mesh angle is not that of machining."""
    factor = Decimal("1.25") if part.mesh_angle_differs else 1
    return {
        degree: tolerance * factor * pressure_angle_ratio(part)
        for degree, tolerance in by_size("table_06_radial_composite_tooth", part).items()
    }


def total_tolerances(part: OstPart) -> ByDegree:
    """F″i; by note 1 it then grows by a quarter of table 6's f″i."""
    tooth = by_size("table_06_radial_composite_tooth", part).get(part.degrees.smoothness, 0)
    addition = Decimal("0.25") * tooth if part.mesh_angle_differs else 0
    return {
        degree: (tolerance + addition) * pressure_angle_ratio(part)
        for degree, tolerance in by_size("table_03_radial_composite_total", part).items()
    }


def composite_limits(part: OstPart) -> list[Limit]:
    kinematic, smoothness, _ = part.degrees
    notes = ", note 1" * part.mesh_angle_differs + ", note 2" * bool(part.measuring_pressure_angle)
    total, tooth = total_tolerances(part), tooth_tolerances(part)
    limits = [
        graded_limit("radial_composite_total", total, kinematic, f"3.1, table 3{notes}"),
        graded_limit("radial_composite_tooth", tooth, smoothness, f"4.1, table 6{notes}"),
    ]
    if kinematic in BASE_TANGENT_DEGREES:
        variation = by_degree("table_04_base_tangent_variation", diameter=reference_diameter(part))
        limits.append(graded_limit("base_tangent_variation", variation, kinematic, "3.2, table 4"))
    return limits
