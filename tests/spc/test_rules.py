import numpy as np
import pytest

from spc.rules import RULES, find_signals
from tests.spc.support import refused

SHORTEST = {
    "1": [-3.1],
    "2": [0.1] * 9,
    "3": [0.6, 0.5, 0.4, 0.3, 0.2, 0.1],
    "4": [0.1, 0.2] * 7,
    "5": [2.1, 0, 2.1],
    "6": [-1.1, -1.1, 0, -1.1, -1.1],
    "7": [0.9] * 15,
    "8": [1.1] * 7 + [-1.1],
    "we1": [3.1],
    "we2": [-2.1, 0, -2.1],
    "we3": [1.1, 0, 1.1, 1.1, 1.1],
    "we4": [-0.1] * 8,
    "run7": [0.1] * 7,
}


def signals(scores, rule):
    return find_signals(scores, [rule])[rule].tolist()


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_needs_its_whole_pattern_on_either_side(rule):
    pattern = np.array(SHORTEST[rule])
    assert signals(pattern, rule) == signals(-pattern, rule) == [len(pattern) - 1]
    assert signals(pattern[1:], rule) == []


@pytest.mark.parametrize(
    ("scores", "rule"),
    [
        pytest.param([2.5, 0, -2.5], "5", id="two of three across sides"),
        pytest.param([2.5, 0, 0, 2.5], "5", id="two of four"),
        pytest.param([1.5, 1.5, -1.5, -1.5, 1.5], "6", id="four of five across sides"),
        pytest.param([1, 2, 3, 3, 4, 5, 6], "3", id="a tie in a trend"),
        pytest.param([0, 0.1, 0.3, 0.1 + 0.2, 0.4, 0.5], "3", id="a tie but for float noise"),
        pytest.param([1] * 14, "4", id="ties do not alternate"),
        pytest.param([1] * 4 + [0] + [1] * 8, "2", id="a point on the center"),
        pytest.param([1.5] * 8, "8", id="one side only"),
        pytest.param([(0.1 + 0.2) / 0.1], "1", id="on the limit"),
    ],
)
def test_near_misses(scores, rule):
    assert signals(scores, rule) == []


def test_a_run_continues_across_a_missing_point():
    assert signals([1] * 5 + [np.nan] + [1] * 4, "2") == [9]


def test_an_unknown_rule_is_refused():
    assert refused(find_signals, [0], ["9"]) == "unknown_rule"
