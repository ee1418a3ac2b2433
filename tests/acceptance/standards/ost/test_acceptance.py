"""The control complex and the averaging rules, on a gear with Fβ 9, and 10 at the next degree."""

import pytest

from tests.support import CAR, COMPOSITE, GOOD, check_of, judge_gear

PATTERN = {"contact_height": 50, "contact_length": 70}


def teeth(values, symbol="Fβr L"):
    numbered = values if isinstance(values, dict) else dict(enumerate(values, 1))
    return {f"{symbol}{tooth}": value for tooth, value in numbered.items()}


def helix(values, **keys):
    return check_of(judge_gear(COMPOSITE | teeth(values), CAR | keys), "helix")


def verdict(values, **keys):
    return judge_gear(COMPOSITE | values, CAR | keys).verdict


@pytest.mark.parametrize(
    ("values", "result"),
    [
        ([9, 9, 9], "pass"),
        ([-9, 9, -9], "pass"),
        ([5, 5, 5, 5, 5], "pass"),
        ([10, 7, 7], "pass_by_allowance"),
        ([-10, -7, -7], "pass_by_allowance"),
        ([10, 8.5, 8.5], "pass_by_allowance"),  # mean 9
        ([10, 8.5, 8.501], "fail"),  # mean 9.0003
        ([10.001, 2, 2], "fail"),
        ([10, -8, 0], "pass_by_allowance"),  # spread 18
        ([10, -8.001, 0], "fail"),
        ([9.1, 9.1, 0], "fail"),
        ([9.5, 9.5], "incomplete"),  # step 2 comes before the mean
        ([11], "fail"),  # and step 1 before that
    ],
)
def test_5_2_and_5_3(values, result):
    assert helix(values).result == result


def test_a_mean_just_over_the_limit_is_not_shown_as_on_it():
    assert helix([10, 8.5, 8.501]).value == 9.001


def test_the_reason_and_clause_of_an_allowance():
    check = helix({2: 7, 12: 10, 21: 7})
    assert check.reason == (
        "Tooth 12, left flank: 10.0 µm is over the limit of 9 but within degree 7 (10); "
        "mean 8.0, spread 3.0. Allowed by 5.3."
    )
    assert (check.value, check.clause) == (8, "OST 37.001.038-72, 5.3")
    assert check.explain("ru").startswith("Зуб 12, левая сторона: 10,0 мкм")


@pytest.mark.parametrize(
    ("gear_teeth", "numbers", "result"),
    [
        # 72 teeth: a pitch is 5°, so 15° rules, and gaps of 21 to 27 teeth will do.
        (72, (1, 28, 52), "pass"),
        (72, (1, 29, 51), "incomplete"),
        (72, (1, 21, 47), "incomplete"),
        # 12 teeth: a pitch is 30°, and gaps of 3 to 5 teeth will do.
        (12, (1, 6, 10), "pass"),
        (12, (1, 7, 10), "incomplete"),
        (72, (10, 28, 46, 64), "pass"),
        (72, (1, 19, 37), "incomplete"),  # three of four teeth at 90°
        (72, (2, 3, 4), "incomplete"),
    ],
)
def test_spacing(gear_teeth, numbers, result):
    assert helix(dict.fromkeys(numbers, 5), teeth=gear_teeth).result == result


def test_any_number_of_excess_teeth():
    assert helix([9.5, 9.5, 2], excess_teeth="any").result == "pass_by_allowance"
    assert helix([9.5, 9.5, 9], excess_teeth="any").result == "fail"


def test_a_testers_mean_is_held_to_the_tolerance_itself():
    assert verdict({"Fβr": 9}, averaged_by_tester=True) == "accepted"
    assert verdict({"Fβr": -9.1}, averaged_by_tester=True) == "rejected"
    assert verdict({"Fβr L1": 5}, averaged_by_tester=True) == "incomplete"
    assert verdict({"Fβr": 5}) == "incomplete"


def test_an_unnumbered_value_is_not_a_third_tooth():
    assert verdict({"Fβr L": 5} | teeth([5, 5])) == "incomplete"


@pytest.mark.parametrize(
    ("values", "degree"), [([7, 7, 7], 5), ([9, 6, 6], 5), ([10, 5, 6], 6), ([19, 19, 19], 9)]
)
def test_achieved_degree_uses_the_whole_rule(values, degree):
    # Table 7, up to 20 mm wide: 7, 9, 10, 18, 25 at degrees 5 to 9.
    assert helix(values).achieved_degree == degree


def test_achieved_degree_of_a_single_value():
    gear = judge_gear(GOOD | {"F″ir": 56, "f″ir": 64, "contact_height": 49})
    assert check_of(gear, "radial_composite_total").achieved_degree == 7
    assert check_of(gear, "radial_composite_tooth").achieved_degree is None
    assert check_of(gear, "contact_height").achieved_degree == 7


def test_2_3_pattern_or_helix_and_both_decide():
    assert verdict(PATTERN) == "accepted"
    assert verdict(PATTERN | teeth([11, 5, 5])) == "rejected"
    assert verdict(GOOD | {"contact_height": 49}) == "rejected"
    assert verdict(GOOD | {"contact_height": 50}) == "accepted"
    assert judge_gear(COMPOSITE | {"contact_height": 50}).missing == ["contact_length"]


def test_halves_of_a_pattern_on_different_flanks_are_not_a_pattern():
    assert verdict({"contact_height L": 60, "contact_length R": 80}) == "incomplete"


def test_which_flanks_are_required():
    right, unflanked = teeth([5, 5, 5], "Fβr R"), teeth([5, 5, 5], "Fβr ")
    assert verdict(right) == "accepted"
    assert verdict(right, working_flank="left") == "incomplete"
    assert verdict(unflanked, working_flank="left") == "accepted"
    both = {"require_flanks": ["left", "right"]}
    assert verdict(GOOD, **both) == verdict(unflanked, **both) == "incomplete"
    assert verdict(GOOD | right, **both) == "accepted"


@pytest.mark.parametrize("defect", ["end_runout", "split", "edge", "wandering"])
def test_5_6_each_defect_rejects(defect):
    assert verdict(PATTERN | {"contact_defect": "none"}) == "accepted"
    gear = judge_gear(GOOD | {"contact_defect": defect})
    assert (gear.verdict, check_of(gear, "contact_defect").value) == ("rejected", defect)


def test_base_tangent_variation_is_not_judged_at_degree_9():
    gear = judge_gear(GOOD | {"Vwr": 500}, CAR | {"accuracy": "9-7-6"})
    assert gear.verdict == "accepted"
    assert check_of(gear, "base_tangent_variation").result == "not_judged"


def test_the_technological_complex_decides_only_when_required():
    runout = check_of(judge_gear(GOOD | {"Frr": 51}), "runout")
    assert (runout.result, runout.decides) == ("fail", False)
    assert verdict(GOOD | {"Frr": 51}) == "accepted"
    assert verdict(GOOD | {"Frr": 51}, require=["runout"]) == "rejected"
    assert verdict(GOOD, require=["runout"]) == "incomplete"


@pytest.mark.parametrize(
    ("values", "result"),
    [([16, 10, 10], "pass_by_allowance"), ([16.1, 2, 2], "fail"), ([16, 11, 10], "fail")],
)
def test_profile_is_averaged(values, result):
    assert check_of(judge_gear(GOOD | teeth(values, "ffr L")), "profile").result == result


@pytest.mark.parametrize(
    ("values", "result"),
    [
        ({"fpbr L1": 8, "fpbr L2": -8}, "pass"),
        ({"fpbr L1": 8, "fpbr L2": -8.1}, "fail"),
        ({"fpbr L1": 9, "fpbr R1": -9}, "fail"),
        ({"fpbr L1": -16.1}, "fail"),
    ],
)
def test_base_pitch_and_its_difference_within_a_gear(values, result):
    assert check_of(judge_gear(GOOD | values), "base_pitch", "left").result == result


def test_backlash_norms_decide_only_with_a_mating():
    assert verdict(GOOD | {"Acr": -115}) == "accepted"
    assert verdict(GOOD | {"Acr": -115.1}) == "rejected"
    unmated = {key: value for key, value in CAR.items() if key != "mating"}
    assert judge_gear(GOOD | {"Acr": -300}, unmated).verdict == "accepted"


def test_housings_and_pairs():
    common = {"standard": CAR["standard"], "centre_distance": 70, "mating": "I"}
    housing = common | {"kind": "housing", "application": "car_forward"}
    assert judge_gear({"fxr": -16, "fyr": 8, "far": 30}, housing).verdict == "accepted"
    assert judge_gear({"fxr": -16, "fyr": -8.1, "far": 30}, housing).verdict == "rejected"
    assert judge_gear({"fxr": 3, "fyr": 2}, housing).missing == ["centre_distance_deviation"]
    pair = common | {"kind": "pair", "accuracy": "8-7-6"}
    assert judge_gear(PATTERN | {"jn": 60}, pair).verdict == "accepted"
    assert judge_gear(PATTERN | {"jn": 59}, pair).verdict == "rejected"
    assert judge_gear({"jn": 80}, pair).verdict == "incomplete"
