"""What is drawn does not depend on the unit or on the values' last bits."""

import numpy as np
import pytest

from dashboards.pages.control import control_charts
from spc.baseline import Parameters
from spc.charts import cusum_chart
from spc.histogram import bars
from tests.spc.support import jittered


@pytest.mark.parametrize(("offset", "step"), [(0, 1), (0, 0.1), (35, 0.001), (35_000, 1)])
@pytest.mark.parametrize("seed", [None, 0, 1])
@pytest.mark.parametrize(
    ("steps", "counts"),
    [
        # 25 values want 2 + 5 bars; a span of 14 steps makes each exactly 2 steps wide.
        ([*range(15), *range(10)], [4, 4, 4, 4, 4, 2, 2, 1]),
        ([0, 1, 2] * 4, [4, 4, 4]),
        # The least gap is 2, so the edges are at -1, 1, 3, 5 and 7; a bar holds its lower edge.
        ([0, 2, 5] * 4, [4, 4, 0, 4]),
        ([7] * 12, [12]),
    ],
)
def test_bars_are_whole_steps_of_the_gauge(offset, step, seed, steps, counts):
    values = offset + step * np.array(steps, dtype=float)
    values = values if seed is None else jittered(values, seed)
    found, edges = bars(values)
    assert found.tolist() == counts
    assert len(edges) == len(counts) + 1 and edges[0] < values.min() <= values.max() < edges[-1]


@pytest.mark.parametrize("seed", range(5))
def test_equal_sums_are_marked_on_the_upper(monkeypatch, seed):
    # Scores 20.5 and -10, less 0.5 each: the upper sum is 20 - 10.5 = 9.5, the lower -9.5.
    chart = cusum_chart(jittered([35.0205, 34.99], seed), Parameters(35, 0.001))
    monkeypatch.setattr(control_charts, "language", lambda: "en")
    monkeypatch.setattr(control_charts, "_marks", lambda trend, at, y, name, marker: y)
    (heights,) = control_charts._signals(None, chart)
    assert heights.tolist() == pytest.approx([20, 9.5])
