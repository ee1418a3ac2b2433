"""GOST 10242-81: racks, and rack-and-pinion pairs."""

from dataclasses import replace
from itertools import chain

from acceptance.standards.gost_10242.pairs import AXES, mounting_limits, pair_norms
from acceptance.standards.gost_10242.part import NAME, RackPart, parse_designation
from acceptance.standards.gost_10242.racks import COMPLEXES, rack_norms
from acceptance.standards.interface import GradedNorm, Norms, Standard
from schemas.messages import add_wording

add_wording(__file__)

_GRADED = tuple(
    GradedNorm(
        name,
        tuple(chain(*complexes, AXES if name == "contact" else ())),
        tuple((keys, degrees[0]) for keys, degrees in complexes.items()),
    )
    for name, complexes in COMPLEXES.items()
)


def norms(part_id: str, part: RackPart) -> Norms:
    accuracy = parse_designation(part_id, part)
    own = (pair_norms if part.kind == "pair" else rack_norms)(part_id, part, accuracy)
    if part.kind == "rack" and part.mounting_size:
        limits, warnings = mounting_limits(part_id, part, accuracy)
        own = replace(own, limits=[*own.limits, *limits], warnings=[*own.warnings, *warnings])
    inferred = [(limit.characteristic, "gost.reading_inferred") for limit in own.limits]
    return replace(own, interpretations=inferred)


STANDARD = Standard(NAME, RackPart, norms, "gost", ("ГОСТ 10242-81", "GOST 10242"), _GRADED)
