"""A chart's signals, gathered into disturbances. One disturbance is one alarm."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from spc.baseline import Parameters
from spc.charts import Chart, cusum_chart, ewma_chart
from spc.noise import comparable, exceeds
from spc.rules import BEYOND_LIMITS
from spc.series import Flags, Floats

SPREAD = "spread"  # in place of a rule: a range or a standard deviation beyond its limit
QUIET_POINTS = 8
# A disturbance that also meets a weaker rule is no news: a large shift meets them all.
_STRENGTHS = {"1": 3, "we1": 3, SPREAD: 3, "5": 2, "we2": 2}
_SIDELESS = ("4", "7", "8")
_FAR = 6  # in sigmas
# Without a ceiling, a sum that has run high would signal long after the process came back.
WITH_MEMORY: dict[str, Callable[..., Chart]] = {
    "ewma": ewma_chart,
    "cusum": partial(cusum_chart, ceiling=8),
}


@dataclass
class Episode:
    side: int  # 1 above the center, −1 below it, and 0 for a pattern on both sides
    strength: int
    level: float  # of its first point, in sigmas
    signals: list[tuple[int, str]] = field(default_factory=list)  # each a position and a rule


def strength_of(rules: Iterable[str]) -> int:
    return max(_STRENGTHS.get(rule, 1) for rule in rules)


def find_episodes(
    chart: Chart, spread: Chart | None, watched: Flags, follows_gap: Flags, memory: str = ""
) -> list[Episode]:
    """In order of their beginning. Later points never change an earlier episode's beginning.

    An episode ends after some quiet points or at a gap in time, and gives way to a stronger rule,
    to the other side, or to a far point at twice its first level. With a `memory`, that kind of
    chart of the points gives the signals, and starts afresh at each gap.
    """
    shifts = np.cumsum(follows_gap)
    if memory:
        runs = np.split(chart.scores, np.flatnonzero(follows_gap[1:]) + 1)
        sums = np.concatenate([WITH_MEMORY[memory](own, Parameters(0, 1)).scores for own in runs])
        found = {BEYOND_LIMITS: np.flatnonzero(exceeds(np.abs(sums), 3))}
        return list(_episodes(np.copysign(chart.scores, sums), found, watched, shifts))
    episodes = list(_episodes(chart.scores, dict(chart.signals), watched, shifts))
    if spread and spread.kind != "moving_range":  # which only echoes the points' own signals
        found = {SPREAD: spread.signals[BEYOND_LIMITS]}
        episodes += _episodes(spread.scores, found, watched, shifts)
    return sorted(episodes, key=lambda each: each.signals[0][0])


def _episodes(
    scores: Floats, signals: dict[str, np.ndarray], watched: Flags, shifts: np.ndarray
) -> Iterator[Episode]:
    scores, rules_at = comparable(scores), dict[int, list[str]]()
    for rule, positions in signals.items():
        for at in positions[watched[positions]].tolist():
            rules_at.setdefault(at, []).append(rule)
    open_: Episode | None = None
    for at, rules in sorted(rules_at.items()):
        strongest = max(
            rules, key=lambda rule: (strength_of([rule]), rule not in ("3", *_SIDELESS))
        )
        change = scores[at] - scores[at - 1] if strongest == "3" else scores[at]
        side = 0 if strongest in _SIDELESS else int(np.copysign(1, change))
        own = Episode(side, strength_of(rules), abs(float(scores[at])))
        if open_ is None or _is_news(own, open_) or _has_ended(open_, at, shifts):
            if open_:
                yield open_
            open_ = own
        open_.signals += [(at, rule) for rule in rules]
    if open_:
        yield open_


def _is_news(own: Episode, earlier: Episode) -> bool:
    is_far = own.level >= max(_FAR, 2 * earlier.level)
    return is_far or own.strength > earlier.strength or own.side not in (0, earlier.side)


def _has_ended(episode: Episode, at: int, shifts: np.ndarray) -> bool:
    last = episode.signals[-1][0]
    return at - last > QUIET_POINTS or shifts[at] != shifts[last]
