import json
from itertools import permutations
from math import inf

import numpy as np
import pandas as pd
import pytest

from acceptance.assembly import Pair, pair_gears


def gears(prefix, thinning):
    """Base tangent thinning adds to backlash one for one."""
    serials = [f"{prefix}{number}" for number in range(len(thinning))]
    return pd.DataFrame({"base_tangent_deviation": -np.array(thinning, float)}, index=serials)


def brute_force(pinions, wheels, least, most):
    """The most pairs, and the best worst margin among the lists that have so many."""
    fewer, more = sorted((pinions, wheels), key=len)
    best = (0, inf)
    for order in permutations(more, len(fewer)):
        margins = [min(a + b - least, most - a - b) for a, b in zip(fewer, order, strict=True)]
        within = [margin for margin in margins if margin >= 0]
        best = max(best, (len(within), min(within, default=inf)))
    return best


@pytest.mark.parametrize("most", [100, 120, 150, None])
def test_pairing_equals_brute_force(pair_data, most):
    pair_data["housing"]["backlash_max"] = most
    pair, upper = Pair(**pair_data), most or inf
    random = np.random.default_rng(3)
    for _ in range(60):
        # Coarse steps give ties, and sums that land on a limit.
        first, second = (
            (10 * random.integers(0, 12, random.integers(1, 7))).tolist() for _ in range(2)
        )
        pairing = pair_gears(pair, gears("p", first), gears("w", second))
        sums = [first[int(p.pinion[1:])] + second[int(p.wheel[1:])] for p in pairing.pairs]
        assert [p.backlash for p in pairing.pairs] == sums
        margin = min((min(total - 100, upper - total) for total in sums), default=inf)
        assert (len(sums), margin) == brute_force(first, second, 100, upper)
        for member, prefix, values in (("pinion", "p", first), ("wheel", "w", second)):
            listed = [getattr(p, member) for p in pairing.pairs] + pairing.unpaired[member]
            assert sorted(listed) == list(gears(prefix, values).index)
        within = np.mean([100 <= a + b <= upper for a in first for b in second])
        assert pairing.gain == pytest.approx(len(sums) - within * min(len(first), len(second)))


def test_thousands_of_gears_that_each_have_one_partner(pair_data):
    pair_data["housing"]["backlash_max"] = 100
    thinning = np.random.default_rng(4).permutation(5000) / 50
    pairing = pair_gears(Pair(**pair_data), gears("p", thinning), gears("w", 100 - thinning[::-1]))
    assert [p.wheel for p in pairing.pairs] == [f"w{4999 - number}" for number in range(5000)]
    assert pairing.random_pairs == pytest.approx(1)


def test_unmeasured_gears_are_named_and_never_paired(pair_data):
    pairing = pair_gears(Pair(**pair_data), gears("p", [np.nan, 90]), gears("w", [90, 500]))
    result = json.loads(json.dumps(pairing.to_dict("ru")))
    assert result["pairs"] == [{"pinion": "p1", "wheel": "w0", "backlash": 180}]
    assert result["unmeasured"] == {"pinion": ["p0"], "wheel": []}
    assert result["warnings"][0]["code"] == "assembly.left_out_of_pairing"


def test_any_housing_narrows_both_limits(pair_data):
    # 2 · 50 · sin 20° = 34.2, which leaves 134.2 to 245.8.
    pinions, wheels = gears("p", [34, 35, 145, 146]), gears("w", [100] * 4)
    assert len(pair_gears(Pair(**pair_data), pinions, wheels).pairs) == 4
    pairing = pair_gears(Pair(**pair_data), pinions, wheels, any_housing=True)
    assert [p.backlash for p in pairing.pairs] == [135, 245]


def test_refusals(pair_data, refused):
    some = gears("g", [90])
    assert "[wheel]" in refused(pair_gears, Pair(**pair_data), some, some[:0])["nothing_to_pair"]

    same = {"pinion": {"part": "G", "batch": "B1"}, "wheel": {"part": "G"}}
    assert "same_gears" in refused(pair_gears, Pair(**pair_data | same), some, some)
    same["wheel"]["batch"] = "B2"
    assert len(pair_gears(Pair(**pair_data | same), some, some).pairs) == 1

    pair_data["housing"]["backlash_max"] = 160
    problems = refused(pair_gears, Pair(**pair_data), some, some, any_housing=True)
    assert "68.4" in problems["housing_takes_all"]  # 4 · 50 · sin 20°
