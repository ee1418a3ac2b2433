"""Backlash as a sum of terms. Closed forms, simulation and prediction all read these chains.

Formula numbers are those of the paper that docs/backlash.md names.
"""

from dataclasses import dataclass
from math import cos, radians, sin

from acceptance.assembly.backlash.pair import GEARS, Gear, MemberName, Pair

Band = tuple[float, float]  # the least and the most, in µm


@dataclass(frozen=True)
class Term:
    """One characteristic of one member, and how it adds to the backlash."""

    member: MemberName
    characteristic: str
    weight: float  # the µm of backlash that one µm of the characteristic adds
    band: Band | None  # None where no tolerance is known

    @property
    def name(self) -> str:
        """Its name in results and messages, such as `pinion.runout`."""
        return f"{self.member}.{self.characteristic}"

    @property
    def reach(self) -> Band:
        """The least and the most backlash that the term adds within its tolerance."""
        if self.band is None:
            raise ValueError(f"{self.name} has no tolerance")
        least, most = sorted(self.weight * end for end in self.band)
        return least, most


def error_chain(pair: Pair) -> list[Term]:
    """List the terms of formula (3): what manufacturing errors add to the guaranteed backlash."""
    sine = sin(radians(pair.pressure_angle))
    cosine = cos(radians(pair.pressure_angle))
    gear_weights = {"runout": sine, "base_pitch": 1.0, "helix": cosine}
    housing_weights = {
        "centre_distance_deviation": 2 * sine,
        "axis_inclination": sine,
        "axis_skew": cosine,
    }

    terms = []
    for name, member in pair.members.items():
        weights = gear_weights if name in GEARS else housing_weights
        for characteristic, weight in weights.items():
            tolerance = getattr(member, characteristic)
            band = None if tolerance is None else (0, tolerance)
            terms.append(Term(name, characteristic, weight, band))
    return terms


def rack_shift_chain(pair: Pair, *, as_published: bool = False) -> list[Term]:
    """List the terms of formulas (6) to (8): both rack shifts, and the centre distance.

    As published, the formulas count the centre distance twice.
    """
    weight = 2 * sin(radians(pair.pressure_angle))
    housing_weight = 2 * weight if as_published else weight
    deviation = pair.housing.centre_distance_deviation
    housing_band = None if deviation is None else (-deviation, deviation)
    return [
        Term("pinion", "rack_shift", -weight, _rack_shift_band(pair.pinion)),
        Term("wheel", "rack_shift", -weight, _rack_shift_band(pair.wheel)),
        Term("housing", "centre_distance_deviation", housing_weight, housing_band),
    ]


def without_tolerance(terms: list[Term]) -> list[str]:
    """Name the terms whose tolerance is not known."""
    return [term.name for term in terms if term.band is None]


def _rack_shift_band(gear: Gear) -> Band | None:
    """Give the band as it is measured: a shift into the gear thins the teeth, and is negative."""
    if gear.rack_shift_least is None or gear.rack_shift_tolerance is None:
        return None
    return -gear.rack_shift_least - gear.rack_shift_tolerance, -gear.rack_shift_least
