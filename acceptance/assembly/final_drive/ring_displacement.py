"""How far a roller bearing's rings move apart radially, in mm, under a radial load in N."""

from collections.abc import Callable

from acceptance.assembly.final_drive.drive import Bearing
from acceptance.assembly.final_drive.tooth_forces import NEWTONS_PER_KGF


def published(bearing: Bearing, load: float) -> float:
    """Formula (1.1), which works in kgf and cm. The 0.25 is for a bearing with no clearance."""
    elasticity = 3676 * (bearing.roller_length / 10) ** 0.888
    return (load / NEWTONS_PER_KGF / (0.25 * bearing.rollers * elasticity)) ** 0.666


def palmgren(bearing: Bearing, load: float) -> float:
    """Palmgren's estimate for steel rollers in line contact, from the most loaded roller."""
    roller_load = 4.08 * load / bearing.rollers
    return 7.68e-5 * roller_load**0.9 / bearing.roller_length**0.8


FORMULAS: dict[str, Callable[[Bearing, float], float]] = {
    "published": published,
    "palmgren": palmgren,
}
