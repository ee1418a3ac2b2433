import json
from math import radians, sin

import pytest

from acceptance.assembly import Pair, study_backlash

# «Теоретический и практический подход к определению бокового зазора в зубчатых передачах»,
# ratios 1 to 4. The inputs are recovered: jn min, fa, and the wheel's Fr, fpb, EHs and TH.
INPUTS = {
    1: (87, 45, 40, 17, 100, 100),
    2: (100, 50, 56, 19, 110, 140),
    3: (100, 50, 56, 19, 140, 140),
    4: (115, 55, 56, 19, 140, 140),
}
# Table 1: formulas (1), (3) and (5).
CLOSED_FORMS = {
    1: (133.09, 222.20, 194.84),
    2: (149.18, 246.10, 213.26),
    3: (149.18, 246.10, 213.26),
    4: (166.61, 264.52, 231.68),
}
# Tables 2 and 5: mean and standard deviation.
SIMULATED = {
    1: {"errors": (154.58, 14.249), "rack_shift_published": (205.21, 45.247)},
    2: {"errors": (173.03, 15.561), "rack_shift_published": (226.04, 51.873)},
    3: {"errors": (173.11, 15.647), "rack_shift_published": (246.56, 51.910)},
    4: {"errors": (189.76, 16.285), "rack_shift_published": (246.19, 55.045)},
}


@pytest.mark.parametrize("ratio", INPUTS)
def test_the_papers_results_are_reproduced(pair_data, ratio):
    least, fa, runout, pitch, shift, tolerance = INPUTS[ratio]
    pair_data["housing"].update(backlash_min=least, centre_distance_deviation=fa)
    pair_data["wheel"].update(
        runout=runout, base_pitch=pitch, rack_shift_least=shift, rack_shift_tolerance=tolerance
    )
    study = study_backlash(Pair(**pair_data)).to_dict()
    closed = [study[key] for key in ("max_rss", "max_worst_case_with_runout", "max_worst_case")]
    assert closed == pytest.approx(CLOSED_FORMS[ratio], abs=0.01)
    for name, (mean, sd) in SIMULATED[ratio].items():
        assert study["monte_carlo"][name]["mean"] == pytest.approx(mean, rel=0.003)
        assert study["monte_carlo"][name]["sd"] == pytest.approx(sd, rel=0.01)


def test_normal_terms_fill_their_band_with_six_sigma(pair_data):
    summary = study_backlash(Pair(**pair_data), distribution="normal").monte_carlo["rack_shift"]
    weight = 2 * sin(radians(20))
    mean, sd = weight * (150 + 180), weight * (100**2 + 140**2 + 100**2) ** 0.5 / 6
    assert (summary.mean, summary.sd) == pytest.approx((mean, sd), rel=0.005)
    assert (summary.skewness, summary.excess_kurtosis) == pytest.approx((0, 0), abs=0.04)
    assert summary.percentiles["95"] == pytest.approx(mean + 1.645 * sd, abs=0.5)


def test_uniform_terms_stay_within_the_extremes_and_flatten_the_peak(pair_data):
    study = study_backlash(Pair(**pair_data))
    summary = study.monte_carlo["rack_shift"]
    assert study.rack_shift.min <= summary.min < summary.max <= study.rack_shift.max
    # Cumulants add, and a uniform term's excess kurtosis is −1.2.
    flatness = -1.2 * (100**4 + 140**4 + 100**4) / (100**2 + 140**2 + 100**2) ** 2
    assert summary.excess_kurtosis == pytest.approx(flatness, abs=0.03)
    assert sum(summary.histogram.counts) == study.sampling.samples


def test_the_seed_decides_the_draws(pair_data):
    first, again, other = (
        study_backlash(Pair(**pair_data), samples=500, seed=seed).monte_carlo for seed in (1, 1, 2)
    )
    assert first == again != other


def test_perfect_parts_give_valid_json(pair_data):
    for member in ("housing", "pinion", "wheel"):
        pair_data[member] = dict.fromkeys(pair_data[member], 0)
    study = study_backlash(Pair(**pair_data), samples=100).to_dict()
    errors = json.loads(json.dumps(study, allow_nan=False))["monte_carlo"]["errors"]
    assert (errors["mean"], errors["sd"], errors["skewness"]) == (0, 0, None)
