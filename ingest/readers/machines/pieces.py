"""From the values that a machine wrote to raw readings: whose each one is, and at what position."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import pandas as pd

from ingest.options import ReadOptions
from ingest.profiles.profile import Profile, ProfiledOptions
from ingest.raw import ORIGIN, Feature, RawReadings, frame_from_rows
from ingest.readers.machines.items import Item, as_feature, is_namesake, labels_of, origin_of
from ingest.readers.machines.lines import number_in
from ingest.source import SourceFile
from ingest.text.numbers import plain_number
from schemas.columns import categorical
from schemas.problems import Problem
from schemas.spelling import parse_label

STAND_IN = "[0-9a-f]{8}-.*"  # the serial of a piece that has none
_MOST_NAMES = 30


class Piece(NamedTuple):
    """One run of the machine on one piece. `place` tells it from the file's other pieces."""

    place: str
    serial: str = ""
    batch: str = ""
    measured_at: str = ""
    machine: str = ""
    operator: str = ""


class Value(NamedTuple):
    line: int
    piece: Piece
    item: Item
    text: str  # empty for a placeholder, which still names its gear


def raw_readings(
    format: str, values: Sequence[Value], source: SourceFile, options: ReadOptions
) -> RawReadings:
    """A piece with no serial is named after the bytes of `source`."""
    items = list(dict.fromkeys(value.item for value in values))
    profile_name, profile = profile_for(items, options)
    labels = labels_of(items, profile)
    origins = {item: origin_of(item, labels[item], profile) for item in items}
    stand_ins = _stand_ins(values, source, options, profile)
    rows = []
    for (line, piece, item, text), tooth in zip(values, _teeth(values, labels), strict=True):
        size = number_in(text) if origins[item] else None
        texts = piece._asdict() | {
            "part": item.part,
            "serial": piece.serial or stand_ins.get(piece.place, ""),
            "characteristic": labels[item],
            "flank": item.flank,
            "tooth": tooth,
            "value": plain_number(text, None) if size is None else f"{size - origins[item]:f}",
            "unit": item.unit,
        }
        rows.append((line, texts))

    features: dict[tuple[str, str], Feature] = {}
    for item in items:
        own = item.feature(origins[item])
        features[item.part, labels[item]] = own.within(features.get((item.part, labels[item]), own))
    raw = RawReadings(frame_from_rows(rows), format, features=features, profile=profile_name)
    if any(origins.values()):
        raw.frame[ORIGIN] = _origin_column(values, labels, origins)
    blanks = naming("no_value", (labels[value.item] for value in values if not value.text))
    (raw.warnings if any(value.text for value in values) else raw.problems).extend(blanks)
    namesakes = (labels[item] for item in items if is_namesake(item, profile))
    raw.warnings += naming("namesakes", (name for name in namesakes if not profile.entry(name)))
    if stand_ins:
        raw.warnings.append(
            Problem("formats.no_serials", {"first": next(iter(stand_ins.values()))})
        )
    return raw


def _origin_column(
    values: Sequence[Value], labels: dict[Item, str], origins: dict[Item, Decimal]
) -> pd.Categorical:
    """A deviation that is given beside its size is from the same nominal."""
    shared = {(x.part, labels[x], x.unit): origin for x, origin in origins.items() if origin}
    items = (value.item for value in values)
    found = [origins[x] or shared.get((x.part, labels[x], x.unit)) for x in items]
    return categorical(np.arange(len(found)), [f"{each:f}" if each else "" for each in found])


def naming(code: str, names: Iterable[str]) -> list[Problem]:
    """One problem that lists the names, if there are any."""
    distinct = list(dict.fromkeys(filter(None, names)))
    listed = {"names": ", ".join(distinct[:_MOST_NAMES])}
    more = max(0, len(distinct) - _MOST_NAMES)
    return [Problem(f"formats.{code}", listed, more=more)] if distinct else []


def profile_for(items: Sequence[Item], options: ReadOptions) -> tuple[str, Profile]:
    names = {name for item in items for name in (item.name, item.written, as_feature(item.name))}
    if isinstance(options, ProfiledOptions) and (name := options.choose(names)):
        return name, options.profiles[name]
    return "", Profile()


def _stand_ins(
    values: Sequence[Value], source: SourceFile, options: ReadOptions, profile: Profile
) -> dict[str, str]:
    """Serials for pieces with none. They come from the bytes, so no other file's piece has them."""
    places = dict.fromkeys(value.piece.place for value in values if not value.piece.serial)
    is_given = options.serial or "{serial}" in (profile.file_name or "")
    if is_given and len({value.piece.place for value in values}) == 1:
        return {}
    data = b"".join(file.data for file in (source, *source.companions))
    prefix = hashlib.sha256(data).hexdigest()[:8]
    return {place: f"{prefix}-{place}" for place in places}


def _teeth(values: Sequence[Value], labels: dict[Item, str]) -> list[str]:
    """Several values under one name on one piece become positions 1 to n, so the worst counts.

    An item's value at a later time takes the same position again: it is a re-measurement.
    """
    unnumbered = {
        item
        for item, label in labels.items()
        if item.tooth is None and not parse_label(label).tooth
    }
    repeats = Counter[tuple[object, ...]]()
    slots: dict[tuple[str, ...], dict[tuple[Item, int], int]] = defaultdict(dict)
    positions = []
    for _, piece, item, _ in values:
        whose = (item.part, piece.batch, piece.serial, "" if piece.serial else piece.place)
        own: dict[tuple[Item, int], int] = {}
        position = 0
        if item in unnumbered:
            moment = (whose, item, piece.measured_at)
            repeats[moment] += 1
            own = slots[*whose, labels[item], item.flank]
            position = own.setdefault((item, repeats[moment]), len(own) + 1)
        positions.append((own, position))
    return [
        str(position) if len(own) > 1 else value.item.tooth or ""
        for value, (own, position) in zip(values, positions, strict=True)
    ]
