"""Under ISO 1328-1 a flank counts only when it is whole."""

import pytest

from tests.support import judge_gear

ISO = {"standard": "ISO 1328-1:2013", "accuracy": "6", "module": 3, "teeth": 40, "face_width": 30}


def flank(side, pitch=("",), teeth=(1, 14, 27)):
    values = {f"Fpr {side}": 15} | {f"fptr {side}{tooth}": 3 for tooth in pitch}
    return values | {f"{key} {side}{tooth}": 5 for key in ("Fα", "Fβ") for tooth in teeth}


@pytest.mark.parametrize(
    ("values", "verdict"),
    [
        (flank("L"), "accepted"),
        (flank("L", pitch=range(1, 41)), "accepted"),
        (flank("L", pitch=range(1, 40)), "incomplete"),
        (flank("L", teeth=(1, 2, 3)), "accepted"),  # positions
        (flank("L", teeth=(1, 11, 22)), "accepted"),  # gaps of 10, 11 and 19
        (flank("L", teeth=(1, 11, 21)), "incomplete"),  # half the gear is left out
        (flank("L", teeth=(39, 40, 1)), "incomplete"),
        (flank("L", teeth=()) | flank("R", pitch=()), "incomplete"),
        (flank("L") | {"fptr R1": 3}, "incomplete"),
        (flank("L", pitch=()) | {"fptr": 3}, "accepted"),
    ],
)
def test_a_flank(values, verdict):
    assert judge_gear(values, ISO).verdict == verdict
