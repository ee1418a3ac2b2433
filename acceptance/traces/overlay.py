"""Many gears' traces, drawn over one another with their mean."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from acceptance.reports.paper import Line, Plot, Style, line_of_pieces
from acceptance.traces.plots import axis_of, title_of
from acceptance.traces.trace import HELIX, PROFILE, Trace
from schemas.columns import Array
from schemas.messages import say
from schemas.units import MICROMETRE, unit_label

_MOST_POINTS_A_FLANK = 160
_MOST_POINTS_A_TURN = 720
_MOST_TRACES_DRAWN = 90
_STYLES_OF_MEANS: tuple[Style, ...] = ("line", "other", "center", "tolerance")


@dataclass(frozen=True, eq=False)
class Overlay:
    """Traces of one kind, in named groups, all brought to the same places."""

    newest: Trace  # its range gives the places
    places: Array  # as a drawing gives them
    # Each group has a row for each trace, less that trace's mean over the evaluation range.
    groups: Mapping[str, Array]

    @staticmethod
    def of(groups: Mapping[str, Sequence[Trace]]) -> "Overlay":
        """Overlay groups of traces. The last trace of the last group is taken as the newest."""
        newest = list(groups.values())[-1][-1]
        is_of_flank = newest.kind in (PROFILE, HELIX)
        most_points = _MOST_POINTS_A_FLANK if is_of_flank else _MOST_POINTS_A_TURN
        positions = np.linspace(newest.start, newest.end, min(len(newest.values), most_points))
        is_evaluated = (positions >= min(newest.evaluated)) & (positions <= max(newest.evaluated))

        levelled = {}
        for name, traces in groups.items():
            rows = np.array([_values_at(trace, positions) for trace in traces])
            levels = _mean(rows[:, is_evaluated], axis=1)
            levelled[name] = rows - levels[:, None]
        return Overlay(newest, newest.as_drawn(positions), levelled)

    @property
    def means(self) -> dict[str, Array]:
        """The mean trace of each group."""
        return {name: _mean(rows, axis=0) for name, rows in self.groups.items()}

    def plot(self, lang: str) -> Plot:
        """Draw the traces faintly, and each group's mean over them."""
        lines = self._single_traces(lang)
        for (name, mean), style in zip(self.means.items(), cycle(_STYLES_OF_MEANS)):
            legend = say("traces.mean_of", lang, group=name, count=len(self.groups[name]))
            lines.append(Line(legend, style, self.places, mean))
        return Plot(
            title=title_of(self.newest, lang),
            x_label=axis_of(self.newest, lang),
            y_label=unit_label(MICROMETRE, lang),
            lines=lines,
            height=70,
        )

    def _single_traces(self, lang: str) -> list[Line]:
        """Draw every trace; or of many, an even choice between the extremes of all."""
        rows = np.concatenate(list(self.groups.values()))
        chosen = np.unique(np.linspace(0, len(rows) - 1, _MOST_TRACES_DRAWN).astype(int))
        lines = [line_of_pieces("", "faint", [(self.places, row) for row in rows[chosen]])]
        if len(chosen) < len(rows):
            lowest = (self.places, np.fmin.reduce(rows, axis=0))
            highest = (self.places, np.fmax.reduce(rows, axis=0))
            lines.append(line_of_pieces(say("traces.extremes", lang), "limit", [lowest, highest]))
        return lines


def _values_at(trace: Trace, positions: Array) -> Array:
    """Interpolate a trace. Beyond its ends the result is NaN."""
    count = len(trace.values)
    indices = (positions - trace.start) / (trace.end - trace.start) * (count - 1)
    return np.interp(indices.round(9), np.arange(count), trace.values, left=np.nan, right=np.nan)


def _mean(rows: Array, axis: int) -> Array:
    """Average as `np.nanmean` does, but with no warning where all the values are missing."""
    count = (~np.isnan(rows)).sum(axis)
    means: Array = np.nansum(rows, axis) / np.where(count, count, np.nan)
    return means
