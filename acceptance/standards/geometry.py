"""The sizes by which standards choose a tolerance, and the ranges that they cover."""

import math
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from schemas.definitions.parts import Part
from schemas.problems import Problem


def reference_diameter(part: Part) -> Decimal | None:
    """Give the part's `diameter` in mm, or else work it out as m z / cos β if it can be."""
    if part.diameter or not (part.module and part.teeth):
        return part.diameter
    cosine = Decimal(math.cos(math.radians(part.helix_angle)))
    diameter = part.module * part.teeth / cosine
    # Float error in the cosine must not carry a diameter over a band's edge.
    rounded = round(diameter, 6).normalize()
    return rounded + 0  # so that 120 is written as such, and not as 1.2E+2


def missing_keys(part_id: str, part: Part, *keys: str) -> Iterator[Problem]:
    """Yield a problem for each of the keys that the part does not give."""
    for key in keys:
        if getattr(part, key) is None:
            yield Problem("common.missing_key", {"key": f"parts.{part_id}.{key}"})


def out_of_range(
    part_id: str, standard: str, key: str, value: Decimal | int | None, scope: tuple[float, float]
) -> Iterator[Problem]:
    """Yield a problem if a value is given and is outside `scope`, which includes both its ends."""
    low, high = scope
    if value is None or Decimal(str(low)) <= value <= Decimal(str(high)):
        return
    yield Problem(
        "parts.out_of_range",
        {
            "part": part_id,
            "key": key,
            "given": value,
            "standard": standard,
            "low": low,
            "high": high,
        },
    )


def sizes_of(part: Part) -> dict[str, Any]:
    """Pick the keys that another standard needs in order to grade the same gear."""
    keys = {"module", "teeth", "helix_angle", "face_width", "diameter"}
    return part.model_dump(mode="json", include=keys, exclude_none=True)
