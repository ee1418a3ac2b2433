"""GOST 10242-81: racks, and rack-and-pinion pairs.

part.py     the keys of a part, and the designation of its accuracy
cells.py    cells of the printed tables, some of which are unconfirmed
lookup.py   from cells to limits
racks.py    a rack's norms
pairs.py    the norms of a rack in mesh with its pinion
"""

from dataclasses import replace
from itertools import chain

from acceptance.standards.gost_10242.pairs import AXES, mounting_limits, pair_norms
from acceptance.standards.gost_10242.part import NAME, RackPart, parse_designation
from acceptance.standards.gost_10242.racks import COMPLEXES, rack_norms
from acceptance.standards.interface import GradedNorm, Norms, Standard


def norms(part_id: str, part: RackPart) -> Norms:
    """Give the norms of a rack or a pair, or refuse a part that the standard does not cover."""
    accuracy = parse_designation(part_id, part)
    if part.kind == "pair":
        part_norms = pair_norms(part_id, part, accuracy)
    else:
        part_norms = rack_norms(part_id, part, accuracy)

    if part.kind == "rack" and part.mounting_size:
        limits, warnings = mounting_limits(part_id, part, accuracy)
        part_norms = replace(
            part_norms,
            limits=[*part_norms.limits, *limits],
            warnings=[*part_norms.warnings, *warnings],
        )

    # The copy at hand has lost its text, so the meaning of every row had to be inferred.
    inferred = [(limit.characteristic, "gost.reading_inferred") for limit in part_norms.limits]
    return replace(part_norms, interpretations=inferred)


def _graded_norm(name: str) -> GradedNorm:
    complexes = COMPLEXES[name]
    characteristics = tuple(chain(*complexes))
    if name == "contact":
        characteristics += AXES
    finest_degrees = tuple((keys, degrees[0]) for keys, degrees in complexes.items())
    return GradedNorm(name, characteristics, complexes=finest_degrees)


STANDARD = Standard(
    name=NAME,
    part_model=RackPart,
    norms=norms,
    topic="gost",
    other_names=("ГОСТ 10242-81", "GOST 10242"),
    graded_norms=tuple(_graded_norm(name) for name in COMPLEXES),
)
