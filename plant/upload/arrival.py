"""A validated file meets what came before it. `check` and `ingest` share this, and so agree."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import numpy as np
import pandas as pd

from acceptance.judging.evidence.holds import undrawn_blanks
from acceptance.judging.evidence.recomputed import printed_too
from acceptance.judging.history.fates import Fate
from acceptance.judging.judge import Judgement, judge
from acceptance.judging.trail import Arrival, Trail
from acceptance.parts.limits import Limit, Rule
from acceptance.parts.specification import Specification
from acceptance.verdicts.checks import doubt_about
from ingest.validation.clean_file import CleanFile
from plant.upload.untimed_logs import continued_log, lines_written_again
from schemas.characteristics import CHARACTERISTICS, DERIVED, symbol_of
from schemas.columns import Array, concatenate, per_text
from schemas.frames.placeholders import marked_names, with_marked_names
from schemas.problems import SHOWN_PER_KIND, Problem
from schemas.spelling import Label, is_unexplained
from schemas.times import AHEAD, MISSING, NO_OFFSET, offset_minutes
from schemas.units import from_scaled, to_scaled
from storage.measurements.uploads import Replaced

NO_READINGS = pd.DataFrame({"gear": np.zeros(0, int)})
_AGREES = to_scaled(0.2)
_NOT_COUNTED = {
    "repeats_stored": (Fate.REPEAT,),
    "superseded": (Fate.SUPERSEDED, Fate.CLEARED, Fate.DOES_NOT_CLEAR),
    "lapsed": (Fate.LAPSED,),
}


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
        judgement = self.judgement
        upload = self.readings.upload.iloc[0]
        arrived = np.arange(len(self.readings))
        disagreements = []
        if (twice := printed_too(judgement.readings, self.past.trail)) is not None:
            arrived = np.setdiff1d(arrived, twice.row)
            disagreements = list(_disagreements(twice, upload))
        return [
            *_unjudged(judgement),
            *_not_counted(judgement, arrived),
            *disagreements,
            *_cleared_by_arrival(judgement, upload),
        ]

    @property
    def is_news(self) -> Array:
        """For each of `readings`, whether it is more than a repeat."""
        return self.judgement.fates[: len(self.readings)] != Fate.REPEAT


def admit(
    file: CleanFile,
    position: Array | None,
    past: Past,
    upload: int,
    sha256: str,
    now: datetime,
    replaced: Replaced | None = None,
) -> Admitted:
    """Give a file's readings their upload and its time, and join them to the past.

    `position` takes the file's gears to those of `past`. `now` has its time zone.
    """
    arrived_at = replaced.at if replaced else now.replace(tzinfo=None)
    readings = _timed(file.readings, now, arrived_at).assign(upload=np.int32(upload))
    if position is not None:
        readings["gear"] = position[readings.gear.to_numpy()]
    log = continued_log(file, readings, past.readings, past.trail)
    arrival = Arrival(
        at=arrived_at,
        log=log or (replaced.log if replaced else upload),
        readings=len(readings),
        sha256=sha256,
        format=file.format,
        name=file.name,
        place=replaced and replaced.place,
        written_again=lines_written_again(file),
    )
    explains = _explained(file, readings, past, sha256)
    trail = replace(
        past.trail,
        arrivals={**past.trail.arrivals, upload: arrival},
        explained={*past.trail.explained, *explains},
        traces={**past.trail.traces, **{(upload, line): own for line, own in file.traces.items()}},
    )
    return Admitted(readings, arrival, explains, replace(past, trail=trail))


def _timed(readings: pd.DataFrame, now: datetime, arrived_at: datetime) -> pd.DataFrame:
    """Mark the times that are later than `now`, and fill in the missing ones."""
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
        measured_at=readings.measured_at.fillna(arrived_at.replace(microsecond=0)),
        timing=timing | (AHEAD * is_ahead).astype(np.int8),
        utc_offset=np.where(of_upload, own_offset, offset).astype(np.int16),
    )


def _explained(
    file: CleanFile, readings: pd.DataFrame, past: Past, sha256: str
) -> list[tuple[int, str]]:
    """Earlier uploads' names that this profile ignores, or maps in the very same file."""
    if not (file.profiled and len(past.readings)):
        return []
    limited = {limit.characteristic.casefold() for x in past.specifications for limit in x.limits}
    settled = file.profiled.keys() - {*CHARACTERISTICS, *marked_names(readings).unique()}
    stored = with_marked_names(past.readings)
    rows = stored[per_text(stored.characteristic, settled.__contains__)]
    return sorted(
        (upload, name)
        for upload, name in rows[["upload", "characteristic"]].drop_duplicates().to_numpy().tolist()
        if name.casefold() not in limited
        # A position means something else in another file.
        if (file.profiled[name] and not is_unexplained(name))
        or past.trail.arrivals[upload].sha256 == sha256
    )


def _unjudged(judgement: Judgement) -> Iterator[Problem]:
    limits, unjudged = judgement.verdicts.limits, dict[str, dict[str, None]]()
    if all(limit.rule is not Rule.NONE for limit in limits):
        return
    for position in np.unique(judgement.verdicts.check_table.limit).tolist():
        limit, part = (
            limits[position],
            judgement.specifications[judgement.specification_of_limit[position]].part,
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
    is_spare = undrawn_blanks(
        judgement.readings, judgement.specification_of_gear, judgement.specifications
    )
    arrived = arrived[~is_spare[arrived]]
    counts = np.bincount(judgement.fates[arrived], minlength=len(Fate))
    for code, fates in _NOT_COUNTED.items():
        if count := int(counts[list(fates)].sum()):
            yield Problem(f"readings.{code}", {"count": count})


def _cleared_by_arrival(judgement: Judgement, upload: int) -> Iterator[Problem]:
    """Say where this upload's passes clear a failure only because they came later."""
    sets = judgement.set_table
    if not sets.rests_on_arrival.any():
        return
    is_of_upload = judgement.set_readings.upload.to_numpy()[judgement.sets.first] == upload
    passes = sets[is_of_upload & (sets.fate == Fate.COUNTS) & sets.has_failed]
    cleared = sets.loc[sets.rests_on_arrival, ["gear", "limit"]].merge(passes)
    serials = judgement.verdicts.gear_table.serial.iloc[cleared.gear.unique()].tolist()
    if serials:
        named = {"serials": ", ".join(serials[:SHOWN_PER_KIND])}
        more = max(0, len(serials) - SHOWN_PER_KIND)
        yield Problem("readings.cleared_by_arrival", named, more=more)
