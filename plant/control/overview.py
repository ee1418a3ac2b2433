"""The plant at a glance. Only recent gears are read, so history does not slow it."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from acceptance.batches.batch import Batch
from plant.control.alarms import Alarm, load_alarms
from plant.control.series import Series, SeriesKey, load_all_series
from spc.capability import Capability, capability
from spc.drift import FEWEST_POINTS, Forecast, forecast_drift
from storage.control.overview import RECENT_DAYS, first_pass_yield, reject_causes
from storage.control.points import recent_batches
from storage.database import Store
from storage.migrations import Connection
from storage.results.batches import load_batches

__all__ = ["RECENT_DAYS"]

RECENT_GEARS = 200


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


# For each part, the last event that judged it, and its outlooks then.
Remembered = dict[str, tuple[int, list[Outlook]]]


def survey(store: Store, remembered: Remembered) -> Overview:
    """Keep `remembered` from one call to the next, and only changed parts are worked out again."""
    with store.reading() as connection:
        batches = load_batches(connection)
        return Overview(
            batches,
            load_alarms(connection, only_open=True),
            first_pass_yield(connection),
            reject_causes(connection),
            _outlooks(connection, batches, remembered),
        )


def _outlooks(connection: Connection, batches: list[Batch], known: Remembered) -> list[Outlook]:
    judged: dict[str, int] = {}
    for batch in batches:
        judged[batch.part] = max(batch.event_id, judged.get(batch.part, 0))
    if stale := [part for part in judged if known.get(part, (0,))[0] != judged[part]]:
        recent = recent_batches(connection, RECENT_GEARS)
        own = [batch.id for batch in batches if batch.part in stale]
        series = load_all_series(connection, np.intersect1d(recent, own))
        fresh = list(filter(None, map(_outlook, series)))
        known |= {part: (judged[part], [o for o in fresh if o.key.part == part]) for part in stale}
    return [outlook for part in sorted(judged) for outlook in known[part][1]]


def _outlook(series: Series) -> Outlook | None:
    values, (lsl, usl) = series.values[-RECENT_GEARS:], series.tolerance
    if len(values) < FEWEST_POINTS or not series.has_room:
        return None
    capable = capability(values, lsl=lsl, usl=usl, zero_bounded=series.zero_bounded)
    return Outlook(series.key, capable, forecast_drift(values, lsl=lsl, usl=usl))
