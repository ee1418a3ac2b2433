"""A characteristic through time: one point a gear, from its first or its present measurement."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from acceptance.batches.counts import as_reject_points
from acceptance.parts.limits import Limit
from acceptance.parts.specification import Specification
from acceptance.verdicts.outcomes import FAIL, INCOMPLETE, has_result
from plant.control.changes import ProcessChange, load_changes
from plant.control.first_values import as_first_measured
from schemas.characteristics import (
    DERIVED,
    LEFT,
    RIGHT,
    Sign,
    display_order,
    is_per_flank,
    label_of,
    sign_of,
    split_section,
    symbol_of,
    with_section,
)
from schemas.columns import Array
from schemas.kinds import Kind
from schemas.marked_names import parse_name
from schemas.messages import say
from schemas.problems import refusal
from schemas.spelling import feature_key, parse_label
from schemas.units import dimension, scale
from spc.scheme import Counts, Data
from spc.subgroups import subgroups_by_label
from storage.control.points import (
    limit_names,
    limits_of_series,
    load_batch_counts,
    load_points,
    load_series_names,
)
from storage.database import Connection
from storage.measurements.gears import batch_ids
from storage.results.verdicts import load_limits
from storage.setup.catalogue import current_parts

# In place of a characteristic: the share of rejects, one point a batch.
REJECTS = ""


class SeriesKey(NamedTuple):
    part: str
    characteristic: str  # with its section, if it has one
    flank: str = ""

    @property
    def sources(self) -> set[str]:
        """The characteristics whose readings make its points, as `feature_key` spells them."""
        key = split_section(self.characteristic)[0]
        names = {feature_key(key), feature_key(_without_place(key))}
        return names | {DERIVED[key].source} if key in DERIVED else names

    def text(self, lang: str = "en", brief: bool = False) -> str:
        if self.characteristic == REJECTS:
            return say("control.rejects_by_batch", lang)
        flank = [say(f"common.{self.flank}_flank", lang)] if self.flank else []
        return ", ".join([(symbol_of if brief else label_of)(self.characteristic, lang), *flank])


def _without_place(name: str) -> str:
    return name.rpartition(" @")[0] or name


class Selection(NamedTuple):
    """Which points of a series to keep. Both ends of the time are included."""

    machine: str | None = None
    operator: str | None = None
    since: datetime | None = None
    until: datetime | None = None
    last: int | None = None  # so many of those that the rest keep
    batch: str | None = None


def parse_time(time: datetime | str | None, end_of_day: bool = False) -> datetime | None:
    """A bare date stands for its first moment or, as the end of a range, for its last."""
    if not time or isinstance(time, datetime):
        return time or None
    # As the pages write it in Russian; and an hour alone is today's.
    time = re.sub(r"^(\d\d)\.(\d\d)\.(\d{4})", r"\3-\2-\1", time.strip())
    time = f"{date.today()} {time:0>5}" if re.fullmatch(r"\d\d?:\d\d", time) else time
    try:
        parsed = datetime.fromisoformat(time).replace(tzinfo=None)
    except ValueError:
        raise refusal("control.bad_time", given=time) from None
    is_date = len(time) <= len("2026-03-17")
    return datetime.combine(parsed, datetime.max.time()) if is_date and end_of_day else parsed


@dataclass(frozen=True, eq=False)
class Series:
    key: SeriesKey
    # In order of time: point_id, batch, serial, measured_at, value, reason, machine, operator,
    # and `arrived`, the event that brought the point.
    # For REJECTS, `value` counts a batch's rejects, and `size` its gears with a final verdict.
    points: pd.DataFrame
    limit: Limit | None = None  # that of the part's newest revision; `value` is in its unit
    terms: Mapping[str, Any] = field(default_factory=dict)  # what the part fixes of its capability
    changes: Sequence[ProcessChange] = ()
    is_present: bool = False  # a gear that was measured again shows its present value

    @property
    def values(self) -> Array:
        return self.points.value.to_numpy(np.float64)

    @property
    def failed(self) -> Array:
        if self.key.characteristic == REJECTS:
            return np.zeros(len(self.points), bool)
        return has_result(self.points.reason.to_numpy(), FAIL)

    @property
    def tolerance(self) -> tuple[float | None, float | None]:
        return self.limit.bounds if self.limit else (None, None)

    @property
    def zero_bounded(self) -> bool:
        sign, (least, most) = sign_of(self.key.characteristic), self.tolerance
        is_magnitude = sign is Sign.ABOUT_ZERO and least is None and most is not None
        return bool((sign is Sign.UNSIGNED or is_magnitude) and (self.values >= 0).all())

    @property
    def less_is_better(self) -> bool:
        least = self.tolerance[0]
        return self.key.characteristic == REJECTS or (self.zero_bounded and (least or 0) <= 0)

    @property
    def restarts(self) -> list[tuple[int, ProcessChange]]:
        """Each change after the first point, with the position of the first point since."""
        times = self.points.measured_at.to_numpy()
        found = ((np.count_nonzero(times < np.datetime64(each.at)), each) for each in self.changes)
        return [(int(position), each) for position, each in found if position]

    @property
    def history(self) -> dict[str, Any]:
        """What a forecast of drift needs besides the values."""
        return {"changes": [at for at, _ in self.restarts], "batches": self.points.batch.to_numpy()}

    @property
    def has_room(self) -> bool:
        """Whether there is a tolerance for a capability index to measure against."""
        least, most = self.tolerance
        least = None if self.zero_bounded and least is not None and least <= 0 else least
        return least != most

    def select(self, selection: Selection) -> "Series":
        points, kept = self.points, np.ones(len(self.points), bool)
        for name in ("machine", "operator"):
            if getattr(selection, name) and self.key.characteristic != REJECTS:
                kept &= points[name] == getattr(selection, name)
        if selection.batch:
            kept &= points.batch == selection.batch
        if selection.since:
            kept &= points.measured_at >= selection.since
        if selection.until:
            kept &= points.measured_at <= selection.until
        changes = [each for each in self.changes if each.at <= (selection.until or each.at)]
        if not kept.all() or selection.last:
            points = points[kept].tail(selection.last or len(points)).reset_index(drop=True)
        return replace(self, points=points, changes=changes)

    def grouped(self, size: int) -> tuple["Series", Data, Array]:
        """The series in the chart's order, the chart's data, and each point's chart position.

        A subgroup is consecutive gears of one batch, so a later upload never regroups old ones.
        """
        positions = np.arange(len(self.points))
        if self.key.characteristic == REJECTS:
            return self, Counts(self.values, self.points["size"].to_numpy(np.float64)), positions
        if size == 1:
            return self, self.values, positions
        ordinal = self.points.groupby("batch").cumcount() // size
        group = self.points.groupby([self.points.batch, ordinal], sort=False).ngroup().to_numpy()
        order = np.argsort(group, kind="stable")
        ordered = replace(self, points=self.points.iloc[order].reset_index(drop=True))
        return ordered, subgroups_by_label(ordered.values, group[order]), group[order]


def series_keys(connection: Connection, part: str | None = None) -> list[SeriesKey]:
    """Each part, characteristic and flank that has numbers to plot."""
    names = load_series_names(connection, part)
    keys = (SeriesKey._make(each) for each in names if parse_name(each[1]).kind is not Kind.BLANK)
    return sorted(keys, key=lambda key: (key.part, display_order(key.characteristic), key.flank))


def find_series(
    connection: Connection, part: str, name: str | None, flank: str | None
) -> SeriesKey:
    """The series that a user means; the flank may be left out where only one was measured."""
    keys = series_keys(connection, part) or _defined_keys(connection, part)
    if not keys:
        raise refusal("control.nothing_stored", part=part)
    if not name:
        return SeriesKey(part, REJECTS)
    label = parse_label(name)
    meant = feature_key(with_section(label.characteristic, label.section))
    named = [key for key in keys if feature_key(key.characteristic) == meant]
    named = named or [
        key for key in keys if feature_key(_without_place(key.characteristic)) == meant
    ]
    wanted = label.flank or flank
    found = [key for key in named if key.flank == (wanted or "")] or ([] if wanted else named)
    if len(found) != 1:
        known = "; ".join(" ".join(key[1:]).strip() for key in keys)
        raise refusal(
            "control.which_flank"
            if len({x.characteristic for x in found}) == 1
            else "control.no_series",
            name=name,
            known=known,
        )
    return found[0]


def _defined_keys(connection: Connection, part: str) -> list[SeriesKey]:
    """Before a part's first gear, so that control limits can be typed in."""
    own = current_parts(connection, [part]).get(part)
    return [
        SeriesKey(part, each.characteristic, flank)
        for each in (own.limits if own else ())
        for flank in ((LEFT, RIGHT) if is_per_flank(each.characteristic) else ("",))
    ]


def load_series(
    connection: Connection, key: SeriesKey, batches: Array | None = None, present: bool = False
) -> Series:
    """From these batches, or else from all of the part's."""
    batches = batch_ids(connection, key.part) if batches is None else batches
    changes = load_changes(connection, key.part)
    if key.characteristic == REJECTS:
        counts = as_reject_points(load_batch_counts(connection, batches), present)
        return Series(key, counts, changes=changes, is_present=present)
    limits = limits_of_series(connection, key)
    points = load_points(connection, batches, limits).assign(**key._asdict())
    points = points if present else as_first_measured(connection, points)
    series = _series(key, points, limits, current_parts(connection, [key.part])[key.part])
    return replace(series, changes=changes, is_present=present)


def load_all_series(connection: Connection, batches: Array) -> Iterator[Series]:
    """Every series that has points in these batches, by one pass over their checks.

    The iterator needs no connection, so it can run when the turn is over.
    """
    rows = limit_names(connection)
    limits = load_limits(connection, rows.limit_id.to_numpy())
    points = load_points(connection, batches, limits).merge(rows, how="left", on="limit_id")
    by_key = dict(iter(as_first_measured(connection, points).groupby(list(SeriesKey._fields))))
    parts, changes = current_parts(connection), load_changes(connection)
    return (
        replace(
            _series(key, by_key[key], limits, parts[key.part]),
            changes=[each for each in changes if each.part == key.part],
        )
        for key in series_keys(connection)
        if key in by_key
    )


def _series(
    key: SeriesKey, points: pd.DataFrame, limits: dict[int, Limit], newest: Specification
) -> Series:
    # The mean of too few teeth is not the same statistic as its neighbours.
    points = points[~has_result(points.reason.to_numpy(), INCOMPLETE)]
    if points.empty:
        return Series(key, points)
    latest = limits[points.limit_id.iloc[-1]]
    limit = newest.limit_for(latest.characteristic, key.flank, latest.section)
    if limit is None or dimension(limit.unit) != dimension(latest.unit):
        limit = replace(latest, min=None, max=None)
    points = points.assign(value=points.value / scale(limit.unit)).reset_index(drop=True)
    return Series(key, points, limit, newest.definition.capability_terms(latest.characteristic))
