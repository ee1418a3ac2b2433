"""The tolerances of ISO 1328, in µm, from sizes in mm.

As in the standard, m is the module, d the reference diameter and b the face width.
"""

from bisect import bisect_left
from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal
from math import hypot, sqrt

# The edges of the bands of size, in the standards of 1995 and 1997.
_DIAMETER_EDGES = (5, 20, 50, 125, 280, 560, 1000, 1600, 2500, 4000, 6000, 8000, 10000)
_WIDTH_EDGES = (4, 10, 20, 40, 80, 160, 250, 400, 650, 1000)
_FLANK_MODULE_EDGES = (0.5, 2, 3.5, 6, 10, 16, 25, 40, 70)
_RADIAL_MODULE_EDGES = (0.2, 0.5, 0.8, 1, 1.5, 2.5, 4, 6, 10)


def flank_class_5(m: float, d: float, b: float) -> dict[str, float]:
    """Work out the unrounded tolerances of class 5 by part 1 of 2013, from the actual sizes."""
    cumulative_pitch = 0.002 * d + 0.55 * sqrt(d) + 0.7 * m + 12
    profile_slope = 0.4 * m + 0.001 * d + 4
    profile_form = 0.55 * m + 5
    helix_slope = 0.05 * sqrt(d) + 0.35 * sqrt(b) + 4
    helix_form = 0.07 * sqrt(d) + 0.45 * sqrt(b) + 4
    return {
        "single_pitch": 0.001 * d + 0.4 * m + 5,
        "cumulative_pitch": cumulative_pitch,
        "profile_slope": profile_slope,
        "profile_form": profile_form,
        "profile": hypot(profile_slope, profile_form),
        "helix_slope": helix_slope,
        "helix_form": helix_form,
        "helix": hypot(helix_slope, helix_form),
        "runout": 0.9 * cumulative_pitch,
    }


def flank_grade_5(module: float, diameter: float, width: float) -> dict[str, float]:
    """Work out the unrounded tolerances of grade 5 by part 1 of 1995, from the sizes' bands."""
    m = _band_mean(module, _FLANK_MODULE_EDGES)
    d = _band_mean(diameter, _DIAMETER_EDGES)
    b = _band_mean(width, _WIDTH_EDGES)
    cumulative_pitch = 0.3 * m + 1.25 * sqrt(d) + 7
    helix_form = 0.07 * sqrt(d) + 0.45 * sqrt(b) + 3
    return {
        "single_pitch": 0.3 * (m + 0.4 * sqrt(d)) + 4,
        "cumulative_pitch": cumulative_pitch,
        "profile_slope": 2 * sqrt(m) + 0.14 * sqrt(d) + 0.5,
        "profile_form": 2.5 * sqrt(m) + 0.17 * sqrt(d) + 0.5,
        "profile": 3.2 * sqrt(m) + 0.22 * sqrt(d) + 0.7,
        "helix_slope": helix_form,
        "helix_form": helix_form,
        "helix": 0.1 * sqrt(d) + 0.63 * sqrt(b) + 4.2,
        "runout": 0.8 * cumulative_pitch,
    }


def radial_grade_5(module: float, diameter: float) -> dict[str, float]:
    """Work out the unrounded tolerances of grade 5 by part 2, from the sizes' bands."""
    m = _band_mean(module, _RADIAL_MODULE_EDGES)
    d = _band_mean(diameter, _DIAMETER_EDGES)
    return {
        "radial_composite_total": 3.2 * m + 1.01 * sqrt(d) + 6.4,
        "radial_composite_tooth": 2.96 * m + 0.01 * sqrt(d) + 0.8,
    }


def at_class(class_5: float, number: int) -> Decimal:
    """Scale a tolerance of class 5 to another class, by √2 a class, and round it. Ties go up."""
    exact = Decimal(f"{class_5 * 2 ** ((number - 5) / 2):.9f}")
    if exact > 10:
        step = Decimal("1")
    elif exact >= 5:
        step = Decimal("0.5")
    else:
        step = Decimal("0.1")
    return (exact / step).to_integral_value(ROUND_HALF_UP) * step


def _band_mean(size: float, edges: Sequence[float]) -> float:
    """Take the geometric mean of a size's band. A size on an edge is in the lower band."""
    upper = max(1, bisect_left(edges, size))
    return sqrt(edges[upper - 1] * edges[upper])
