"""The keys of a rack or a rack-and-pinion pair, and the designation of its accuracy."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from acceptance.standards.geometry import missing_keys, out_of_range
from schemas.definitions.parts import Count, Part, Positive, Shape
from schemas.problems import InputError, Problem

NAME = "GOST 10242-81"

DEGREES = range(3, 13)
_MOUNTING_CLASSES = ("II", "III", "IV", "V", "VI")  # the finest first
# The mounting class that goes with each mating, unless the designation names a coarser one.
USUAL_CLASS = {"H": "II", "E": "II", "D": "III", "C": "IV", "B": "V", "A": "VI"}

# Cyrillic look-alikes become Latin letters, any dash becomes a hyphen, and spaces are dropped.
_AS_LATIN = str.maketrans("АВСДЕНавсднбІ‐‑‒–—―−", "ABCDEHabcdhbI-------", " \N{NO-BREAK SPACE}")
_DESIGNATION = re.compile(
    r"""
    (?P<kinematic>[0-9]{1,2})
    (?: -(?P<smoothness>[0-9]{1,2}) -(?P<contact>[0-9]{1,2}) )?
    -(?P<mating>[ABCDEH])
    (?P<tolerance_kind>[abcdh])?
    (?: /(?P<mounting_class>II|III|IV|V|VI) (?: -(?P<backlash>[0-9]{1,4}) )? )?
    """,
    re.VERBOSE,
)
_PINION_KEYS = ("pinion_teeth", "pinion_tangential_composite_total", "pinion_single_pitch")


class RackPart(Part):
    """A rack, or a rack in mesh with its pinion. docs/gost-10242.md explains the keys."""

    basic_keys = ("name", "kind", "accuracy", "module", "length", "face_width")
    examples = Part.examples | {
        "accuracy": "7-C",
        "length": 220,
        "mounting_size": 70,
        "pinion_teeth": 21,
        "pinion_tangential_composite_total": 47,
        "pinion_single_pitch": 14,
    }

    kind: Literal["rack", "pair"] = "rack"
    accuracy: str | None = None
    length: Positive | None = None
    mounting_size: Positive | None = None
    pinion_teeth: Count | None = None
    pinion_tangential_composite_total: Positive | None = None
    pinion_single_pitch: Positive | None = None

    @property
    def shape(self) -> Shape:
        """A rack or a pair, and so never a gear."""
        return self.kind


class Designation(NamedTuple):
    """An accuracy such as `8-7-7-Ca/V-123`, with whatever it leaves out filled in."""

    kinematic: int
    smoothness: int
    contact: int
    mating: str
    tolerance_kind: str  # of the backlash
    mounting_class: str
    stated_backlash: int | None  # in µm


def parse_designation(part_id: str, part: RackPart) -> Designation:
    """Read the part's accuracy, or refuse a part that the standard does not cover."""
    problems = list(_outside_scope(part_id, part))
    designation = _read_designation(part.accuracy or "")
    if designation is None:
        if part.accuracy is not None:
            problems.append(Problem("gost.bad_accuracy", {"part": part_id, "given": part.accuracy}))
        raise InputError(problems)

    for degree in sorted({designation.kinematic, designation.smoothness, designation.contact}):
        problems += out_of_range(part_id, NAME, "accuracy", degree, (DEGREES[0], DEGREES[-1]))
    if problems:
        raise InputError(problems)
    return designation


def _read_designation(text: str) -> Designation | None:
    """Give None if the text is no designation, or if its mounting class is finer than usual."""
    match = _DESIGNATION.fullmatch(text.translate(_AS_LATIN))
    if match is None:
        return None

    mating = match["mating"]
    usual_class = USUAL_CLASS[mating]
    mounting_class = match["mounting_class"] or usual_class
    if _MOUNTING_CLASSES.index(mounting_class) < _MOUNTING_CLASSES.index(usual_class):
        return None

    usual_kind = "h" if mating == "E" else mating.lower()
    return Designation(
        kinematic=int(match["kinematic"]),
        smoothness=int(match["smoothness"] or match["kinematic"]),
        contact=int(match["contact"] or match["kinematic"]),
        mating=mating,
        tolerance_kind=match["tolerance_kind"] or usual_kind,
        mounting_class=mounting_class,
        stated_backlash=int(match["backlash"]) if match["backlash"] else None,
    )


def _outside_scope(part_id: str, part: RackPart) -> Iterator[Problem]:
    yield from missing_keys(part_id, part, "accuracy", "module", "length", "face_width")
    yield from out_of_range(part_id, NAME, "module", part.module, (1, 40))
    yield from out_of_range(part_id, NAME, "face_width", part.face_width, (0, 630))
    yield from out_of_range(part_id, NAME, "mounting_size", part.mounting_size, (0, 2000))
    if part.kind == "rack":
        for key in _PINION_KEYS:
            if getattr(part, key) is not None:
                yield Problem("gost.only_for_a_pair", {"part": part_id, "key": key})
        return
    yield from missing_keys(part_id, part, "mounting_size")
    if part.pinion_tangential_composite_total:
        yield from missing_keys(part_id, part, "teeth", "pinion_teeth")
