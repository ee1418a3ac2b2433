"""A batch's checks by characteristic, with their statistics."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from acceptance.parts.limits import Limit
from acceptance.verdicts.attempts import Attempt, first_of
from acceptance.verdicts.checks import Check
from acceptance.verdicts.gears import Gear
from acceptance.verdicts.outcomes import FAIL, INCOMPLETE
from schemas.characteristics import Sign, display_order, sign_of
from schemas.columns import Array
from schemas.units import WORD

if TYPE_CHECKING:
    from spc.capability import Capability

FEWEST_FOR_INDEX = 25


@dataclass(frozen=True)
class Measured:
    """One characteristic on one flank, in one unit."""

    by_gear: dict[int, Check]  # by the gear's position
    firsts: dict[int, Check]  # likewise, of the gears that were measured again

    @cached_property
    def limits(self) -> list[Limit]:
        """Several, if the gears are held to several revisions."""
        return list({id(check.limit): check.limit for check in self.by_gear.values()}.values())

    @cached_property
    def series(self) -> list[Check]:
        """The complete checks that have a number, in order of measuring."""
        return _in_order(self.by_gear.values())

    @cached_property
    def values(self) -> Array:
        return np.array([check.value for check in self.series], float)

    @cached_property
    def decimals(self) -> int:
        """The fewest that show every value in full."""
        numbers = np.array([c.value for c in self.by_gear.values() if c.limit.unit != WORD], float)
        return next((n for n in range(8) if (abs(numbers.round(n) - numbers) < 1e-9).all()), 8)

    @property
    def failed(self) -> int:
        return sum(check.result == FAIL for check in self.by_gear.values())

    @property
    def decides(self) -> bool:
        return any(limit.decides and not limit.resembles for limit in self.limits)

    def performance(self, terms: Mapping[str, Any]) -> "Capability | None":
        """Of the first measurements, given enough values under one tolerance."""
        (least, most), *others = {limit.bounds for limit in self.limits}
        checks = (self.firsts.get(gear, check) for gear, check in self.by_gear.items())
        values = np.array([check.value for check in _in_order(checks)], float)
        sign = sign_of(self.limits[0].characteristic)
        is_magnitude = sign is Sign.UNSIGNED or (sign is Sign.ABOUT_ZERO and least is None)
        zero_bounded = is_magnitude and bool((values >= 0).all())
        least = None if zero_bounded and least is not None and least <= 0 else least
        if others or least == most or len(values) < FEWEST_FOR_INDEX:
            return None
        # Imported here because scipy would slow every command on batches by a third of a second.
        from spc.capability import capability

        terms = {**terms, "or_best": True}
        return capability(values, lsl=least, usl=most, zero_bounded=zero_bounded, **terms)


def _in_order(checks: Iterable[Check]) -> list[Check]:
    numeric = (c for c in checks if c.result != INCOMPLETE and c.limit.unit != WORD)
    return sorted(numeric, key=lambda check: check.measured_at)


def by_characteristic(gears: Sequence[Gear], attempts: Iterable[Attempt] = ()) -> list[Measured]:
    found: dict[tuple[tuple[int, str], str, str], dict[int, Check]] = defaultdict(dict)
    for position, gear in enumerate(gears):
        for check in gear.checks:
            limit = check.limit
            found[display_order(limit.name), limit.flank, limit.unit][position] = check
    first = first_of(attempts)

    def firsts(own: dict[int, Check]) -> dict[int, Check]:
        keys = {
            at: (gears[at].serial, c.limit.name, c.limit.flank)
            for at, c in own.items()
            if c.remeasured
        }
        return {at: first[key] for at, key in keys.items() if key in first}

    return [Measured(found[key], firsts(found[key])) for key in sorted(found)]
