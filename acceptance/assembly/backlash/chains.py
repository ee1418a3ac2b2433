"""Backlash as a sum of terms. Closed forms, simulation and prediction all read these chains.

Formula numbers are those of the paper that docs/backlash.md names.
"""

from dataclasses import dataclass
from math import cos, radians, sin

from acceptance.assembly.backlash.pair import GEARS, Gear, MemberName, Pair

Band = tuple[float, float]


@dataclass(frozen=True)
class Term:
    """One characteristic of one member. It adds `weight` µm of backlash for each µm of its own."""

    member: MemberName
    characteristic: str
    weight: float
    band: Band | None  # None where no tolerance is known

    @property
    def name(self) -> str:
        return f"{self.member}.{self.characteristic}"

    @property
    def reach(self) -> Band:
        """The least and the most backlash that the term adds within its tolerance."""
        if self.band is None:
            raise ValueError(f"{self.name} has no tolerance")
        least, most = sorted(self.weight * end for end in self.band)
        return least, most


def error_chain(pair: Pair) -> list[Term]:
    """Formula (3): what manufacturing errors add to the guaranteed backlash."""
    sine, cosine = sin(radians(pair.pressure_angle)), cos(radians(pair.pressure_angle))
    housing = {"centre_distance_deviation": 2 * sine, "axis_inclination": sine, "axis_skew": cosine}
    gear = {"runout": sine, "base_pitch": 1.0, "helix": cosine}
    return [
        Term(name, characteristic, weight, _from_zero(getattr(member, characteristic)))
        for name, member in pair.members.items()
        for characteristic, weight in (gear if name in GEARS else housing).items()
    ]


def rack_shift_chain(pair: Pair, *, as_published: bool = False) -> list[Term]:
    """Formulas (6) to (8). As published, they count the centre distance twice."""
    weight = 2 * sin(radians(pair.pressure_angle))
    deviation = pair.housing.centre_distance_deviation
    return [
        Term("pinion", "rack_shift", -weight, _rack_shift_band(pair.pinion)),
        Term("wheel", "rack_shift", -weight, _rack_shift_band(pair.wheel)),
        Term(
            "housing",
            "centre_distance_deviation",
            2 * weight if as_published else weight,
            None if deviation is None else (-deviation, deviation),
        ),
    ]


def without_tolerance(terms: list[Term]) -> list[str]:
    return [term.name for term in terms if term.band is None]


def _from_zero(tolerance: float | None) -> Band | None:
    return None if tolerance is None else (0, tolerance)


def _rack_shift_band(gear: Gear) -> Band | None:
    """Signed as it is measured: a shift into the gear thins the teeth and is negative."""
    if gear.rack_shift_least is None or gear.rack_shift_tolerance is None:
        return None
    return -gear.rack_shift_least - gear.rack_shift_tolerance, -gear.rack_shift_least
