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
    """Work out sin 20° / sin A for the measuring pressure angle A (note 2 of tables 3 and 6)."""
    angle = math.radians(part.measuring_pressure_angle or 20)
    return Decimal(math.sin(math.radians(20)) / math.sin(angle))


def tooth_tolerances(part: OstPart) -> ByDegree:
    """Give f″i at each degree.

    By note 1, it is a quarter larger if the test's mesh angle is not that of machining.
    """
    factor = Decimal("1.25") if part.mesh_angle_differs else 1
    return {
        degree: tolerance * factor * pressure_angle_ratio(part)
        for degree, tolerance in by_size("table_06_radial_composite_tooth", part).items()
    }


def total_tolerances(part: OstPart) -> ByDegree:
    """Give F″i at each degree.

    By note 1, it grows by a quarter of table 6's f″i if the test's mesh angle is not that of
    machining.
    """
    addition = Decimal(0)
    if part.mesh_angle_differs:
        tooth = by_size("table_06_radial_composite_tooth", part).get(part.degrees.smoothness, 0)
        addition = Decimal("0.25") * tooth
    return {
        degree: (tolerance + addition) * pressure_angle_ratio(part)
        for degree, tolerance in by_size("table_03_radial_composite_total", part).items()
    }


def composite_limits(part: OstPart) -> list[Limit]:
    """Give the limits on F″ir and f″ir, and on Vwr where table 2 asks for it."""
    kinematic, smoothness, _ = part.degrees
    notes = ""
    if part.mesh_angle_differs:
        notes += ", note 1"
    if part.measuring_pressure_angle:
        notes += ", note 2"

    total = total_tolerances(part)
    tooth = tooth_tolerances(part)
    limits = [
        graded_limit("radial_composite_total", total, kinematic, f"3.1, table 3{notes}"),
        graded_limit("radial_composite_tooth", tooth, smoothness, f"4.1, table 6{notes}"),
    ]
    if kinematic in BASE_TANGENT_DEGREES:
        variation = by_degree("table_04_base_tangent_variation", diameter=reference_diameter(part))
        limits.append(graded_limit("base_tangent_variation", variation, kinematic, "3.2, table 4"))
    return limits
