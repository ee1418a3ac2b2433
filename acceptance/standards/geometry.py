"""The sizes by which standards choose a tolerance, and the ranges that they cover."""

import math
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from schemas.parts import Part
from schemas.problems import Problem


def reference_diameter(part: Part) -> Decimal | None:
    if part.diameter or not (part.module and part.teeth):
        return part.diameter
    diameter = part.module * part.teeth / Decimal(math.cos(math.radians(part.helix_angle)))
    # Float error in the cosine must not carry a diameter over a band's edge.
    return round(diameter, 6).normalize() + 0


def missing_keys(part_id: str, part: Part, *keys: str) -> Iterator[Problem]:
    for key in keys:
        if getattr(part, key) is None:
            yield Problem("common.missing_key", {"key": f"parts.{part_id}.{key}"})


def out_of_range(
    part_id: str, standard: str, key: str, value: Decimal | int | None, low: float, high: float
) -> Iterator[Problem]:
    if value is not None and not Decimal(str(low)) <= value <= Decimal(str(high)):
        scope = {"standard": standard, "low": low, "high": high}
        yield Problem("parts.out_of_range", {"part": part_id, "key": key, "given": value, **scope})


def sizes_of(part: Part) -> dict[str, Any]:
    """What another standard needs in order to grade the same gear."""
    keys = {"module", "teeth", "helix_angle", "face_width", "diameter"}
    return part.model_dump(mode="json", include=keys, exclude_none=True)
