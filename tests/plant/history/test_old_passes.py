"""An old pass does not become new by coming again, and a better value hides no worse one."""

import pytest

from tests.plant.history.days import MORNING
from tests.plant.history.model import HIGH, LOW, SLOPE, TWIST, VARIATION, Part, Reading
from tests.plant.history.plants import InMemory, as_csv
from tests.support import check_text


def plant_of(most):
    plant = InMemory()
    plant.define(Part(most))
    return plant


def runout(*values, time=None):
    return [Reading("1", "runout", n, value, time) for n, value in enumerate(values, 1)]


def verdict(plant):
    return plant.gears()["1"][0]


@pytest.mark.parametrize("time", [None, MORNING.date()])
def test_the_old_lines_of_a_grown_log_clear_no_newer_failure(time):
    plant = plant_of({"runout": 20})
    plant.send(as_csv(runout(10, time=time)))
    plant.send(as_csv(runout(35, time=time)))
    plant.send(as_csv(runout(10, 11, time=time)))  # the first file, with a second tooth
    assert verdict(plant) == "rejected"
    plant.send(as_csv(runout(12, time=time)))
    assert verdict(plant) == "accepted"


def test_the_old_lines_of_a_grown_log_lapse_with_a_rework():
    plant = plant_of({"runout": 20})
    plant.send(as_csv(runout(10)))
    plant.rework("1", "runout")
    plant.send(as_csv(runout(10, 11)))
    assert verdict(plant) == "incomplete"


def test_a_sheet_that_is_mended_after_a_rework_is_still_of_before_it():
    plant = plant_of({"runout": 20})
    sheet = plant.send(as_csv(runout(10, 10, time=MORNING)))
    plant.rework("1", "runout")
    plant.void(sheet)
    plant.send(as_csv(runout(10, 11, time=MORNING)))
    assert verdict(plant) == "incomplete"
    plant.send(as_csv(runout(10, 11, time=MORNING.replace(hour=12))))
    assert verdict(plant) == "accepted"


@pytest.mark.parametrize("is_replaced", [False, True])
def test_a_pass_that_was_settled_as_false_stays_false_when_its_sheet_is_mended(is_replaced):
    plant = plant_of({"runout": 20})
    failure = plant.send(as_csv(runout(35, 10)))
    sheet = plant.send(as_csv(runout(10, 10)))
    plant.settle_gear(failure, "1", "runout", 1)
    if is_replaced:
        plant.send(as_csv(runout(10, 11)), replaces=sheet)
    else:
        plant.void(sheet)
        plant.send(as_csv(runout(10, 10)))
    assert verdict(plant) == "rejected"


def test_a_repeated_file_does_not_bring_back_a_twist_that_has_lapsed():
    plant = plant_of({SLOPE: 20, TWIST: 12})
    both = [Reading("1", SLOPE, 1, -5, None, LOW), Reading("1", SLOPE, 1, 0, None, HIGH)]
    plant.send(as_csv(both))
    plant.send(as_csv([both[1]._replace(value=15)]))  # 15 − (−5) would be over 12
    plant.send(as_csv(both, note=" "))
    assert verdict(plant) == "incomplete"


@pytest.mark.parametrize(
    ("key", "limit", "first", "again", "value"),
    [
        (VARIATION, {"max": 12}, 0, 15, 15),  # 15 − 0
        (VARIATION, {"max": 12}, 15, 0, 15),
        (VARIATION, {"max": 12}, 14, 30, 15),  # 30 − 15
        ("profile_slope_mean", {"min": 12, "max": 18}, 0, 15, 10),  # (0 + 15 + 15) / 3
        ("profile_slope_mean", {"min": 12, "max": 18}, 30, 15, 20),
    ],
)
def test_the_worse_value_of_a_tooth_makes_a_derived_result(key, limit, first, again, value):
    teeth = [(1, first), (2, 15), (3, 15), (1, again)]
    readings = [
        Reading("1", SLOPE, tooth, slope, MORNING.replace(second=second))
        for second, (tooth, slope) in enumerate(teeth)
    ]
    [gear] = check_text(as_csv(readings), part={"limits": {key: limit}})
    [check] = [each for each in gear.checks if each.characteristic == key]
    assert (check.value, gear.verdict) == (value, "rejected")
