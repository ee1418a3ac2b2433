"""The limit that governs each reading."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from acceptance.judging.grouping.near_names import resembled
from acceptance.parts.limits import Limit, Rule
from acceptance.parts.specification import Specification
from schemas.characteristics import display_order
from schemas.columns import Positions, codes, number_groups
from schemas.frames.readings import Readings
from schemas.placeholders.columns import marked_names
from schemas.placeholders.kinds import MISFITS, Kind
from schemas.units import WORD, dimension


class Governing(NamedTuple):
    """The limits that some readings are held against. Those with none get one of `Rule.NONE`."""

    limit_of_reading: Positions  # in `limits`
    limits: list[Limit]  # by specification, and then in the order of display
    specification_of_limit: Positions


class _Slot(NamedTuple):
    """What the readings under one limit share. Slots sort as their limits are to."""

    specification: int
    display_order: tuple[int, str]
    flank: str
    section: str
    dimension: str


def find_limits(
    readings: Readings, held_to: Positions, specifications: Sequence[Specification]
) -> Governing:
    """Find each reading's limit. `held_to` is each reading's position in `specifications`."""
    # Users see a limit's name, and the store keeps it, so a placeholder's is the marked one.
    columns = (marked_names(readings), readings.flank, readings.section, readings.unit)
    group, first_rows = number_groups(held_to, *map(codes, columns))
    distinct = zip(held_to[first_rows], *(texts.iloc[first_rows] for texts in columns), strict=True)

    limits: dict[_Slot, Limit] = {}
    slot_of_group = []
    for position, name, flank, section, unit in distinct:
        limit = _limit_for(specifications[position], name, flank=flank, section=section, unit=unit)
        slot = _Slot(position, display_order(name), limit.flank, section, dimension(unit))
        slot_of_group.append(slot)
        # Lengths with no limit may come in several units; the choice must not depend on row order.
        if slot not in limits or limit.unit < limits[slot].unit:
            limits[slot] = limit

    slots = sorted(limits)
    position_of_slot = {slot: position for position, slot in enumerate(slots)}
    limit_of_group = np.array([position_of_slot[slot] for slot in slot_of_group], np.int32)
    return Governing(
        limit_of_reading=limit_of_group[group],
        limits=[limits[slot] for slot in slots],
        specification_of_limit=np.array([slot.specification for slot in slots], np.int32),
    )


def _limit_for(part: Specification, name: str, *, flank: str, section: str, unit: str) -> Limit:
    """Give the part's limit; or else one that judges nothing, but may hold the gear."""
    limit = part.limit_for(name, flank, section)
    if limit and dimension(limit.unit) == dimension(unit):
        return limit
    unlimited = Limit(
        name, part.flank_meant(name, flank), unit=unit, rule=Rule.NONE, section=section
    )
    if limit or not part.rules.holds_near_names:
        return replace(unlimited, decides=bool(limit and limit.decides))
    meant = _may_stand_for(unlimited, flank, part)
    return replace(unlimited, decides=bool(meant), resembles=meant)


def _may_stand_for(unlimited: Limit, flank_written: str, part: Specification) -> str:
    """Name the deciding characteristic for which readings with no limit may stand, or ""."""
    if unlimited.kind is Kind.UNEXPLAINED or unlimited.kind in MISFITS:
        return unlimited.key  # the one may be anything, and the others are known not to fit
    if unlimited.kind is Kind.BLANK:
        return unlimited.key if part.draws(unlimited.key, flank_written) else ""
    deciding = [limit for limit in part.limits if limit.decides]
    if any(_wants_a_place(limit, unlimited) for limit in deciding):
        return unlimited.characteristic
    if unlimited.unit == WORD:  # a column of pattern defects, whatever its heading
        return next((limit.characteristic for limit in deciding if limit.unit == WORD), "")
    return resembled(unlimited.characteristic, (limit.characteristic for limit in deciding))


def _wants_a_place(limit: Limit, unlimited: Limit) -> bool:
    """Whether the limit may be that of readings which do not name their flank or their section."""
    flank_may_fit = not limit.flank or unlimited.flank in ("", limit.flank)
    section_may_fit = not limit.section or unlimited.section in ("", limit.section)
    return limit.characteristic == unlimited.characteristic and flank_may_fit and section_may_fit
