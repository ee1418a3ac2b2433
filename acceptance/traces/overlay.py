"""Many gears' traces on their mean."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from acceptance.reports.paper import Line, Plot, Style
from acceptance.traces.plots import axis_of, joined, title_of
from acceptance.traces.trace import HELIX, PROFILE, Trace
from schemas.columns import Array
from schemas.messages import say
from schemas.units import unit_label

_POINTS = {PROFILE: 160, HELIX: 160}
_POINTS_A_TURN = 720
_MOST_DRAWN = 90


@dataclass(frozen=True, eq=False)
class Overlay:
    """Each group has a row for each trace, less its mean over the evaluation range."""

    model: Trace  # the newest, whose places all are brought to
    places: Array  # as a drawing gives them
    groups: Mapping[str, Array]

    @staticmethod
    def of(groups: Mapping[str, Sequence[Trace]]) -> "Overlay":
        model = list(groups.values())[-1][-1]
        count = min(len(model.values), _POINTS.get(model.kind, _POINTS_A_TURN))
        at = np.linspace(model.start, model.end, count)
        rows = {name: np.array([_at(each, at) for each in own]) for name, own in groups.items()}
        inside = (at >= min(model.evaluated)) & (at <= max(model.evaluated))
        levelled = {name: own - _mean(own[:, inside], 1)[:, None] for name, own in rows.items()}
        return Overlay(model, model.as_drawn(at), levelled)

    @property
    def means(self) -> dict[str, Array]:
        return {name: _mean(own, 0) for name, own in self.groups.items()}

    def plot(self, lang: str) -> Plot:
        """Of many traces, an even choice is drawn, between the extremes of all."""
        every = np.concatenate(list(self.groups.values()))
        chosen = every[np.unique(np.linspace(0, len(every) - 1, _MOST_DRAWN).astype(int))]
        extremes = [(self.places, each.reduce(every, axis=0)) for each in (np.fmin, np.fmax)]
        lines = [joined("", "faint", [(self.places, row) for row in chosen])]
        lines += [joined(say("traces.extremes", lang), "limit", extremes)] * (
            len(every) > len(chosen)
        )
        styles: list[Style] = ["line", "other", "center", "tolerance"]
        for n, (name, mean) in enumerate(self.means.items()):
            words = say("traces.mean_of", lang, group=name, count=len(self.groups[name]))
            lines.append(Line(words, styles[n % len(styles)], self.places, mean))
        title, across = title_of(self.model, lang), axis_of(self.model, lang)
        return Plot(title, across, unit_label("um", lang), lines, height=70)


def _at(trace: Trace, positions: Array) -> Array:
    along = (positions - trace.start) / (trace.end - trace.start) * (len(trace.values) - 1)
    return np.interp(along.round(9), np.arange(len(trace.values)), trace.values, np.nan, np.nan)


def _mean(rows: Array, axis: int) -> Array:
    count = (~np.isnan(rows)).sum(axis)
    return np.nansum(rows, axis) / np.where(count, count, np.nan)
