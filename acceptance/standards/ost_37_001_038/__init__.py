"""OST 37.001.038-72: cylindrical gears of automotive transmissions."""

from dataclasses import replace
from typing import Any

from acceptance.standards.geometry import sizes_of
from acceptance.standards.interface import GradedNorm, Norms, Standard
from acceptance.standards.ost_37_001_038.assemblies import housing_norms, pair_norms
from acceptance.standards.ost_37_001_038.contact import PATTERN
from acceptance.standards.ost_37_001_038.gears import gear_norms
from acceptance.standards.ost_37_001_038.part import NAME, OstPart, check_scope
from schemas.messages import add_wording
from schemas.parts import Part

add_wording(__file__)

_TOTAL, _VARIATION = "radial_composite_total", "base_tangent_variation"
_GRADED = (
    GradedNorm(
        "kinematic", (_TOTAL, _VARIATION, "runout"), (((_TOTAL, _VARIATION), 6), ((_TOTAL,), 9))
    ),
    GradedNorm(
        "smoothness", ("radial_composite_tooth", "profile", "base_pitch", "profile_crowning")
    ),
    GradedNorm(
        "contact", ("helix", "contact_height", "contact_length", "contact_defect", "helix_crowning")
    ),
)
# What changes the meaning of a reading, and so stays when one of its own gears is compared.
_HOW_MEASURED = {
    "working_flank",
    "excess_teeth",
    "averaged_by_tester",
    "mesh_angle_differs",
    "measuring_pressure_angle",
    "crowned",
}


def norms(part_id: str, part: OstPart) -> Norms:
    check_scope(part_id, part)
    by_kind = {"gear": gear_norms, "housing": housing_norms, "pair": pair_norms}
    binding = [(key, "ost.master_under_table") for key in PATTERN if part.against_master]
    return replace(by_kind[part.kind](part_id, part), binding=binding)


def counterparts(part: Part) -> list[dict[str, Any]]:
    """Kinematic degrees to 8 ask for the base tangent variation, and coarser ones do not."""
    kept = part.model_dump(mode="json", include=_HOW_MEASURED, exclude_none=True)
    return [sizes_of(part) | kept | {"accuracy": accuracy} for accuracy in ("8-7-7", "9-7-7")]


STANDARD = Standard(
    NAME, OstPart, norms, "ost", ("ОСТ 37.001.038-72", "OST 37.001.038"), _GRADED, counterparts
)
