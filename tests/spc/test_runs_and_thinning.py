import numpy as np

from spc.runs import Run, continuing_runs
from spc.thinning import thin


def test_a_run_ends_after_enough_quiet_points():
    assert continuing_runs([3, 4, 12, 21]) == (Run(3, 12, 3), Run(21, 21, 1))
    assert continuing_runs([6, 3, 4, 4], quiet=1) == (Run(3, 4, 2), Run(6, 6, 1))
    assert continuing_runs([]) == ()


def test_thinning_keeps_ends_extremes_and_given_positions(rng):
    values = rng.normal(size=50_000)
    values[[100, 20_000, 30_000, 40_000]] = np.nan, 9, 8, -9
    shown = thin(values, 200, keep=[7, 8, 9])
    assert {0, 7, 8, 9, 20_000, 30_000, 40_000, 49_999} <= set(shown)
    assert 150 < len(shown) <= 203
    assert 100 not in shown
    assert (np.diff(shown) > 0).all()


def test_a_short_series_is_left_whole():
    assert thin([3, 1, 2], 10).tolist() == [0, 1, 2]
