"""ISO 1328-1 of 2013 and 1995 (flank tolerances), and ISO 1328-2 (radial composite deviations)."""

from collections.abc import Iterator
from typing import Any, ClassVar

from pydantic import StrictInt

from acceptance.parts.limits import Coverage, Degree, Limit, Requirement, required
from acceptance.standards.geometry import missing_keys, out_of_range, reference_diameter, sizes_of
from acceptance.standards.interface import GradedNorm, Norms, Standard
from acceptance.standards.iso_1328.formulas import (
    at_class,
    flank_class_5,
    flank_grade_5,
    radial_grade_5,
)
from schemas.messages import add_wording
from schemas.parts import Part
from schemas.problems import InputError, Problem
from schemas.units import to_scaled

add_wording(__file__)

FLANK, RADIAL = "ISO 1328-1:2013", "ISO 1328-2:1997"
OLD_FLANK = "ISO 1328-1:1995"
_OLD_NAMES = ("GB/T 10095.1-2008", "JIS B 1702-1:1998")
_CLASSES, _OLD_GRADES, _GRADES = range(1, 12), range(13), range(4, 13)
_SCOPES: dict[str, dict[str, tuple[float, float]]] = {
    FLANK: {
        "teeth": (5, 1000),
        "diameter": (5, 15000),
        "module": (0.5, 70),
        "face_width": (4, 1200),
        "helix_angle": (0, 45),
    },
    OLD_FLANK: {"diameter": (5, 10000), "module": (0.5, 70), "face_width": (4, 1000)},
}
_COVERAGE = {
    "single_pitch": Coverage.WHOLE,
    "cumulative_pitch": Coverage.WHOLE,
    "profile": Coverage.SPREAD,
    "helix": Coverage.SPREAD,
}
_REQUIRED = tuple(_COVERAGE)
_GRADED = (
    GradedNorm(
        "flank",
        (*_REQUIRED, "profile_slope", "profile_form", "helix_slope", "helix_form", "runout"),
    ),
    GradedNorm("radial", ("radial_composite_total", "radial_composite_tooth"), on_own_scale=True),
)


class IsoPart(Part):
    basic_keys: ClassVar[tuple[str, ...]] = (
        "name",
        "accuracy",
        "module",
        "teeth",
        "face_width",
        "helix_angle",
    )
    examples = Part.examples | {"accuracy": "6", "radial_accuracy": 8}

    accuracy: str | StrictInt | None = None
    radial_accuracy: StrictInt | None = None


class RadialPart(IsoPart):
    basic_keys = ("name", "radial_accuracy", "module", "teeth", "helix_angle")


def norms(part_id: str, part: IsoPart) -> Norms:
    if problems := list(_outside_scope(part_id, part)):
        raise InputError(problems)
    m, d = float(part.module or 0), float(reference_diameter(part) or 0)
    limits, wanted = [], []
    if part.accuracy is not None:
        name, classes = _edition(part)
        class_5 = (flank_class_5 if name == FLANK else flank_grade_5)(
            m, d, float(part.face_width or 0)
        )
        limits += [_limit(*item, int(part.accuracy), classes, name) for item in class_5.items()]
        wanted.append(Requirement((_REQUIRED,)))
    if part.radial_accuracy is not None:
        grade_5 = radial_grade_5(m, d)
        limits += [_limit(*item, part.radial_accuracy, _GRADES, RADIAL) for item in grade_5.items()]
        wanted += required(*grade_5)
    return Norms(
        limits, wanted, interpretations=[(key, "iso.reading_required") for key in _REQUIRED]
    )


def _edition(part: IsoPart) -> tuple[str, range]:
    return (OLD_FLANK, _OLD_GRADES) if part.standard == OLD_FLANK else (FLANK, _CLASSES)


def _limit(key: str, class_5: float, own: int, classes: range, standard: str) -> Limit:
    most = {number: to_scaled(at_class(class_5, number)) for number in classes}
    degrees = {n: Degree(n, -most[n] if key.endswith("_slope") else None, most[n]) for n in classes}
    return Limit(
        key,
        min=degrees[own].min,
        max=degrees[own].max,
        clause=f"{standard}, class {own}",
        decides=key != "runout",
        degree=own,
        degrees=tuple(degrees.values()),
        least_teeth=3 if _COVERAGE.get(key) is Coverage.SPREAD else 0,
        coverage=_COVERAGE.get(key, Coverage.ANY),
    )


def _outside_scope(part_id: str, part: IsoPart) -> Iterator[Problem]:
    diameter = reference_diameter(part)
    yield from missing_keys(part_id, part, "module", "teeth")
    if part.accuracy is None and (part.standard == RADIAL or part.radial_accuracy is None):
        yield from missing_keys(
            part_id, part, "radial_accuracy" if part.standard == RADIAL else "accuracy"
        )
    if part.accuracy is not None:
        name, classes = _edition(part)
        if str(part.accuracy) not in map(str, classes):
            known = {"finest": classes[0], "coarsest": classes[-1]}
            yield Problem("iso.bad_class", {"part": part_id, "given": part.accuracy} | known)
        yield from missing_keys(part_id, part, "face_width")
        sizes = dict(part) | {"diameter": diameter, "helix_angle": abs(part.helix_angle)}
        for key, scope in _SCOPES[name].items():
            yield from out_of_range(part_id, name, key, sizes[key], *scope)
    if part.radial_accuracy is not None:
        yield from out_of_range(part_id, RADIAL, "radial_accuracy", part.radial_accuracy, 4, 12)
        yield from out_of_range(part_id, RADIAL, "module", part.module, 0.2, 10)
        yield from out_of_range(part_id, RADIAL, "diameter", diameter, 5, 1000)


def _by_flank(part: Part) -> list[dict[str, Any]]:
    return [sizes_of(part) | {"accuracy": "6"}]


def _by_radial(part: Part) -> list[dict[str, Any]]:
    return [sizes_of(part) | {"radial_accuracy": 8}]


STANDARDS = (
    Standard(FLANK, IsoPart, norms, "iso", ("ISO 1328-1",), _GRADED, _by_flank),
    Standard(RADIAL, RadialPart, norms, "iso", ("ISO 1328-2",), _GRADED, _by_radial),
    Standard(OLD_FLANK, IsoPart, norms, "iso", _OLD_NAMES, _GRADED, _by_flank),
)
