"""Checking points against frozen limits.

The signals from the earliest new point on are worked out afresh, and the stored ones are brought
into line. So neither the order of files nor their splitting changes the alarms.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np
import pandas as pd

from plant.control.alarms import Alarm, load_alarms
from plant.control.baselines import Baseline, in_force, load_baselines
from plant.control.series import REJECTS, Selection, Series, SeriesKey, load_series
from schemas.characteristics import SPAN, SPAN_AS_A_SIZE
from schemas.columns import Array, per_text
from schemas.frames.placeholders import marked_names
from schemas.problems import Problem
from schemas.spelling import feature_key
from schemas.times import AHEAD
from spc.episodes import SPREAD, WITH_MEMORY, Episode, find_episodes, strength_of
from spc.scheme import Scheme
from storage.control.alarms import alarms_signalled_by, live_signals, next_alarm_id, save_signals
from storage.control.points import recent_batches
from storage.database import Connection

# Far more than the longest rule looks back, and it keeps an upload's cost apart from the history.
_GEARS_OF_CONTEXT = 500
_A_SIGNAL = ["alarm_id", "point_id", "rule"]


def check_points(
    connection: Connection, event_id: int, gears: pd.DataFrame, readings: pd.DataFrame
) -> tuple[list[Alarm], list[Problem]]:
    """The alarms that an event began, and its notes. It brought or voided the `readings`."""
    versions = [each for part in gears.part.unique() for each in load_baselines(connection, part)]
    if not (baselines := list(in_force(versions).values())):
        return [], []
    first_new_id, notes = next_alarm_id(connection), []
    for baseline in baselines:
        is_own = (gears.part == baseline.key.part).to_numpy()[readings.gear.to_numpy()]
        if baseline.key.characteristic != REJECTS:
            is_own &= _feeds(marked_names(readings), baseline.key)
        if is_own.any():
            # A reading that is dated ahead counts as of its upload, which may be long ago.
            is_ahead = (readings.timing[is_own] & AHEAD).any()
            earliest = readings.measured_at[is_own].min().to_pydatetime()
            earliest = min(earliest, baseline.frozen_at) if is_ahead else earliest
            machines = {each.machine for each in baselines if each.key == baseline.key}
            notes += [
                *_review(connection, event_id, baseline, earliest, machines),
                *baseline.warnings,
            ]
            notes += _without_flank(baseline.key, readings[is_own], baselines)
    if not (signalled := alarms_signalled_by(connection, event_id)):
        return [], notes
    alarms = [each for each in load_alarms(connection) if each.id in signalled]
    notes += [each.reminder for each in alarms if each.continues]
    return [each for each in alarms if each.id >= first_new_id], notes


def _without_flank(key: SeriesKey, own: pd.DataFrame, baselines: list[Baseline]) -> list[Problem]:
    is_watched = key._replace(flank="") in (each.key for each in baselines)
    count = 0 if is_watched else own.gear[own.flank == ""].nunique()
    names = {"part": key.part, "series": key, "count": count}
    return [Problem("control.unchecked_flank", names)] * bool(count)


def _feeds(names: pd.Series, key: SeriesKey) -> Array:
    """A general feature may be stored as its file spelt it, and a span as a size."""
    sources = key.sources
    if SPAN in sources:
        sources = sources | {feature_key(SPAN_AS_A_SIZE)}
    return per_text(names, lambda name: feature_key(name) in sources)


def _review(
    connection: Connection,
    event_id: int,
    baseline: Baseline,
    earliest: datetime,
    machines: set[str],
) -> Iterator[Problem]:
    key, size = baseline.key, baseline.subgroup_size
    names = {"part": key.part, "series": key}
    is_of_batches = key.characteristic == REJECTS
    context = _GEARS_OF_CONTEXT * size
    batches = None if is_of_batches else recent_batches(connection, context, key.part, earliest)
    whole = load_series(connection, key, batches)
    new = whole.points[whole.points.arrived == event_id]
    unwatched = 0 if "" in machines else int((~new.machine.isin(machines)).sum())
    if unwatched and baseline.machine == min(machines):
        yield Problem("control.unchecked_machine", names | {"count": unwatched})
    series = whole.select(Selection(baseline.machine))
    is_new = series.points.arrived == event_id
    if early := int((is_new & (series.points.measured_at < baseline.since)).sum()):
        yield Problem("control.unchecked_early", names | {"count": early})
    series, waiting = _in_whole_subgroups(series, size)
    if count := int((waiting.arrived == event_id).sum()):
        yield Problem("control.unchecked_subgroup", names | {"count": count, "size": size})
    if len(new):
        earliest = min(earliest, new.measured_at.min().to_pydatetime())
    if is_of_batches:
        earliest = baseline.since
    elif size > 1:  # new gears may fill a short subgroup, or end its batch
        old = whole.select(Selection(baseline.machine, until=earliest)).points
        touched = [*new.batch.unique(), *old.batch[old.arrived != event_id].tail(1)]
        ends = old[old.batch.isin(touched)].groupby("batch").tail(size + 1).measured_at
        earliest = ends.min().to_pydatetime() if len(ends) else earliest

    points, episodes = _episodes(series, baseline)
    is_gain = [
        each.side < 0 and (series.less_is_better or each.signals[0][1] == SPREAD)
        for each in episodes
    ]
    begun = [points.arrived.iloc[each.signals[0][0]] == event_id for each in episodes]
    if np.logical_and(is_gain, begun).any():
        yield Problem("control.improved", names)
    worse = [each for each, gain in zip(episodes, is_gain, strict=True) if not gain]
    _bring_into_line(connection, event_id, baseline, points, worse, earliest)


def _in_whole_subgroups(series: Series, size: int) -> tuple[Series, pd.DataFrame]:
    """And the points that wait for the rest of theirs, until the next batch begins."""
    if size == 1:
        return series, series.points[:0]
    by_batch = series.points.groupby("batch")
    is_whole = by_batch.cumcount() < by_batch.point_id.transform("size") // size * size
    is_whole |= by_batch.measured_at.transform("max") < by_batch.measured_at.min().max()
    kept = series.points[is_whole].reset_index(drop=True)
    return replace(series, points=kept), series.points[~is_whole]


def _episodes(series: Series, baseline: Baseline) -> tuple[pd.DataFrame, list[Episode]]:
    """With one row for each point of the chart. A subgroup signals through its last gear."""
    if series.points.empty:
        return series.points, []
    series, data, position = series.grouped(baseline.subgroup_size)
    arrived = series.points.arrived.groupby(position).max().to_numpy()
    points = series.points[np.diff(position, append=-1) != 0].assign(arrived=arrived)
    watched = (arrived > baseline.id) & (points.measured_at >= baseline.since).to_numpy()
    times = points.measured_at.to_numpy()
    pauses = np.diff(times, prepend=times[0]) / np.timedelta64(1, "h")
    is_afresh = pauses > baseline.gap_hours * baseline.subgroup_size
    is_afresh[[position[at] for at, _ in series.restarts if at < len(position)]] = True
    memory = baseline.chart * (baseline.chart in WITH_MEMORY)
    scheme = Scheme("individuals" if memory else baseline.chart, baseline.rules)
    return points, find_episodes(
        *scheme.draw(data, baseline.parameters), watched, is_afresh, memory
    )


def _bring_into_line(
    connection: Connection,
    event_id: int,
    baseline: Baseline,
    points: pd.DataFrame,
    episodes: Sequence[Episode],
    earliest: datetime,
) -> None:
    """Signals before `earliest` stay as they are, but tell which alarm goes on."""
    times, cut = points.measured_at.to_numpy(), np.datetime64(earliest)
    episodes = [each for each in episodes if times[each.signals[-1][0]] >= cut]
    begins = min([cut, *(times[each.signals[0][0]] for each in episodes)])
    stored = live_signals(connection, baseline.id, pd.Timestamp(begins).to_pydatetime())
    if stored.empty and not episodes:
        return
    next_id, free, due = next_alarm_id(connection), stored, []
    for episode in episodes:
        at, rules = zip(*episode.signals, strict=True)
        own = points.iloc[list(at)][["point_id", "batch", "serial", "measured_at"]].assign(
            rule=rules
        )
        alarm_id = _alarm_of(own, episode, free, cut) or next_id
        next_id, free = next_id + (alarm_id == next_id), free[free.alarm_id != alarm_id]
        due.append(own[own.measured_at >= cut].assign(alarm_id=alarm_id))
    stored = stored.loc[stored.measured_at >= cut, _A_SIGNAL]
    wanted = pd.concat(due) if due else stored[:0]
    have, want = (pd.MultiIndex.from_frame(each[_A_SIGNAL]) for each in (stored, wanted))
    new = wanted[~want.isin(have)].assign(upload_id=event_id, baseline_id=baseline.id)
    save_signals(connection, new, stored[~have.isin(want)].assign(event_id=event_id))


def _alarm_of(own: pd.DataFrame, episode: Episode, stored: pd.DataFrame, cut: np.datetime64) -> int:
    """The stored alarm that an episode carries on, or 0."""
    same_kind = stored[(stored.rule == SPREAD) == (episode.signals[0][1] == SPREAD)]
    shared = same_kind[same_kind.point_id.isin(own.point_id)].sort_values("measured_at")
    if len(before := shared[shared.measured_at < cut]):
        return int(before.alarm_id.iloc[-1])
    for alarm_id in shared.sort_values("is_closed", kind="stable").alarm_id.unique():
        signals = stored[stored.alarm_id == alarm_id]
        # Worse points that arrive late must not hide in an alarm that was acknowledged as mild.
        is_as_bad = strength_of(signals.rule) >= episode.strength
        if signals.measured_at.min() >= cut and (is_as_bad or not signals.is_closed.iloc[0]):
            return int(alarm_id)
    return 0
