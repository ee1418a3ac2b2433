"""OST 37.001.038-72: cylindrical gears of automotive transmissions."""

from pathlib import Path

from acceptance.standards.geometry import sizes_of
from acceptance.standards.interface import Norms, Standard
from acceptance.standards.ost_37_001_038.assemblies import housing_norms, pair_norms
from acceptance.standards.ost_37_001_038.gears import gear_norms
from acceptance.standards.ost_37_001_038.part import NAME, OstPart, check_scope
from schemas.messages import add_catalogue

add_catalogue("ost", Path(__file__).with_name("messages.toml"))


def norms(part_id: str, part: OstPart) -> Norms:
    check_scope(part_id, part)
    by_kind = {"gear": gear_norms, "housing": housing_norms, "pair": pair_norms}
    return by_kind[part.kind](part_id, part)


STANDARD = Standard(
    NAME,
    OstPart,
    norms,
    "ost",
    ("ОСТ 37.001.038-72", "OST 37.001.038"),
    # Degree 8 is the coarsest that asks for the whole kinematic complex.
    lambda part: sizes_of(part) | {"accuracy": "8-7-7"},
    (
        ("radial_composite_total", "base_tangent_variation"),
        ("radial_composite_tooth",),
        ("helix", "contact_height", "contact_length"),
    ),
)
