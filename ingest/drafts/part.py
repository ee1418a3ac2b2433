"""A part definition from whatever geometry and limits a measurement file holds."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import tomli_w

from acceptance.parts.drawing import Place
from ingest.options import ReadOptions
from ingest.profiles.applying import read_mapped, with_profiles
from ingest.profiles.profile import IGNORE, Measured, Profile, is_deviation
from ingest.raw import Feature, RawReadings
from ingest.source import SourceFile
from ingest.validation.typed_columns import parse_columns
from schemas.characteristics import CHARACTERISTICS, LEFT, RIGHT, is_per_flank
from schemas.messages import say
from schemas.problems import InputError, tidy
from schemas.spelling import parse_label
from schemas.units import MICROMETRE, dimension, scale


def draft_parts(
    source: SourceFile, options: ReadOptions, *, profiles: Mapping[str, Profile] | None = None
) -> str:
    parts = {
        name or "PART": table
        for name, table in drafted_definitions(source, options, profiles or {}).items()
    }
    return f"# {say('formats.draft_help')}\n{tomli_w.dumps({'parts': parts})}"


def drafted_definitions(
    source: SourceFile, options: ReadOptions, profiles: Mapping[str, Profile]
) -> dict[str, dict[str, Any]]:
    """By part, which is "" where neither the file nor the options name one."""
    try:
        options.check()
        raw, options = read_mapped(source, with_profiles(options, profiles))
    except InputError as error:
        raise InputError(tidy(error.problems, source.name)) from None
    geometry = {key: int(size) if size.is_integer() else size for key, size in raw.geometry.items()}
    named = list(raw.frame.part.unique())
    held = _teeth_held(raw, options)
    parts: dict[str, Any] = {}
    for part in named:
        features = _features(raw, part, profiles.get(raw.profile, Profile()), options.unit)
        name = options.part if options.part and (len(named) == 1 or not part) else part
        parts[name] = geometry | _demands(features, held.get(part, {}))
    return parts


def _teeth_held(raw: RawReadings, options: ReadOptions) -> dict[str, dict[str, dict[Place, int]]]:
    """Count the numbered teeth of the best-measured gear, by part, characteristic and place."""
    frame = parse_columns(raw.frame, options, {}).assign(part=raw.frame.part)
    frame = frame[frame.has_value]
    series = ["part", "characteristic", "flank", "section"]
    frame = frame.assign(tooth=frame.tooth.where(frame.tooth > 0))
    of_gears = frame.groupby([*series, "batch", "serial"], observed=True).tooth.nunique()
    most = of_gears.groupby(series, observed=True).max().reset_index()
    held: dict[str, dict[str, dict[Place, int]]] = {}
    for part, key, flank, section, teeth in most.to_numpy().tolist():
        held.setdefault(part, {}).setdefault(key, {})[flank, section] = teeth
    return held


def _demands(
    features: Mapping[str, Mapping[Place, Feature]], held: Mapping[str, Mapping[Place, int]]
) -> dict[str, Any]:
    """Return the keys that hold a gear to the file's limits, and to all that the file measured."""
    keys: dict[str, Any] = {}
    flanks = [
        {flank for flank, _ in places}
        for key, places in held.items()
        if is_per_flank(key) and key not in features
    ]
    # What the file does not limit is left to a standard, which would be content with one flank.
    limits_flanks = any(map(is_per_flank, features))
    if flanks and not limits_flanks and all(each == {LEFT, RIGHT} for each in flanks):
        keys["require_flanks"] = [LEFT, RIGHT]
    if features.keys() & CHARACTERISTICS.keys():
        keys["require"] = list(features)  # so that they stay required once a standard is added
    if features:
        keys["limits"] = {
            key: _by_place(key, places, held.get(key, {})) for key, places in features.items()
        }
    return keys


def _features(
    raw: RawReadings, part: str, profile: Profile, unit: str | None
) -> dict[str, dict[Place, Feature]]:
    """Collect the file's limits, by characteristic and place."""
    found: dict[str, dict[Place, Feature]] = {}
    for (owner, name), feature in raw.features.items():
        entry = profile.entry(name)
        # Values that the profile converts no longer go with the file's limits.
        is_converted = isinstance(entry, Measured) and entry.holds
        is_limited = feature.min is not None or feature.max is not None
        if owner in (part, "") and is_limited and entry != IGNORE and not is_converted:
            label = parse_label(profile.meaning(name) or name)
            mapped_unit = entry.unit if isinstance(entry, Measured) else None
            limited = replace(
                feature, unit=feature.unit or mapped_unit or parse_label(name).unit or unit or ""
            )
            places = found.setdefault(label.characteristic, {})
            place = (label.flank, label.section)
            places[place] = limited.within(places.get(place, limited))
    return found


def _by_place(
    key: str, features: Mapping[Place, Feature], held: Mapping[Place, int]
) -> dict[str, Any]:
    """Write a characteristic's limit by flank."""
    by_flank: dict[str, dict[str, dict[str, Any]]] = {}
    # A table may name the flank or the section in a column, apart from the limit's own label.
    unheld = [place for place in features if not any(_covers(place, each) for each in held)]
    for flank, section in (*held, *unheld):
        covering = [place for place in features if _covers(place, (flank, section))]
        if covering:
            limit = _sides(key, features[max(covering)], bool(flank))
            if (teeth := held.get((flank, section), 0)) > 1:
                limit["least_teeth"] = teeth
            by_flank.setdefault(flank, {})[section] = limit
    table: dict[str, Any] = {}
    for flank, sections in sorted(by_flank.items()):
        limit = _by_section(sections)
        table |= {flank: limit} if flank else limit
    return table


def _covers(limited: Place, measured: Place) -> bool:
    return all(named in ("", found) for named, found in zip(limited, measured, strict=True))


def _by_section(sections: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """Write one limit that requires its sections, or one for each where they differ."""
    first = next(iter(sections.values()))
    named = {section: limit for section, limit in sections.items() if section}
    if not named:
        return first
    if all(limit == first for limit in sections.values()):
        return first | {"require_sections": list(named)}
    outer = sections.get("", {})
    if "least_teeth" in outer:  # which a section on one tooth must not inherit
        named = {section: {"least_teeth": 1} | limit for section, limit in named.items()}
    return outer | {"sections": named}


def _sides(key: str, feature: Feature, in_micrometres: bool) -> dict[str, Any]:
    """Write the file's sides. Drawings give a flank's deviations in µm, whatever a machine does."""
    converts = in_micrometres and is_deviation(key) and dimension(feature.unit) == "length"
    factor = scale(feature.unit) / scale(MICROMETRE) if converts else 1
    decimals = 6 if converts else max(6, math.ceil(math.log10(scale(feature.unit))))
    sides = {"min": feature.min, "max": feature.max}
    limit: dict[str, Any] = {
        name: round(side * factor, decimals) for name, side in sides.items() if side is not None
    }
    return limit | ({"unit": feature.unit} if feature.unit and not converts else {})
