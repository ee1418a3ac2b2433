"""A validated file meets what came before it. `check` and `ingest` share this, and so agree."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import numpy as np
import pandas as pd

from acceptance.judging.conversion import undrawn_blanks
from acceptance.judging.history import Fate
from acceptance.judging.judge import Judgement, judge
from acceptance.judging.recomputed import printed_too
from acceptance.judging.trail import Arrival, Trail
from acceptance.parts.limits import Limit, Rule
from acceptance.parts.specification import Specification
from acceptance.verdicts.checks import doubt_about
from ingest.validation.clean_file import CleanFile
from schemas.characteristics import CHARACTERISTICS, DERIVED, symbol_of
from schemas.columns import Array, concatenate, per_text
from schemas.problems import Problem
from schemas.spelling import Label, awaited_by, is_unexplained
from schemas.times import AHEAD, MISSING, NO_OFFSET, offset_minutes
from schemas.units import from_scaled, to_scaled

_OF_A_READING = [
    "gear",
    "line",
    "characteristic",
    "flank",
    "section",
    "tooth",
    "value",
    "machine",
    "operator",
]
NO_READINGS = pd.DataFrame({"gear": np.zeros(0, int)})
_AGREES = to_scaled(0.2)
_SET_ASIDE = (Fate.SUPERSEDED, Fate.CLEARED, Fate.DOES_NOT_CLEAR)


@dataclass(frozen=True)
class Past:
    """What is known of a file's gears. `gear` in `readings` is a position in `gears`."""

    gears: pd.DataFrame  # with `held_to`, a position in `specifications`
    specifications: Sequence[Specification]
    readings: pd.DataFrame
    trail: Trail


@dataclass(frozen=True)
class Admitted:
    readings: pd.DataFrame  # the file's own, as they are to be stored
    arrival: Arrival
    explains: list[tuple[int, str]]
    past: Past  # with this arrival in its trail

    @cached_property
    def judgement(self) -> Judgement:
        past = self.past
        readings = concatenate([self.readings, past.readings])
        return judge(past.gears, readings, past.specifications, past.trail)

    @property
    def warnings(self) -> list[Problem]:
        own, twice = (
            np.arange(len(self.readings)),
            printed_too(self.judgement.readings, self.past.trail),
        )
        if twice is None:
            return [*_unjudged(self.judgement), *_not_counted(self.judgement, own)]
        others = _not_counted(self.judgement, np.setdiff1d(own, twice.row))
        return [
            *_unjudged(self.judgement),
            *others,
            *_disagreements(twice, self.readings.upload.iloc[0]),
        ]

    @property
    def is_news(self) -> Array:
        """For each of `readings`, whether it is more than a repeat."""
        return self.judgement.fates[: len(self.readings)] != Fate.REPEAT


def admit(
    file: CleanFile, position: Array | None, past: Past, upload: int, sha256: str, now: datetime
) -> Admitted:
    """`position` takes the file's gears to those of `past`. `now` has its time zone."""
    readings = _timed(file.readings, now).assign(upload=np.int32(upload))
    if position is not None:
        readings["gear"] = position[readings.gear.to_numpy()]
    log = _log_of(readings, file.given_twice, past) or upload
    arrival = Arrival(now.replace(tzinfo=None), log, len(readings), sha256, file.format)
    explains = [*_explained(file, readings, past, sha256), *_calculated(readings, past)]
    trail = replace(
        past.trail,
        arrivals={**past.trail.arrivals, upload: arrival},
        explained={*past.trail.explained, *explains},
        traces={**past.trail.traces, **{(upload, line): own for line, own in file.traces.items()}},
    )
    return Admitted(readings, arrival, explains, replace(past, trail=trail))


def _timed(readings: pd.DataFrame, now: datetime) -> pd.DataFrame:
    time, timing = readings.measured_at.to_numpy(), readings.timing.to_numpy()
    offset, own_offset = readings.utc_offset.to_numpy(), offset_minutes(now)
    local = np.datetime64(now.replace(tzinfo=None))
    is_ahead = time > local
    if len(instants := np.flatnonzero(offset != NO_OFFSET)):
        shift = (offset[instants] - own_offset).astype("timedelta64[m]")
        is_ahead[instants] = time[instants] - shift > local
    of_upload = is_ahead | (timing == MISSING)
    if not of_upload.any():
        return readings
    return readings.assign(
        measured_at=readings.measured_at.fillna(now.replace(tzinfo=None, microsecond=0)),
        timing=timing | (AHEAD * is_ahead).astype(np.int8),
        utc_offset=np.where(of_upload, own_offset, offset).astype(np.int16),
    )


def _log_of(readings: pd.DataFrame, twice: Sequence[tuple[int, int]], past: Past) -> int | None:
    """The log that this file continues: a stored file whose readings are its first lines."""
    earlier = past.readings
    if not len(earlier) or not (readings.timing == MISSING).any():
        return None
    sizes = earlier.groupby("upload").line.agg(["size", "max"]).sort_values("size")
    for upload, size, last_line in sizes[::-1].itertuples():
        arrival, head = past.trail.arrivals[upload], readings.line.to_numpy() <= last_line
        if not size == arrival.readings == head.sum() < len(readings):
            continue
        both = concatenate([readings[head], earlier[earlier.upload == upload]])[_OF_A_READING]
        # An old line that is written again further down was measured again.
        again = any(first <= last_line < second for first, second in twice)
        if both.duplicated(keep=False).all() and not again:
            return arrival.log
    return None


def _explained(
    file: CleanFile, readings: pd.DataFrame, past: Past, sha256: str
) -> list[tuple[int, str]]:
    """Earlier uploads' names that this profile ignores, or maps in the very same file."""
    if not (file.profiled and len(past.readings)):
        return []
    limited = {limit.characteristic.casefold() for x in past.specifications for limit in x.limits}
    settled = file.profiled.keys() - {*CHARACTERISTICS, *readings.characteristic.unique()}
    rows = past.readings[per_text(past.readings.characteristic, settled.__contains__)]
    return sorted(
        (upload, name)
        for upload, name in rows[["upload", "characteristic"]].drop_duplicates().to_numpy().tolist()
        if name.casefold() not in limited
        # A position means something else in another file.
        if (file.profiled[name] and not is_unexplained(name))
        or past.trail.arrivals[upload].sha256 == sha256
    )


def _calculated(readings: pd.DataFrame, past: Past) -> list[tuple[int, str]]:
    """Earlier uploads' uncalculated formulas for which these readings bring the value."""
    if not len(past.readings):
        return []
    open_ = past.readings[per_text(past.readings.characteristic, awaited_by)]
    if not len(open_):
        return []
    brought = set(
        zip(readings.gear, readings.characteristic.astype("str").str.casefold(), strict=True)
    )
    waits: dict[tuple[int, str], bool] = {}
    for upload, name, gear in open_[["upload", "characteristic", "gear"]].to_numpy().tolist():
        is_brought = (gear, awaited_by(name).casefold()) in brought
        waits[upload, name] = waits.get((upload, name), False) or not is_brought
    return sorted({key for key, still in waits.items() if not still} - set(past.trail.explained))


def _unjudged(judgement: Judgement) -> Iterator[Problem]:
    limits, unjudged = judgement.verdicts.limits, dict[str, dict[str, None]]()
    if all(limit.rule is not Rule.NONE for limit in limits):
        return
    for position in np.unique(judgement.verdicts.check_table.limit).tolist():
        limit, part = (
            limits[position],
            judgement.specifications[judgement.limit_owners[position]].part,
        )
        if limit.resembles:
            names = {"name": limit.characteristic, "near": symbol_of(limit.resembles)}
            yield Problem(f"readings.{doubt_about(limit)}", names | {"part": part})
        elif limit.rule is Rule.NONE and limit.characteristic not in _sources(limits):
            unjudged.setdefault(part, {})[limit.characteristic] = None
    for part, keys in unjudged.items():
        yield Problem("readings.not_judged", {"part": part, "keys": ", ".join(keys)})


def _disagreements(twice: pd.DataFrame, upload: int) -> Iterator[Problem]:
    is_new = (twice.upload == upload) | (twice.upload_printed == upload)
    for row in twice[is_new & ((twice.value - twice.value_printed).abs() > _AGREES)].itertuples():
        name = Label(
            symbol_of(row.characteristic), row.flank, row.tooth, section=row.section
        ).as_keys()
        values = {"printed": from_scaled(row.value_printed), "recomputed": from_scaled(row.value)}
        yield Problem("readings.trace_differs", values, column=name)


def _sources(limits: Sequence[Limit]) -> set[str]:
    """The characteristics that are judged through their mean, their variation or their twist."""
    return {
        DERIVED[x.characteristic].source
        for x in limits
        if x.decides and x.characteristic in DERIVED
    }


def _not_counted(judgement: Judgement, arrived: Array) -> Iterator[Problem]:
    is_spare = undrawn_blanks(judgement.readings, judgement.held_to, judgement.specifications)
    arrived = arrived[~is_spare[arrived]]
    counts = np.bincount(judgement.fates[arrived], minlength=len(Fate))
    for code, fates in (("repeats_stored", (Fate.REPEAT,)), ("superseded", _SET_ASIDE)):
        if count := int(counts[list(fates)].sum()):
            yield Problem(f"readings.{code}", {"count": count})
