"""Control charts, histograms and probability plots."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from acceptance.reports.paper import Line, Plot, outline
from schemas.columns import Array
from schemas.messages import say
from schemas.units import format_number
from spc.charts import Chart, CusumChart
from spc.distributions import Model
from spc.histogram import bars, expected_counts

Tolerance = Sequence[float | None]
_SHARES = (0.00135, 0.01, 0.1, 0.5, 0.9, 0.99, 0.99865)


def control_plot(
    chart: Chart, unit: str, tolerance: Tolerance, lang: str, changes: Sequence[int] = ()
) -> Plot:
    at = np.arange(1, len(chart.points) + 1)
    signals = np.unique(np.concatenate([np.zeros(0, int), *chart.signals.values()]))
    lines = [
        Line(say("papers.control_limits", lang), "limit", at, chart.ucl),
        Line("", "limit", at, chart.lcl),
        Line(say("papers.center", lang), "center", at, chart.center),
        Line("", "joined", at, chart.points),
        *([Line("", "joined", at, chart.lower_sums)] if isinstance(chart, CusumChart) else []),
        Line(say("papers.signals", lang), "signal", at[signals], chart.points[signals]),
    ]
    if chart.kind == "individuals":
        ends, sides = _across([1, len(at)], tolerance)
        lines.append(Line(say("papers.tolerance", lang), "tolerance", ends, sides))
    heights = np.concatenate([chart.points, chart.lcl, chart.ucl])
    ends, places = _across([np.nanmin(heights), np.nanmax(heights)], [x + 0.5 for x in changes])
    lines += [Line(say("papers.changes", lang), "line", places, ends)] * bool(changes)
    title, own_unit = say(f"spc.chart_{chart.kind}", lang), "σ" if chart.kind == "cusum" else unit
    return Plot(title, say("papers.number", lang), own_unit, lines, height=40)


def histogram_plot(
    values: Array,
    model: Model | None,
    zero_bounded: bool,
    unit: str,
    tolerance: Tolerance,
    lang: str,
) -> Plot:
    counts, edges = bars(values)
    lines = [outline((edges[1:] + edges[:-1]) / 2, counts, edges[1] - edges[0])]
    if model:
        curve = expected_counts(model, edges, len(values), zero_bounded)
        lines.append(Line(say("papers.fit", lang), "line", *curve))
    ends, sides = _across([0, counts.max()], tolerance)
    lines.append(Line(say("papers.tolerance", lang), "tolerance", sides, ends))
    return Plot(say("papers.histogram", lang), unit, say("papers.count", lang), lines)


def probability_plot(
    values: Array, model: Model | None, unit: str, tolerance: Tolerance, lang: str
) -> Plot:
    """On normal paper, so that a skewed fit shows as a curve. The places are Blom's."""
    scores = ndtri((np.arange(1, len(values) + 1) - 0.375) / (len(values) + 0.25))
    lines = [Line("", "dots", np.sort(values), scores)]
    if model:
        along = np.linspace(-3, 3, 61)
        curve = [float(model.quantile(float(ndtr(each)))) for each in along]
        lines.append(Line(say("papers.fit", lang), "line", curve, along))
    ends, sides = _across([-3, 3], tolerance)
    lines.append(Line(say("papers.tolerance", lang), "tolerance", sides, ends))
    ticks = [(float(ndtri(each)), format_number(100 * each, lang)) for each in _SHARES]
    return Plot(say("papers.probability_plot", lang), unit, "%", lines, y_ticks=ticks)


def _across(ends: Sequence[float], levels: Tolerance) -> tuple[Array, Array]:
    """One line with gaps, which runs between the ends at each level."""
    given = [each for each in levels if each is not None]
    return np.tile([*ends, np.nan], len(given)), np.repeat(given, 3)
