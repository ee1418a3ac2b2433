"""From a file to validated readings, or to every problem that the file has."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import pandas as pd

from acceptance.traces.trace import Trace
from ingest.options import ReadOptions
from ingest.profiles.applying import read_mapped, with_profiles
from ingest.profiles.profile import IGNORE, Profile
from ingest.raw import RawReadings
from ingest.source import SourceFile
from ingest.validation.curves import read_curves
from ingest.validation.given_names import identify, marked_serials
from ingest.validation.letter_case import doubtful_symbols
from ingest.validation.nominals import as_measured, by_newest_revision
from ingest.validation.places import with_named_places
from ingest.validation.plausibility import PLAUSIBILITY_RULES
from ingest.validation.row_rules import (
    Catalogue,
    duplicate_rules,
    find_problems,
    known_part_rule,
    part_rules,
    spelling_rules,
)
from ingest.validation.superseded import not_read_back
from ingest.validation.typed_columns import parse_columns
from ingest.validation.uncalculated import are_undrawn, hold_blanks, hold_places
from schemas.characteristics import CHARACTERISTICS
from schemas.columns import Array, codes, is_text, number_groups, per_text, sort_key
from schemas.frames.readings import DTYPES, GEAR_KEY, RowRule
from schemas.problems import InputError, Problem, tidy
from schemas.spelling import parse_label

_CLOCKS_MAY_DIFFER = timedelta(minutes=10)
_COLUMNS = ["gear", *(x for x in DTYPES if x not in GEAR_KEY), "timing", "utc_offset", "basis"]


@dataclass(frozen=True)
class CleanFile:
    name: str
    gears: pd.DataFrame  # part, batch and serial, in order of appearance
    # As they were measured: the other columns of `schemas.frames.readings`, and `gear`, a position in
    # `gears`.
    readings: pd.DataFrame
    shown: pd.DataFrame  # the same, as the parts' newest revisions understand them
    format: str
    # All that shaped the reading besides the bytes. The same bytes and options are one upload.
    options: Mapping[str, Any]
    warnings: tuple[Problem, ...]
    # The names that its profile has an entry for, and whether that is to ignore them.
    profiled: Mapping[str, bool] = field(default_factory=dict)
    # The lines of each reading that has no time of day and is given twice.
    given_twice: Sequence[tuple[int, int]] = ()
    traces: Mapping[int, Sequence[Trace]] = field(default_factory=dict)  # as in `RawReadings`
    formed_batches: Collection[str] = ()  # that its profile made from dates
    has_unique_serials: bool | None = None


def clean_file(
    source: SourceFile,
    options: ReadOptions,
    parts: Catalogue | None,
    profiles: Mapping[str, Profile] | None = None,
) -> CleanFile:
    """With no `parts`, the rules that need a part's definition are left out."""
    try:
        options.check()
        features = general_features(parts or {})
        profiled_options = with_profiles(options, profiles or {}, features)
        raw, filled = read_mapped(source, replace(profiled_options, parts=parts or {}))
        hold_places(raw, features)
        filled.check()
        gears, readings, shown, twice = _clean(raw, filled, parts)
    except InputError as error:
        raise InputError(tidy(error.problems, source.name)) from None
    shaped_by = options.given()
    profiled = {}
    if profiles and raw.profile:
        entries = profiles[raw.profile].columns.items()
        profiled = {parse_label(name).characteristic: entry == IGNORE for name, entry in entries}
        shaped_by |= {"profile": profiles[raw.profile].to_dict(), "from_name": raw.from_name}
    warnings = [*raw.warnings, *_other_geometry(raw, gears, parts or {}), *marked_serials(gears)]
    named = tuple(tidy(warnings, source.name))
    file = CleanFile(
        source.name, gears, readings, shown, raw.format, shaped_by, named, profiled, twice
    )
    is_unique = profiles[raw.profile].has_unique_serials if profiles and raw.profile else None
    return replace(
        file, traces=raw.traces, formed_batches=raw.formed_batches, has_unique_serials=is_unique
    )


def _other_geometry(raw: RawReadings, gears: pd.DataFrame, parts: Catalogue) -> Iterator[Problem]:
    """A file that describes its gear may show that it belongs to another part."""
    for part in parts.keys() & set(gears.part.cat.categories):
        for key, in_file in raw.geometry.items():
            defined = getattr(parts[part].definition, key, None)
            if defined is not None and abs(abs(float(defined)) - abs(in_file)) > 0.01:
                sizes = {"part": part, "key": key, "in_file": in_file, "defined": defined}
                yield Problem("readings.other_geometry", sizes)


def _clean(
    raw: RawReadings, options: ReadOptions, parts: Catalogue | None
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame, list[tuple[int, int]]]:
    identify(raw, options)
    read_curves(raw, options, parts, general_features(parts or {}))
    if is_text(raw.frame.value, "").all():
        raise InputError(raw.problems or [Problem("readings.no_readings")])
    absent = [name for name in (*GEAR_KEY, "characteristic") if is_text(raw.frame[name], "").all()]
    # Without parts the readings are only shown, and a file need not say whose they are.
    problems = [
        Problem(f"readings.no_{name}")
        for name in absent
        if parts is not None or name not in GEAR_KEY
    ]

    may_be_blank = [*absent, *(GEAR_KEY if parts is None else ())]
    frame = parse_columns(raw.frame, options, general_features(parts or {}))
    frame = with_named_places(frame, parts or {})
    frame["gear"], first_rows = number_groups(*(codes(frame[name]) for name in GEAR_KEY))
    gears = frame[list(GEAR_KEY)].iloc[first_rows].reset_index(drop=True)
    found, sound = find_problems(raw, frame, [*spelling_rules(may_be_blank), _case_rule(raw)])
    problems += found

    rules = [*PLAUSIBILITY_RULES, *duplicate_rules(raw)]
    measured = as_measured(raw, frame, options, parts or {})
    if parts is not None:
        measured = hold_blanks(raw, measured)
        problems += _unknown_parts(raw, frame, first_rows, parts)
        rules += part_rules(parts)
    frame = by_newest_revision(raw, measured, parts or {})
    is_converted = frame is not measured
    is_spare = sound & are_undrawn(raw, frame, parts or {})
    frame = _read_back(raw, _rows(frame, sound & frame.has_value.to_numpy() & ~is_spare))
    frame["twin"] = _twins(frame)
    # With no serials every row looks like a repeat of the first; saying so would only confuse.
    problems += [
        problem
        for problem in find_problems(raw, frame, rules, is_typed=True)[0]
        if not ("serial" in absent and problem.code.startswith("readings.conflict"))
    ]
    if problems := raw.problems + problems:
        raise InputError(problems)

    repeats = (frame.twin.to_numpy() != np.arange(len(frame))) & ("serial" not in absent)
    raw.warnings += _warnings(frame, repeats)
    line, again = frame.line.to_numpy(), repeats & (frame.timing.to_numpy() != 0)
    twice = list(zip(line[frame.twin.to_numpy()[again]], line[again], strict=True))
    shown = _rows(frame[_COLUMNS], ~repeats).reset_index(drop=True)
    if not (is_converted or is_spare.any()):
        return gears, shown, shown, twice
    return gears, _to_store(measured, frame, repeats, is_spare), shown, twice


def _to_store(
    measured: pd.DataFrame, valid: pd.DataFrame, repeats: Array, is_spare: Array
) -> pd.DataFrame:
    """The rows of `valid` as they were measured, and the blanks that no drawing limits yet.

    A size and its deviation repeat each other only under one nominal, so both are kept.
    """
    rows = measured.index.get_indexer(valid.index)
    twins = rows[valid.twin.to_numpy()]
    for column in (measured.value.to_numpy(), codes(measured.basis)):
        repeats = repeats & (column[rows] == column[twins])
    is_kept = is_spare.copy()
    is_kept[rows[~repeats]] = True
    return _rows(measured[_COLUMNS], is_kept).reset_index(drop=True)


def _read_back(raw: RawReadings, frame: pd.DataFrame) -> pd.DataFrame:
    """The rows to take, if the file is an export of gearqa."""
    if raw.export_marks is None:
        return frame
    if (left_out := not_read_back(frame, raw.export_marks)).any():
        raw.warnings.append(_at_first("readings.superseded_left_out", frame, left_out))
    frame = _rows(frame, ~left_out)
    # Failures from two uploads may both stand, with one time. That is no conflict.
    return frame.assign(repeat=frame.value, is_exported=True)


def general_features(parts: Catalogue) -> set[str]:
    return {key for part in parts.values() for key in part.definition.limits} - set(CHARACTERISTICS)


def _rows(frame: pd.DataFrame, kept: Array) -> pd.DataFrame:
    return frame if kept.all() else frame[kept]


def _case_rule(raw: RawReadings) -> RowRule:
    doubtful = doubtful_symbols(raw)
    broken = per_text(raw.frame.characteristic, doubtful.__contains__)
    return RowRule("readings.case_lost", "characteristic", lambda frame: broken)


def _unknown_parts(
    raw: RawReadings, frame: pd.DataFrame, gear_rows: Array, parts: Catalogue
) -> list[Problem]:
    """Once for each part, at its first line."""
    if all(part in parts for part in frame.part.cat.categories):
        return []
    first_rows = gear_rows[number_groups(codes(frame.part)[gear_rows])[1]]
    return find_problems(raw, frame.iloc[first_rows], [known_part_rule(parts)])[0]


def _twins(frame: pd.DataFrame) -> Array:
    key = sort_key(
        frame.gear.to_numpy(),
        codes(frame.characteristic),
        codes(frame.flank),
        codes(frame.section),
        frame.tooth.to_numpy(),
        frame.measured_at.to_numpy().view(np.int64),
        frame.utc_offset.to_numpy(),
        *([frame.repeat.to_numpy()] if "repeat" in frame else []),
    )
    ordered = np.sort(key)
    if not (ordered[1:] == ordered[:-1]).any():
        return np.arange(len(frame), dtype=np.int32)
    group, first_rows = number_groups(key)
    return first_rows[group]


def _warnings(frame: pd.DataFrame, repeats: Array) -> Iterator[Problem]:
    soon = np.datetime64(datetime.now() + _CLOCKS_MAY_DIFFER)
    for code, rows in (
        ("readings.repeated", repeats),
        ("readings.in_future", frame.measured_at.to_numpy() > soon),
    ):
        if rows.any():
            yield _at_first(code, frame, rows)


def _at_first(code: str, frame: pd.DataFrame, rows: Array) -> Problem:
    line = int(frame.line.to_numpy()[rows][0])
    return Problem(code, line=line or None, more=int(rows.sum()) - 1)
