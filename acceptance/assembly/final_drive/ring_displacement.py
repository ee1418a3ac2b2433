"""How far a roller bearing's rings move apart radially, in mm, under a radial load in N."""

import math
from collections.abc import Callable

from acceptance.assembly.final_drive.drive import Bearing
from acceptance.assembly.final_drive.tooth_forces import NEWTONS_PER_KGF


def published(bearing: Bearing, load: float) -> float:
    """Work out the displacement by formula (1.1), which is written in kgf and cm."""
    elasticity = 3676 * (bearing.roller_length / 10) ** 0.888
    stiffness = 0.25 * bearing.rollers * elasticity  # 0.25 is for a bearing with no clearance
    return math.pow(load / NEWTONS_PER_KGF / stiffness, 0.666)


def palmgren(bearing: Bearing, load: float) -> float:
    """Estimate the displacement as Palmgren does for steel rollers in line contact."""
    roller_load = 4.08 * load / bearing.rollers  # on the most loaded roller
    return 7.68e-5 * math.pow(roller_load, 0.9) / math.pow(bearing.roller_length, 0.8)


FORMULAS: dict[str, Callable[[Bearing, float], float]] = {
    "published": published,
    "palmgren": palmgren,
}
