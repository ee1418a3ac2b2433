"""Each clause's limits. Expected values are cells of the printed tables, or worked beside them."""

import pytest

from acceptance.parts.specification import specify
from tests.support import CAR, problems_of

OST = {"standard": "OST 37.001.038-72"}
HOUSING = OST | {"kind": "housing", "application": "truck_reverse", "mating": "II"}


def sides(key, flank="", base=CAR, **keys):
    limit = specify("P", base | keys).limit_for(key, flank)
    return limit and (limit.to_dict()["min"], limit.to_dict()["max"])


def warnings(**keys):
    return [warning.code for warning in specify("P", CAR | keys).warnings]


def refused(base=CAR, **keys):
    return problems_of(specify, "P", base | keys)


@pytest.mark.parametrize(
    ("key", "expected"),
    [
        ("radial_composite_total", (None, 70)),
        ("base_tangent_variation", (None, 30)),
        ("radial_composite_tooth", (None, 22)),
        ("helix", (None, 9)),
        ("contact_height", (50, None)),
        ("contact_length", (70, None)),
        ("runout", (None, 50)),
        ("profile", (None, 12)),
        ("base_pitch", (-16, 16)),
        ("rack_shift", (-160, -80)),  # AHe 80, TH 80
        ("tooth_thickness", (-115, -57)),  # Ace 57, Tc 58
        # Awme = 0.68 (80 + 0.35·50) = 66.3; Twm = 0.68 (80 − 0.7·50) = 30.6
        ("base_tangent_deviation", (-96.9, -66.3)),
        ("measuring_centre_distance", (-80, 22)),
    ],
)
def test_a_car_gear(key, expected):
    assert sides(key) == expected


def test_an_internal_gear_turns_two_backlash_norms_round():
    assert sides("base_tangent_deviation", internal=True) == (66.3, 96.9)
    assert sides("measuring_centre_distance", internal=True) == (-22, 80)
    assert sides("rack_shift", internal=True) == (-160, -80)


def test_note_1_mesh_angle():
    assert sides("radial_composite_total", mesh_angle_differs=True) == (None, 75.5)  # 70 + 22/4
    assert sides("radial_composite_tooth", mesh_angle_differs=True) == (None, 27.5)  # 22 · 1.25


def test_note_2_follows_note_1_and_reaches_table_14():
    both = {"mesh_angle_differs": True, "measuring_pressure_angle": 30}
    # sin 20° / sin 30° = 0.684040; times 75.5, 27.5 and 80.
    assert sides("radial_composite_total", **both) == (None, 51.645)
    assert sides("radial_composite_tooth", **both) == (None, 18.811)
    assert sides("measuring_centre_distance", **both) == (-54.723, 18.811)


@pytest.mark.parametrize(
    ("key", "working", "other"),
    [
        ("helix", (None, 9), (None, 10)),
        ("profile", (None, 12), (None, 16)),
        ("base_pitch", (-16, 16), (-22, 22)),
        ("contact_height", (50, None), (45, None)),
        ("radial_composite_total", (None, 70), (None, 70)),
    ],
)
def test_1_2_the_other_flank_is_a_degree_coarser(key, working, other):
    assert sides(key, "right", working_flank="right") == working
    assert sides(key, "", working_flank="right") == working
    assert sides(key, "left", working_flank="right") == other


def test_annex_3_crowning():
    assert sides("contact_length", crowned=True) == (60, None)
    assert sides("contact_height", crowned=True) == (50, None)
    assert sides("helix_crowning", crowned=True) == (None, 4.5)
    assert sides("profile_crowning", modified_profile=True) == (5, 10)
    assert sides("helix_crowning") is sides("profile_crowning") is None


def test_steps_add_up_and_stop_at_the_last_column():
    both = {"crowned": True, "working_flank": "left"}
    assert sides("contact_length", "right", **both) == (45, None)  # degree 8
    assert sides("contact_length", "right", accuracy="8-7-9", **both) == (25, None)  # degree 10
    last = specify("P", CAR | {"accuracy": "8-7-11"}).limit_for("helix")
    assert last.max == last.tooth_max == 49_000


def test_where_a_table_has_no_cell_there_is_no_limit():
    assert sides("base_tangent_variation", accuracy="9-7-6") is None
    assert sides("contact_height", accuracy="8-7-11") is None
    assert sides("profile", accuracy="8-11-6") is None
    assert sides("tooth_thickness", accuracy="8-9-6") is None  # mating I ends at degree 8
    assert warnings(accuracy="8-9-6") == ["ost.no_backlash_cell"] * 3


@pytest.mark.parametrize(
    ("keys", "total"),
    [
        ({"module": 1, "teeth": 50}, 53),
        ({"module": 1, "teeth": 51}, 67),
        ({"module": 2, "teeth": 25}, 53),
        ({"module": 2.5, "teeth": 50}, 70),
        ({"module": 2.5, "teeth": 25, "helix_angle": 60}, 70),  # exactly 125, floats aside
        ({"module": 2.5, "teeth": 50, "diameter": 125.1}, 90),
        ({"module": 3.55, "teeth": 20}, 70),
        ({"module": 3.56, "teeth": 20}, 75),
    ],
)
def test_sizes_on_band_edges(keys, total):
    assert sides("radial_composite_total", **{"helix_angle": 0} | keys) == (None, total)


def test_a_housing_and_a_pair():
    housing = HOUSING | {"centre_distance": 125}
    assert sides("axis_inclination", base=housing) == (-25, 25)
    assert sides("axis_skew", base=housing) == (-13, 13)
    assert sides("centre_distance_deviation", base=housing) == (-43, 43)
    pair = OST | {"kind": "pair", "accuracy": "9-8-7", "centre_distance": 126, "mating": "II"}
    assert sides("backlash", base=pair) == (100, None)
    assert sides("contact_length", base=pair) == (60, None)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"accuracy": "8-7-6"}, []),
        ({"accuracy": "8-7-7"}, ["ost.too_coarse"]),
        ({"accuracy": "10-8-7", "internal": True}, []),
        ({"accuracy": "11-8-7", "internal": True}, ["ost.too_coarse"]),
        ({"accuracy": "9-8-7", "special_duty": True}, []),
        ({"accuracy": "8-8-6", "modified_profile": True}, ["ost.too_coarse"]),
        ({"accuracy": "8-8-7", "modified_profile": True, "duty": "truck_top_gears"}, []),
        ({"accuracy": "8-8-7", "duty": "truck_top_gears"}, ["ost.too_coarse_partly_legible"]),
        ({"duty": "low_noise"}, ["ost.duty_illegible"]),
    ],
)
def test_1_1_duty(keys, expected):
    assert warnings(**{"duty": "car_forward"} | keys) == expected


@pytest.mark.parametrize("accuracy", ["8–7–6", "8 — 7 — 6", "8−7‑6"])
def test_any_dash(accuracy):
    assert sides("helix", accuracy=accuracy) == (None, 9)


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"module": 0.99}, "module"),
        ({"module": 10.01}, "module"),
        ({"face_width": 100.1}, "face_width"),
        ({"diameter": 560.1}, "diameter"),
        ({"accuracy": "5-7-6"}, "kinematic"),
        ({"accuracy": "8-12-6"}, "smoothness"),
        ({"accuracy": "8-7-4"}, "contact"),
        ({"accuracy": "8-7"}, "accuracy"),
        ({"duty": "tractor"}, "duty"),
        ({"against_master": True}, "against_master"),
        ({"module": 5, "teeth": 60, "helix_angle": 0}, "base_tangent_variation"),  # 300 mm
        ({"module": 7, "teeth": 7, "helix_angle": 0}, "radial_composite_total"),  # 49 mm
    ],
)
def test_nothing_is_extrapolated(keys, named):
    problem = refused(**keys)[0]
    assert named in problem.message() and "P" in problem.message()
    assert problem.remedy()


def test_a_housing_beyond_table_11_is_refused():
    assert "centre_distance" in refused(HOUSING, centre_distance=316)[0].message()
