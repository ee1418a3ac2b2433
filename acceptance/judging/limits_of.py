"""The limit that governs each reading."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from acceptance.judging.near_names import resembled
from acceptance.parts.limits import Limit, Rule
from acceptance.parts.specification import Specification
from schemas.characteristics import BLANK, display_order, misfit_of, unmarked
from schemas.columns import Array, codes, number_groups
from schemas.spelling import is_unexplained
from schemas.units import WORD, dimension


class Governing(NamedTuple):
    of_reading: Array  # a position in `limits`
    limits: list[Limit]  # by specification, and then in the order of display
    owners: Array  # each limit's specification


def find_limits(
    readings: pd.DataFrame, held_to: Array, specifications: Sequence[Specification]
) -> Governing:
    """`held_to` is each reading's position in `specifications`."""
    names = ["characteristic", "flank", "section", "unit"]
    group, firsts = number_groups(held_to, *(codes(readings[name]) for name in names))
    kinds = zip(held_to[firsts], *(readings[name].iloc[firsts] for name in names), strict=True)
    found: dict[tuple[int, tuple[int, str], str, str, str], Limit] = {}
    slots = []
    for owner, key, flank, section, unit in kinds:
        limit = _limit_for(specifications[owner], key, flank, section, unit)
        slots.append((owner, display_order(key), limit.flank, section, dimension(unit)))
        # Lengths with no limit may come in several units; the choice must not depend on row order.
        found[slots[-1]] = min(found.get(slots[-1], limit), limit, key=lambda each: each.unit)
    positions = {slot: position for position, slot in enumerate(sorted(found))}
    return Governing(
        np.array([positions[slot] for slot in slots], np.int32)[group],
        [found[slot] for slot in positions],
        np.array([slot[0] for slot in positions], np.int32),
    )


def _limit_for(
    specification: Specification, key: str, flank: str, section: str, unit: str
) -> Limit:
    limit = specification.limit_for(key, flank, section)
    if limit and dimension(limit.unit) == dimension(unit):
        return limit
    unlimited = Limit(
        key, specification.flank_meant(key, flank), unit=unit, rule=Rule.NONE, section=section
    )
    if limit or not specification.rules.holds_near_names:
        return replace(unlimited, decides=bool(limit and limit.decides))
    deciding = [each for each in specification.limits if each.decides]
    near = resembled(key, (each.characteristic for each in deciding))
    if is_unexplained(key):  # it may be anything
        near = key
    elif misfit_of(key):
        near = unmarked(key)
    elif key.startswith(BLANK):
        near = key.removeprefix(BLANK) * specification.draws(key.removeprefix(BLANK), flank)
    elif any(_wants_a_place(each, unlimited) for each in deciding):
        near = key
    elif unit == WORD:  # a column of pattern defects, whatever its heading
        near = next((each.characteristic for each in deciding if each.unit == WORD), "")
    return replace(unlimited, decides=bool(near), resembles=near)


def _wants_a_place(limit: Limit, value: Limit) -> bool:
    """Whether the limit may be the value's, which does not name its flank or its section."""
    places = ((value.flank, limit.flank), (value.section, limit.section))
    may_fit = all(own in ("", drawn) or not drawn for own, drawn in places)
    return limit.characteristic == value.characteristic and may_fit
