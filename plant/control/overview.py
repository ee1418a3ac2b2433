"""The plant at a glance. Only recent gears are read, so history does not slow it."""

import threading
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from acceptance.batches.batch import Batch
from plant.control.alarms import Alarm, load_alarms
from plant.control.baselines import in_force, load_baselines
from plant.control.series import Selection, Series, SeriesKey, load_all_series
from plant.serve.worker_process import run_in_worker
from schemas.messages import Message
from schemas.problems import Problem
from schemas.progress import listening, tell
from spc.capability import Capability, capability
from spc.drift import FEWEST_POINTS, Forecast, forecast_drift, sure_trends
from storage.control.overview import RECENT_DAYS, first_pass_yield, last_changes, reject_causes
from storage.control.points import recent_batches
from storage.database import Store
from storage.results.batches import load_batches

__all__ = ["RECENT_DAYS"]

RECENT_GEARS = 200
NEAR_GEARS = 500  # a forecast further off than this needs no attention yet
_PARTS_AT_ONCE = 8  # more than these are fitted in the background


class Outlook(NamedTuple):
    key: SeriesKey
    capability: Capability
    forecast: Forecast


class Overview(NamedTuple):
    batches: list[Batch]
    alarms: list[Alarm]  # the open ones
    days: pd.DataFrame  # of `first_pass_yield`
    causes: list[tuple[str, int]]
    outlooks: list[Outlook]
    pending: Message | None  # while some parts' outlooks are missing or out of date
    warnings: list[Problem]  # of the baselines in force, and of acknowledged alarms that go on

    @property
    def drifting(self) -> list[Outlook]:
        """The nearest to its limit first. Among hundreds of series, chance alone gives trends."""
        tested = [each for each in self.outlooks if each.forecast.p_value is not None]
        is_sure = sure_trends([each.forecast.p_value or 0 for each in tested])
        left = [
            (x.forecast.to_limit.estimate, x)
            for x in compress(tested, is_sure)
            if x.forecast.to_limit
        ]
        return [
            each for gears, each in sorted(left, key=lambda pair: pair[0]) if gears < NEAR_GEARS
        ]


class Surveyor:
    """Keep one, and only the parts that have changed are fitted again."""

    def __init__(self, store: Store) -> None:
        self._store = store
        # For each part, the last event that judged or changed it, and its outlooks then.
        self._known: dict[str, tuple[int, list[Outlook]]] = {}
        self._fitting = threading.Lock()
        self._progress = Message("progress.loading")

    def survey(self) -> Overview:
        with self._store.reading() as connection:
            batches, alarms = load_batches(connection), load_alarms(connection)
            days, causes = first_pass_yield(connection), reject_causes(connection)
            baselines, revised = in_force(load_baselines(connection)), last_changes(connection)
        judged: dict[str, int] = {}
        for batch in batches:
            known = judged.get(batch.part, 0), revised.get(batch.part, 0)
            judged[batch.part] = max(batch.event_id, *known)
        if (stale := self._stale(judged)) and self._fitting.acquire(blocking=False):
            ids = [batch.id for batch in batches if batch.part in stale]
            if len(stale) <= _PARTS_AT_ONCE:
                self._fit(stale, ids, is_long=False)
            else:
                threading.Thread(target=self._fit, args=(stale, ids, True), daemon=True).start()
        outlooks = [each for part in sorted(judged) for each in self._known.get(part, (0, []))[1]]
        pending = self._progress if self._stale(judged) else None
        warnings = [warning for each in baselines.values() for warning in each.warnings]
        warnings = [*_still_running(alarms, batches), *warnings]
        alarms = [each for each in alarms if each.is_open]
        return Overview(batches, alarms, days, causes, outlooks, pending, warnings)

    def _stale(self, judged: Mapping[str, int]) -> dict[str, int]:
        return {p: event for p, event in judged.items() if self._known.get(p, (0,))[0] != event}

    def _fit(self, stale: Mapping[str, int], batches: Sequence[int], is_long: bool) -> None:
        try:
            with listening(lambda message: setattr(self, "_progress", message)):
                fresh = (
                    run_in_worker(_outlooks, self._store, batches)
                    if is_long
                    else _outlooks(self._store, batches)
                )
            by_part: dict[str, list[Outlook]] = {part: [] for part in stale}
            for outlook in fresh:
                by_part[outlook.key.part].append(outlook)
            self._known |= {part: (stale[part], own) for part, own in by_part.items()}
        finally:
            self._fitting.release()


def _still_running(alarms: Sequence[Alarm], batches: Sequence[Batch]) -> Iterator[Problem]:
    """Acknowledged, and with signals within a day of the part's last gear."""
    for alarm in (each for each in alarms if each.continues):
        times = (each.last_measured_at for each in batches if each.part == alarm.key.part)
        if all(at - alarm.last_at < timedelta(days=1) for at in times if at):
            yield alarm.reminder


def _outlooks(store: Store, batches: Sequence[int]) -> list[Outlook]:
    with store.reading() as connection:
        recent = np.intersect1d(recent_batches(connection, RECENT_GEARS), batches)
        loaded = load_all_series(connection, recent)
    series, outlooks = list(loaded), []
    for done, each in enumerate(series):
        tell("progress.fitting", done=done, total=len(series))
        outlooks.append(_outlook(each))
    return list(filter(None, outlooks))


def _outlook(series: Series) -> Outlook | None:
    series = series.select(Selection(last=RECENT_GEARS))
    values, (lsl, usl) = series.values, series.tolerance
    if len(values) < FEWEST_POINTS or not series.has_room:
        return None
    terms = {**series.terms, "zero_bounded": series.zero_bounded, "or_best": True}
    capable = capability(values, lsl=lsl, usl=usl, **terms)
    return Outlook(series.key, capable, forecast_drift(values, lsl=lsl, usl=usl, **series.history))
