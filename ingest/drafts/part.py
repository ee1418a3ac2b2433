"""A part definition from whatever geometry and limits a measurement file holds."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import tomli_w

from ingest.options import ReadOptions
from ingest.profiles.applying import read_mapped, with_profiles
from ingest.profiles.profile import IGNORE, Measured, Profile, is_deviation
from ingest.raw import Feature, RawReadings
from ingest.source import SourceFile
from schemas.characteristics import Sign, sign_of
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
    parts: dict[str, Any] = {}
    for part in named:
        limits = _limits(raw, part, profiles.get(raw.profile, Profile()), options.unit)
        name = options.part if options.part and (len(named) == 1 or not part) else part
        parts[name] = geometry | ({"limits": limits} if limits else {})
    return parts


def _limits(raw: RawReadings, part: str, profile: Profile, unit: str | None) -> dict[str, Any]:
    found: dict[str, dict[tuple[str, str], Feature]] = {}
    for (owner, name), feature in raw.features.items():
        entry = profile.entry(name)
        # Values that the profile converts no longer go with the file's limits.
        is_converted = isinstance(entry, Measured) and entry.holds
        is_limited = feature.min is not None or feature.max is not None
        if owner in (part, "") and is_limited and entry != IGNORE and not is_converted:
            label = parse_label(profile.meaning(name) or name)
            mapped_unit = entry.unit if isinstance(entry, Measured) else None
            own = replace(
                feature, unit=feature.unit or mapped_unit or parse_label(name).unit or unit or ""
            )
            places = found.setdefault(label.characteristic, {})
            places[label.flank, label.section] = own.within(
                places.get((label.flank, label.section), own)
            )
    return {key: _by_place(key, places) for key, places in found.items()}


def _by_place(key: str, places: Mapping[tuple[str, str], Feature]) -> dict[str, Any]:
    """By flank; and by section only where a flank's sections differ."""
    table: dict[str, Any] = {}
    for flank in sorted({flank for flank, _ in places}):
        own = {
            section: _sides(key, x, bool(flank))
            for (at, section), x in places.items()
            if at == flank
        }
        first = next(iter(own.values()))
        if any(each != first for each in own.values()):
            first = own.pop("", {}) | {"sections": own}
        table |= {flank: first} if flank else first
    return table


def _sides(key: str, feature: Feature, in_micrometres: bool) -> dict[str, Any]:
    """Drawings give a flank's deviations in µm, whatever the machine writes."""
    converts = in_micrometres and is_deviation(key) and dimension(feature.unit) == "length"
    factor = scale(feature.unit) / scale(MICROMETRE) if converts else 1
    # A machine writes the tolerance of a magnitude as 0 to its limit.
    is_magnitude = in_micrometres and feature.min == 0 and sign_of(key) is not Sign.SIGNED
    sides = {"min": None if is_magnitude and feature.max else feature.min, "max": feature.max}
    limit: dict[str, Any] = {k: round(v * factor, 6) for k, v in sides.items() if v is not None}
    return limit | ({"unit": feature.unit} if feature.unit and not converts else {})
