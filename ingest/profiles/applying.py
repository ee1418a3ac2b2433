"""Reading a file of any format through its profile."""

import re
from collections.abc import Collection, Mapping
from decimal import Decimal

import numpy as np
import pandas as pd

from ingest.options import ReadOptions
from ingest.profiles.dated_batches import form_batches
from ingest.profiles.profile import IGNORE, Measured, Profile, ProfiledOptions, is_deviation
from ingest.raw import ORIGIN, RawReadings
from ingest.readers import read_raw
from ingest.source import SourceFile
from ingest.text.numbers import as_decimal
from schemas.characteristics import MEASURED_AS_SIZES
from schemas.columns import categorical, codes, constant, is_text, map_text, per_text, where_text
from schemas.problems import Problem, refusal
from schemas.spelling import feature_key, parse_label, split_unit


def with_profiles(
    options: ReadOptions, profiles: Mapping[str, Profile], features: Collection[str] = ()
) -> ProfiledOptions:
    if options.profile:
        if options.profile not in profiles:
            raise refusal(
                "profiles.unknown", name=options.profile, known=", ".join(profiles) or "—"
            )
        options = profiles[options.profile].defaults_for(options)
    return ProfiledOptions(**vars(options), profiles=profiles, features=features)


def read_mapped(source: SourceFile, options: ProfiledOptions) -> tuple[RawReadings, ReadOptions]:
    """The raw readings, and the options with the profile's settings filled in."""
    raw = read_raw(source, options)
    raw.profile = raw.profile or options.choose(set(raw.frame.characteristic.cat.categories)) or ""
    if not raw.profile:
        return raw, options
    profile = options.profiles[raw.profile]
    _map_names(raw, profile)
    named = profile.name_pattern().fullmatch(source.name)
    if named is None:
        raw.problems.append(Problem("profiles.name_differs", {"pattern": profile.file_name}))
    raw.from_name = named.groupdict() if named else {}
    for name, text in [*raw.from_name.items(), *profile.constants.items()]:
        raw.frame[name] = map_text(raw.frame[name], lambda own, text=text: own or text)  # type: ignore[misc]
    if patterns := profile.serial_patterns():
        raw.frame["serial"] = map_text(raw.frame.serial, lambda text: _rewritten(text, patterns))
    filled = profile.defaults_for(options)
    if profile.batch_by and not options.batch and len(raw.frame):
        form_batches(raw, profile, filled.date_order)
    return raw, filled


def _rewritten(serial: str, patterns: list[re.Pattern[str]]) -> str:
    return next((found["serial"] for each in patterns if (found := each.fullmatch(serial))), serial)


def _map_names(raw: RawReadings, profile: Profile) -> None:
    frame = raw.frame
    labels = frame.characteristic
    entries = {label: profile.entry(label) for label in labels.cat.categories}
    for label, entry in entries.items():
        if isinstance(entry, Measured) and entry.holds:
            frame = _converted(raw, frame, label, entry)

    def mapped(label: str) -> str:
        entry = entries[label]
        meaning = profile.meaning(label) or label
        unit = (entry.unit if isinstance(entry, Measured) else None) or split_unit(label)[1]
        return (
            f"{meaning} [{unit}]" if entry and unit and not parse_label(meaning).unit else meaning
        )

    ignored = per_text(labels, lambda label: entries[label] == IGNORE)
    blank = categorical(np.zeros(len(frame), np.int8), [""])
    raw.frame = frame.assign(
        characteristic=map_text(labels, mapped), value=where_text(ignored, blank, frame.value.array)
    )
    raw.blank_lines = set(raw.blank_lines) - set(frame.line[ignored]) if raw.blank_lines else ()
    raw.nominals = {
        feature_key(each.characteristic): each.nominal
        for each in entries.values()
        if isinstance(each, Measured) and each.nominal
    }
    # These were named by a person, and do not depend on the file's letter case.
    raw.settled = {mapped(label) for label, entry in entries.items() if entry}


def _converted(raw: RawReadings, frame: pd.DataFrame, label: str, entry: Measured) -> pd.DataFrame:
    """Gear characteristics are read as deviations, and general features as sizes."""
    key = parse_label(entry.characteristic).characteristic
    rows = is_text(frame.characteristic, label)
    nominal = _nominal(raw, label, entry)
    if nominal and key in MEASURED_AS_SIZES:
        others = frame[ORIGIN].array if ORIGIN in frame else constant("", len(frame))
        frame = frame.assign(origin=where_text(rows, constant(f"{nominal:f}", len(frame)), others))
    if is_deviation(key) == (entry.holds == "deviation"):
        return frame
    if nominal is None:
        raise refusal("profiles.needs_nominal", name=label)
    shift = -nominal if is_deviation(key) else nominal
    numbers = [(text, as_decimal(text, "point")) for text in frame.value.cat.categories]
    shifted = [text if number is None else f"{number + shift:f}" for text, number in numbers]
    values = where_text(rows, categorical(codes(frame.value), shifted), frame.value.array)
    return frame.assign(value=values)


def _nominal(raw: RawReadings, label: str, entry: Measured) -> Decimal | None:
    """The profile's own, or else the file's, if that gives just one."""
    if entry.nominal is not None:
        return entry.nominal
    in_file = {each.nominal for (_, name), each in raw.features.items() if name == label} - {None}
    return Decimal(str(in_file.pop())) if len(in_file) == 1 else None
