"""A part definition from whatever geometry and limits a measurement file holds."""

from collections.abc import Mapping
from typing import Any

import tomli_w

from ingest.options import ReadOptions
from ingest.profiles.applying import read_mapped, with_profiles
from ingest.profiles.profile import IGNORE, Measured, Profile
from ingest.raw import RawReadings
from ingest.source import SourceFile
from schemas.messages import say
from schemas.problems import InputError, tidy
from schemas.spelling import parse_label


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
    limits = {}
    for (owner, name), feature in raw.features.items():
        entry = profile.entry(name)
        # Values that the profile converts no longer go with the file's limits.
        is_converted = isinstance(entry, Measured) and entry.holds
        sides = {"min": feature.min, "max": feature.max}
        limit: dict[str, Any] = {k: round(v, 6) for k, v in sides.items() if v is not None}
        if owner in (part, "") and limit and entry != IGNORE and not is_converted:
            label = parse_label(profile.meaning(name) or name)
            mapped_unit = entry.unit if isinstance(entry, Measured) else None
            own_unit = feature.unit or mapped_unit or parse_label(name).unit or unit
            limits[label.characteristic] = limit | ({"unit": own_unit} if own_unit else {})
    return limits
