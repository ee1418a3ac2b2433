"""A part definition from whatever geometry and limits a measurement file holds."""

from typing import Any

import tomli_w

from ingest.options import ReadOptions
from ingest.readers import read_raw
from ingest.source import SourceFile
from schemas.messages import say
from schemas.problems import InputError, tidy
from schemas.spelling import parse_label


def draft_parts(source: SourceFile, options: ReadOptions) -> str:
    try:
        raw = read_raw(source, options)
    except InputError as error:
        raise InputError(tidy(error.problems, source.name)) from None
    geometry = {key: int(size) if size.is_integer() else size for key, size in raw.geometry.items()}
    parts: dict[str, Any] = {}
    for part in raw.frame.part.unique():
        limits = {}
        for (owner, name), feature in raw.features.items():
            label = parse_label(name)
            sides = {"min": feature.min, "max": feature.max}
            limit: dict[str, Any] = {k: round(v, 6) for k, v in sides.items() if v is not None}
            if owner == part and limit:
                unit = feature.unit or label.unit
                limits[label.characteristic] = limit | ({"unit": unit} if unit else {})
        parts[options.part or part or "PART"] = geometry | ({"limits": limits} if limits else {})
    return f"# {say('formats.draft_help')}\n{tomli_w.dumps({'parts': parts})}"
