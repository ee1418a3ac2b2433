"""The tolerances of ISO 1328, in µm, from sizes in mm."""

from bisect import bisect_left
from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal
from math import hypot, sqrt

_DIAMETER_EDGES = (5, 20, 50, 125, 280, 560, 1000, 1600, 2500, 4000, 6000, 8000, 10000)
_FLANK_MODULE_EDGES = (0.5, 2, 3.5, 6, 10, 16, 25, 40, 70)
_WIDTH_EDGES = (4, 10, 20, 40, 80, 160, 250, 400, 650, 1000)
_MODULE_EDGES = (0.2, 0.5, 0.8, 1, 1.5, 2.5, 4, 6, 10)


def flank_class_5(m: float, d: float, b: float) -> dict[str, float]:
    """Part 1, unrounded, from the actual module, diameter and face width."""
    pitch = 0.002 * d + 0.55 * sqrt(d) + 0.7 * m + 12
    profile_slope, profile_form = 0.4 * m + 0.001 * d + 4, 0.55 * m + 5
    helix_slope = 0.05 * sqrt(d) + 0.35 * sqrt(b) + 4
    helix_form = 0.07 * sqrt(d) + 0.45 * sqrt(b) + 4
    return {
        "single_pitch": 0.001 * d + 0.4 * m + 5,
        "cumulative_pitch": pitch,
        "profile_slope": profile_slope,
        "profile_form": profile_form,
        "profile": hypot(profile_slope, profile_form),
        "helix_slope": helix_slope,
        "helix_form": helix_form,
        "helix": hypot(helix_slope, helix_form),
        "runout": 0.9 * pitch,
    }


def flank_grade_5(module: float, diameter: float, width: float) -> dict[str, float]:
    """Part 1 of 1995, unrounded, from the middles of the sizes' bands."""
    m, d = _band_mean(module, _FLANK_MODULE_EDGES), _band_mean(diameter, _DIAMETER_EDGES)
    b = _band_mean(width, _WIDTH_EDGES)
    pitch, helix_form = 0.3 * m + 1.25 * sqrt(d) + 7, 0.07 * sqrt(d) + 0.45 * sqrt(b) + 3
    return {
        "single_pitch": 0.3 * (m + 0.4 * sqrt(d)) + 4,
        "cumulative_pitch": pitch,
        "profile_slope": 2 * sqrt(m) + 0.14 * sqrt(d) + 0.5,
        "profile_form": 2.5 * sqrt(m) + 0.17 * sqrt(d) + 0.5,
        "profile": 3.2 * sqrt(m) + 0.22 * sqrt(d) + 0.7,
        "helix_slope": helix_form,
        "helix_form": helix_form,
        "helix": 0.1 * sqrt(d) + 0.63 * sqrt(b) + 4.2,
        "runout": 0.8 * pitch,
    }


def radial_grade_5(module: float, diameter: float) -> dict[str, float]:
    """Part 2, unrounded, from the middles of the sizes' bands."""
    m, d = _band_mean(module, _MODULE_EDGES), _band_mean(diameter, _DIAMETER_EDGES)
    return {
        "radial_composite_total": 3.2 * m + 1.01 * sqrt(d) + 6.4,
        "radial_composite_tooth": 2.96 * m + 0.01 * sqrt(d) + 0.8,
    }


def at_class(class_5: float, number: int) -> Decimal:
    """Rounded to 1 µm above 10, to 0.5 from 5 to 10, and to 0.1 below; ties go up."""
    exact = Decimal(f"{class_5 * 2 ** ((number - 5) / 2):.9f}")
    step = Decimal("1" if exact > 10 else "0.5" if exact >= 5 else "0.1")
    return (exact / step).to_integral_value(ROUND_HALF_UP) * step


def _band_mean(size: float, edges: Sequence[float]) -> float:
    upper = max(1, bisect_left(edges, size))
    return sqrt(edges[upper - 1] * edges[upper])
