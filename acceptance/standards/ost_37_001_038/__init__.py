"""OST 37.001.038-72: cylindrical gears of automotive transmissions.

part.py            the keys of a part, and the standard's scope
lookup.py          from a row of the printed tables to a limit
gears.py           a gear's norms, gathered from the next five modules
duty.py            section 1: what a gear's duty allows
composite.py       sections 3 and 4: kinematic accuracy and smoothness
contact.py         section 5: the helix and the contact pattern
backlash.py        section 6: the thinning of the teeth
technological.py   annexes 2 and 3: checks that only warn
assemblies.py      the norms of housings and of assembled pairs
"""

from dataclasses import replace
from typing import Any

from acceptance.standards.geometry import sizes_of
from acceptance.standards.interface import GradedNorm, Norms, Standard
from acceptance.standards.ost_37_001_038.assemblies import housing_norms, pair_norms
from acceptance.standards.ost_37_001_038.contact import PATTERN
from acceptance.standards.ost_37_001_038.gears import gear_norms
from acceptance.standards.ost_37_001_038.part import NAME, OstPart, check_scope
from schemas.definitions.parts import Part

_GRADED_NORMS = (
    GradedNorm(
        "kinematic",
        ("radial_composite_total", "base_tangent_variation", "runout"),
        complexes=(
            (("radial_composite_total", "base_tangent_variation"), 6),
            (("radial_composite_total",), 9),
        ),
    ),
    GradedNorm(
        "smoothness", ("radial_composite_tooth", "profile", "base_pitch", "profile_crowning")
    ),
    GradedNorm(
        "contact", ("helix", "contact_height", "contact_length", "contact_defect", "helix_crowning")
    ),
)
# These keys change the meaning of a reading, so an OST gear keeps them in a comparison.
_HOW_MEASURED = {
    "working_flank",
    "excess_teeth",
    "averaged_by_tester",
    "mesh_angle_differs",
    "measuring_pressure_angle",
    "crowned",
}


def norms(part_id: str, part: OstPart) -> Norms:
    """Give the norms of a gear, a housing or a pair, or refuse a part outside the scope."""
    check_scope(part_id, part)
    if part.kind == "gear":
        part_norms = gear_norms(part_id, part)
    elif part.kind == "housing":
        part_norms = housing_norms(part)
    else:
        part_norms = pair_norms(part_id, part)

    if not part.against_master:
        return part_norms
    # Note 2 of table 8: against a master gear, the pattern must be no smaller than the table's.
    return replace(part_norms, binding=[(key, "ost.master_under_table") for key in PATTERN])


def counterparts(part: Part) -> list[dict[str, Any]]:
    """Define any gear under this standard, once for each control complex.

    Kinematic degrees up to 8 ask for the base tangent variation, and coarser ones do not.
    """
    how_measured = part.model_dump(mode="json", include=_HOW_MEASURED, exclude_none=True)
    definition = sizes_of(part) | how_measured
    return [definition | {"accuracy": accuracy} for accuracy in ("8-7-7", "9-7-7")]


STANDARD = Standard(
    name=NAME,
    part_model=OstPart,
    norms=norms,
    topic="ost",
    other_names=("ОСТ 37.001.038-72", "OST 37.001.038"),
    graded_norms=_GRADED_NORMS,
    counterparts=counterparts,
)
