import math
from dataclasses import astuple

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from spc.gauge_rr import gauge_rr
from spc.gauge_type1 import type1_study
from tests.spc.support import codes, refused

SOURCES = {
    "part": "part",
    "operator": "operator",
    "part:operator": "interaction",
    "Repeatability": "repeatability",
}
COMPONENTS = SOURCES | {
    "Total Gage R&R": "grr",
    "Reproducibility": "reproducibility",
    "Part-To-Part": "part_variation",
    "Total Variation": "total_variation",
}
# The parts differ by 10, the operators by 4 and the trials by 2, with no interaction.
PARTS, OPERATORS, VALUES = list("11112222"), list("AABBAABB"), [0, 2, 4, 6, 10, 12, 14, 16]


@pytest.mark.parametrize("name", ["ss_data_rr", "machines_interaction"])
def test_anova_matches_sixsigma(table, expected, rng, name):
    rows, block = rng.permutation(table(name)), expected[name]["anova"]
    tolerance = expected[name]["usl"] - expected[name]["lsl"] if "usl" in expected[name] else None
    study = gauge_rr(rows["part"], rows["operator"], rows["value"], tolerance=tolerance)
    assert (study.anova.pooled is not None) == block["interaction_pooled"]
    for found, key in [(study.anova.full, "anova_full"), (study.anova.pooled, "anova_reduced")]:
        for source, row in (block[key] or {}).items():
            if source != "Total":
                assert astuple(found[SOURCES[source]]) == approx(tuple(row.values()))
    for component, row in block["components"].items():
        assert getattr(study, COMPONENTS[component]) == approx(row["sd"])
    total = block["components"]["Total Gage R&R"]
    assert study.percent_study_variation == approx(total["pct_study_var"])
    assert study.percent_tolerance == approx(total.get("pct_tolerance"))
    assert study.ndc == block["ndc"]


def test_anova_by_hand():
    study = gauge_rr(PARTS, OPERATORS, VALUES)
    # Sums of squares: parts 200, operators 32, and 8 on five pooled degrees of freedom.
    variances = (study.repeatability**2, study.reproducibility**2, study.part_variation**2)
    assert variances == approx((1.6, (32 - 1.6) / 4, (200 - 1.6) / 4))
    assert codes(study.warnings) == {"few_parts", "few_categories", "study_decides_nothing"}


def test_average_and_range_by_hand():
    study = gauge_rr(PARTS, OPERATORS, VALUES, method="average_range")
    # For two values d2 is 2/√π, and d2* is √2.
    variances = (study.repeatability**2, study.reproducibility**2, study.part_variation**2)
    assert variances == approx((math.pi, 16 / 2 - math.pi / 4, 100 / 2))


def test_one_operator():
    study = gauge_rr(list("1122"), list("AAAA"), [0, 2, 10, 12])
    assert (study.grr**2, study.part_variation**2) == approx((2, (100 - 2) / 2))
    assert "one_operator" in codes(study.warnings)


@pytest.mark.parametrize("method", ["anova", "average_range"])
def test_a_gauge_too_coarse_to_vary(method):
    study = gauge_rr(PARTS, OPERATORS, [0.1] * 4 + [0.7] * 4, method=method)
    assert (study.grr, study.ndc) == (0, None)
    assert "identical_repeats" in codes(study.warnings)
    assert gauge_rr(PARTS, OPERATORS, [0.1] * 8, method=method).percent_study_variation is None


def test_incomplete_studies_are_refused():
    assert refused(gauge_rr, PARTS, OPERATORS, [np.nan, *VALUES[1:]]) == "unbalanced_study"
    assert refused(gauge_rr, PARTS[::2], OPERATORS[::2], VALUES[::2]) == "study_too_small"
    assert refused(gauge_rr, [], [], []) == "study_too_small"
    assert refused(gauge_rr, PARTS, OPERATORS, VALUES, tolerance=0) == "bad_setting"


def test_type_1_by_hand():
    study = type1_study([9, 10, 11], reference=10.5, tolerance=60)
    # Sigma is 1 and a fifth of the tolerance is 12.
    assert (study.bias, study.cg, study.cgk) == approx((-0.5, 12 / 6, (6 - 0.5) / 3))
    assert study.bias_p_value == approx(stats.ttest_1samp([9, 10, 11], 10.5).pvalue)
    assert codes(study.warnings) == {"few_values", "study_decides_nothing"}


def test_type_1_without_variation_has_no_indices():
    study = type1_study([0.1] * 30, reference=0.1, tolerance=1)
    assert study.cg is study.cgk is None
    assert codes(study.warnings) == {"identical_repeats"}
