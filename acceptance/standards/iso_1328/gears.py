"""A gear's limits under ISO 1328, and what must be measured on it."""

from acceptance.parts.limits import Coverage, Degree, Limit, Requirement, required
from acceptance.standards.geometry import reference_diameter
from acceptance.standards.interface import Norms
from acceptance.standards.iso_1328.formulas import (
    at_class,
    flank_class_5,
    flank_grade_5,
    radial_grade_5,
)
from acceptance.standards.iso_1328.part import CLASSES, FLANK_2013, RADIAL, IsoPart, check_scope
from schemas.units import to_scaled

# What part 1 requires, and on which teeth.
_COVERAGE = {
    "single_pitch": Coverage.WHOLE,
    "cumulative_pitch": Coverage.WHOLE,
    "profile": Coverage.SPREAD,
    "helix": Coverage.SPREAD,
}
REQUIRED = tuple(_COVERAGE)
_LEAST_SPREAD_TEETH = 3


def gear_norms(part_id: str, part: IsoPart) -> Norms:
    """Give the norms of part 1 if the gear has `accuracy`, and of part 2 if `radial_accuracy`."""
    check_scope(part_id, part)
    module = float(part.module or 0)
    diameter = float(reference_diameter(part) or 0)
    face_width = float(part.face_width or 0)

    limits = []
    control_complex = []
    if part.accuracy is not None:
        formulas = flank_class_5 if part.flank_standard == FLANK_2013 else flank_grade_5
        for key, at_class_5 in formulas(module, diameter, face_width).items():
            limits.append(_limit(key, at_class_5, int(part.accuracy), part.flank_standard))
        control_complex.append(Requirement((REQUIRED,)))
    if part.radial_accuracy is not None:
        for key, at_class_5 in radial_grade_5(module, diameter).items():
            limits.append(_limit(key, at_class_5, part.radial_accuracy, RADIAL))
            control_complex += required(key)

    interpretations = [(key, "iso.reading_required") for key in REQUIRED]
    return Norms(limits, control_complex, interpretations=interpretations)


def _limit(key: str, at_class_5: float, accuracy: int, standard: str) -> Limit:
    """Make the limit at the class `accuracy`, with the standard's other classes beside it."""
    degrees = {}
    for number in CLASSES[standard]:
        most = to_scaled(at_class(at_class_5, number))
        least = -most if key.endswith("_slope") else None
        degrees[number] = Degree(number, least, most)

    coverage = _COVERAGE.get(key, Coverage.ANY)
    return Limit(
        key,
        min=degrees[accuracy].min,
        max=degrees[accuracy].max,
        clause=f"{standard}, class {accuracy}",
        decides=key != "runout",
        degree=accuracy,
        degrees=tuple(degrees.values()),
        least_teeth=_LEAST_SPREAD_TEETH if coverage is Coverage.SPREAD else 0,
        coverage=coverage,
    )
