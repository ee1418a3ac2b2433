import pytest

from acceptance.assembly import parse_pair, study_backlash

NAMED = """
[housing]
part = "H"
[pinion]
part = "P"
batch = "007"
runout = 30
[wheel]
part = "W"
"""


def test_every_fault_is_refused_at_once_by_name(pair_text, refused):
    text = (
        pair_text.replace("axis_skew = 8", "axis_skwe = 8")
        .replace("runout = 40", "runout = -1\nbatch = 'B1'")
        .replace("base_pitch = 19", "base_pitch = '19'")
        .replace("backlash_max = 280", "backlash_max = 99")
        .replace("pressure_angle = 20", "pressure_angle = 90")
    )
    expected = {
        "known_key": "housing.axis_skwe",
        "missing_tolerance": "housing.axis_skew",
        "at_least": "pinion.runout cannot be “-1”. It must be at least 0",
        "batch_without_part": "pinion.batch",
        "number": "wheel.base_pitch",
        "limits_reversed": "housing.backlash_max",
        "at_most": "pressure_angle cannot be “90”. It must be at most 45",
    }
    problems = refused(parse_pair, text, "mine.toml")
    assert problems.keys() == expected.keys()
    for code, words in expected.items():
        assert problems[code].startswith("mine.toml") and words in problems[code]


@pytest.mark.parametrize("value", ["nan", "inf", "true", "[40]", "2026-01-01"])
def test_only_a_finite_number_is_a_tolerance(pair_text, refused, value):
    problems = refused(parse_pair, pair_text.replace("runout = 40", f"runout = {value}"))
    assert list(problems) == ["number"]


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("pressure_angle = 20,5", {"not_toml"}),
        ("pinion = 3", {"table", "missing_key"}),
        (NAMED.replace('"007"', "7"), {"text"}),
        (NAMED.replace('"P"', '""'), {"text"}),
    ],
)
def test_malformed_files(refused, text, codes):
    assert refused(parse_pair, text).keys() == codes


def test_a_byte_order_mark_is_harmless(pair_text):
    assert parse_pair("\ufeff" + pair_text) == parse_pair(pair_text)
    assert parse_pair(pair_text.encode("utf-16")) == parse_pair(pair_text)


def test_the_catalogue_fills_gaps_and_typed_numbers_win():
    pinion = parse_pair(NAMED).with_tolerances({"pinion": {"runout": 40, "helix": 16}}).pinion
    assert (pinion.part, pinion.batch, pinion.runout, pinion.helix) == ("P", "007", 30, 16)


def test_a_part_without_a_tolerance_loses_only_the_figures_that_need_it(pair_text):
    study = study_backlash(parse_pair(pair_text.replace("runout = 56", "part = 'W'")), samples=100)
    assert study.max_worst_case_with_runout is None and study.monte_carlo["errors"] is None
    assert study.max_worst_case == pytest.approx(213.26, abs=0.01)  # the paper's table 1, ratio 2
    assert study.monte_carlo["rack_shift"] is not None
    assert "wheel.runout" in study.to_dict("ru")["warnings"][0]["message"]


def test_bad_sampling_options_are_named(pair_text, refused):
    problems = refused(study_backlash, parse_pair(pair_text), samples=0, seed=-1, distribution="t")
    assert "samples" in problems["at_least"] and "seed" in problems["at_least"]
    assert "distribution" in problems["one_of"]
