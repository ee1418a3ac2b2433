"""The keys of a rack or a rack-and-pinion pair, and its designation."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from acceptance.standards.geometry import missing_keys, out_of_range
from schemas.parts import Count, Part, Positive, Shape
from schemas.problems import InputError, Problem

NAME = "GOST 10242-81"

_TYPED = str.maketrans("АВСДЕНавсднбІ‐‑‒–—―−", "ABCDEHabcdhbI-------", " \N{NO-BREAK SPACE}")
_DESIGNATION = re.compile(
    r"([0-9]{1,2})(?:-([0-9]{1,2})-([0-9]{1,2}))?-([ABCDEH])([abcdh])?(?:/(II|III|IV|V|VI)(?:-([0-9]{1,4}))?)?"
)
OWN_CLASS = {"H": "II", "E": "II", "D": "III", "C": "IV", "B": "V", "A": "VI"}
CLASSES = ("II", "III", "IV", "V", "VI")
DEGREES = range(3, 13)
_OF_THE_PINION = ("pinion_teeth", "pinion_tangential_composite_total", "pinion_single_pitch")


class RackPart(Part):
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
        return self.kind


class Designation(NamedTuple):
    kinematic: int
    smoothness: int
    contact: int
    mating: str
    tolerance_kind: str
    mounting_class: str
    stated_backlash: int | None


def parse_designation(part_id: str, part: RackPart) -> Designation:
    """Also refuses a part that is outside the standard."""
    problems = list(_outside_scope(part_id, part))
    match = _DESIGNATION.fullmatch((part.accuracy or "").translate(_TYPED))
    if match is None or (match[6] and CLASSES.index(match[6]) < CLASSES.index(OWN_CLASS[match[4]])):
        wrong = Problem("gost.bad_accuracy", {"part": part_id, "given": part.accuracy})
        raise InputError(problems if part.accuracy is None else [*problems, wrong])
    kinematic, smoothness, contact = (int(match[n] or match[1]) for n in (1, 2, 3))
    for degree in sorted({kinematic, smoothness, contact}):
        problems += out_of_range(part_id, NAME, "accuracy", degree, DEGREES[0], DEGREES[-1])
    if problems:
        raise InputError(problems)
    mating = match[4]
    kind = match[5] or mating.lower().replace("e", "h")
    stated = int(match[7]) if match[7] else None
    return Designation(
        kinematic, smoothness, contact, mating, kind, match[6] or OWN_CLASS[mating], stated
    )


def _outside_scope(part_id: str, part: RackPart) -> Iterator[Problem]:
    yield from missing_keys(part_id, part, "accuracy", "module", "length", "face_width")
    yield from out_of_range(part_id, NAME, "module", part.module, 1, 40)
    yield from out_of_range(part_id, NAME, "face_width", part.face_width, 0, 630)
    yield from out_of_range(part_id, NAME, "mounting_size", part.mounting_size, 0, 2000)
    if part.kind == "rack":
        for key in _OF_THE_PINION:
            if getattr(part, key) is not None:
                yield Problem("gost.only_for_a_pair", {"part": part_id, "key": key})
        return
    yield from missing_keys(part_id, part, "mounting_size")
    if part.pinion_tangential_composite_total:
        yield from missing_keys(part_id, part, "teeth", "pinion_teeth")
