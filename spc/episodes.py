"""A chart's signals, gathered into disturbances. One disturbance is one alarm."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from spc.baseline import Parameters
from spc.charts import Chart, cusum_chart, ewma_chart
from spc.noise import comparable, exceeds
from spc.rules import BEYOND_LIMITS
from spc.series import Flags, Floats, Integers

SPREAD = "spread"  # in place of a rule: a range or a standard deviation beyond its limit
QUIET_POINTS = 8
# A disturbance that also meets a weaker rule is no news: a large shift meets them all.
_STRENGTHS = {"1": 3, "we1": 3, SPREAD: 3, "5": 2, "we2": 2}
_TREND = "3"  # its side is the way that the points go, not where they lie
_SIDELESS = ("4", "7", "8")
_FAR = 6  # in sigmas
# Without a ceiling, a sum that has run high would signal long after the process came back.
WITH_MEMORY: dict[str, Callable[..., Chart]] = {
    "ewma": ewma_chart,
    "cusum": partial(cusum_chart, ceiling=8),
}


@dataclass
class Episode:
    """One disturbance of a process, with the signals that it caused."""

    side: int  # 1 above the center, −1 below it, and 0 for a pattern on both sides
    strength: int  # see `strength_of`
    level: float  # its first point's distance from the center, in sigmas
    signals: list[tuple[int, str]] = field(default_factory=list)  # each a position and a rule


def strength_of(rules: Iterable[str]) -> int:
    """Rank the strongest of one or more rules: 3 beyond a limit, 2 for two of three, or else 1."""
    return max(_STRENGTHS.get(rule, 1) for rule in rules)


def find_episodes(
    chart: Chart, spread: Chart | None, watched: Flags, follows_gap: Flags, memory: str = ""
) -> list[Episode]:
    """Gather a chart's signals into episodes, in the order in which they begin.

    An episode ends after `QUIET_POINTS` without a signal, or at a gap. It also gives way to a
    stronger rule, to the other side, or to a point 6σ out that is twice as far as its first.
    Later points never change where an earlier episode begins.

    Args:
        chart: The chart of location.
        spread: The chart of spread that goes with it, if any.
        watched: For each point, whether its signals count.
        follows_gap: For each point, whether a pause or a change of the process came before it.
        memory: A key of `WITH_MEMORY`, or empty. That kind of chart, drawn from the points of
            `chart` and started afresh at each gap, then gives the signals.
    """
    stretches = np.cumsum(follows_gap, dtype=np.intp)  # numbers the stretches between gaps
    if memory:
        sums = _scores_with_memory(chart.scores, follows_gap, memory)
        signals = {BEYOND_LIMITS: np.flatnonzero(exceeds(np.abs(sums), 3))}
        return _episodes(np.copysign(chart.scores, sums), signals, watched, stretches)
    episodes = _episodes(chart.scores, chart.signals, watched, stretches)
    # A moving range only echoes the signals of the points themselves.
    if spread and spread.kind != "moving_range":
        signals = {SPREAD: spread.signals[BEYOND_LIMITS]}
        episodes += _episodes(spread.scores, signals, watched, stretches)
    return sorted(episodes, key=_first_position)


def _first_position(episode: Episode) -> int:
    position, _ = episode.signals[0]
    return position


def _scores_with_memory(scores: Floats, follows_gap: Flags, memory: str) -> Floats:
    """Score the points by an EWMA or a CUSUM that starts afresh at each gap."""
    draw = WITH_MEMORY[memory]
    standard = Parameters(center=0, sigma=1)
    stretches = np.split(scores, np.flatnonzero(follows_gap[1:]) + 1)
    return np.concatenate([draw(stretch, standard).scores for stretch in stretches])


def _episodes(
    scores: Floats, signals: Mapping[str, Integers], watched: Flags, stretches: Integers
) -> list[Episode]:
    scores = comparable(scores)
    rules_by_position: dict[int, list[str]] = {}
    for rule, positions in signals.items():
        for position in positions[watched[positions]].tolist():
            rules_by_position.setdefault(position, []).append(rule)

    episodes: list[Episode] = []
    for position, rules in sorted(rules_by_position.items()):
        candidate = Episode(
            side=_side(scores, position, rules),
            strength=strength_of(rules),
            level=abs(float(scores[position])),
        )
        if (
            not episodes
            or _is_news(candidate, episodes[-1])
            or _has_ended(episodes[-1], position, stretches)
        ):
            episodes.append(candidate)
        episodes[-1].signals += [(position, rule) for rule in rules]
    return episodes


def _side(scores: Floats, position: int, rules: list[str]) -> int:
    """Give the side of a point's strongest rule. Of equals, one that is about a level leads."""
    leading = max(rules, key=lambda rule: (strength_of([rule]), rule not in (_TREND, *_SIDELESS)))
    if leading in _SIDELESS:
        return 0
    if leading == _TREND:
        return int(np.copysign(1, scores[position] - scores[position - 1]))
    return int(np.copysign(1, scores[position]))


def _is_news(candidate: Episode, earlier: Episode) -> bool:
    is_far = candidate.level >= max(_FAR, 2 * earlier.level)
    is_stronger = candidate.strength > earlier.strength
    is_on_other_side = candidate.side not in (0, earlier.side)
    return is_far or is_stronger or is_on_other_side


def _has_ended(episode: Episode, position: int, stretches: Integers) -> bool:
    last_position, _ = episode.signals[-1]
    has_been_quiet = position - last_position > QUIET_POINTS
    return has_been_quiet or bool(stretches[position] != stretches[last_position])
