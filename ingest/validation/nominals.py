"""Sizes are kept as they were measured, each with the nominal that its file gave for it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from acceptance.judging.features import match_features
from acceptance.judging.rules import margin_to
from acceptance.judging.sizes import convert_sizes, may_be_size, nominal_of
from acceptance.parts.loose_limits import is_near_zero
from ingest.options import ReadOptions
from ingest.raw import CURVE_TEETH, ORIGIN, RawReadings
from ingest.validation.plausibility import too_fine_for_micrometres
from ingest.validation.row_rules import Catalogue
from ingest.validation.typed_columns import parse_columns
from schemas.bases import Basis
from schemas.characteristics import CHARACTERISTICS, MEASURED_AS_SIZES, SIZES
from schemas.columns import (
    Array,
    categorical,
    codes,
    constant,
    is_text,
    number_groups,
    per_text,
    where_text,
)
from schemas.problems import Problem
from schemas.spelling import feature_key
from schemas.units import UNSTATED, to_scaled

# A smaller nominal is no size of a gear, but a target for its deviation.
_LEAST_SIZE = to_scaled(0.1, "mm")


def as_measured(
    raw: RawReadings, frame: pd.DataFrame, options: ReadOptions, parts: Catalogue
) -> pd.DataFrame:
    """The readings as they are stored, with their `basis`.

    `frame` has typed columns, and the rows of `raw.frame`.
    """
    frame = _named_as_limited(frame, parts)
    names = frame.characteristic
    too_fine = too_fine_for_micrometres(frame)
    has_sizes = any(map(may_be_size, names.cat.categories))
    if not (has_sizes or CURVE_TEETH in frame or too_fine.any()):
        return frame.assign(basis=constant("", len(frame)))
    is_deviation = per_text(names, MEASURED_AS_SIZES.__contains__)
    origin = _origins(raw, frame, options, is_deviation)
    by_profile = per_text(names, lambda name: _profile_nominal(raw, name), np.int64)
    terms = (
        origin + by_profile,
        np.asarray(frame.get(CURVE_TEETH, np.zeros(len(frame), np.int16))),
        is_deviation & ~frame.unit_stated.to_numpy(),
        too_fine,
    )
    group, firsts = number_groups(*terms)
    texts = [Basis(*(int(term[row]) for term in terms)).text() for row in firsts]
    return frame.assign(value=frame.value + origin, basis=categorical(group, texts))


def by_newest_revision(raw: RawReadings, measured: pd.DataFrame, parts: Catalogue) -> pd.DataFrame:
    """The readings as a new gear would be judged, which is how they are validated and shown."""
    known = [parts.get(part) for part in measured.part.cat.categories]
    frame, unclear = convert_sizes(measured, codes(measured.part), known)
    unclear = unclear[frame.has_value.to_numpy()[unclear]]
    for line in frame.line.to_numpy()[unclear[:1]]:
        raw.problems.append(Problem("readings.size_or_deviation", line=int(line)))
    raw.warnings += [*_other_nominals(frame, parts), *_extremes_beyond(raw, frame, parts)]
    return frame


def _named_as_limited(frame: pd.DataFrame, parts: Catalogue) -> pd.DataFrame:
    """General features take their part's spelling, but keep the lack of a unit."""
    if not parts:
        return frame
    known = [parts.get(part) for part in frame.part.cat.categories]
    matched = match_features(frame, codes(frame.part), known)
    if matched is frame:
        return frame
    is_general = ~per_text(matched.characteristic, CHARACTERISTICS.__contains__)
    lacks_unit = is_general & is_text(frame.unit, UNSTATED)
    return matched.assign(
        unit=where_text(lacks_unit, frame.unit.array, matched.unit.array),
        value=np.where(lacks_unit, frame.value, matched.value),
    )


def _origins(
    raw: RawReadings, frame: pd.DataFrame, options: ReadOptions, is_deviation: Array
) -> Array:
    """For each reading, the nominal that its reader took from it, as a scaled integer; or 0."""
    origins = np.zeros(len(frame), np.int64)
    if ORIGIN in frame:
        rows = is_deviation & ~is_text(frame[ORIGIN], "") & frame.has_value.to_numpy()
        texts = raw.frame[rows]
        # It has the unit of its value, and so is parsed as one.
        origins[rows] = parse_columns(texts.assign(value=texts[ORIGIN]), options).value
    return np.where(origins >= _LEAST_SIZE, origins, 0)


def _profile_nominal(raw: RawReadings, name: str) -> int:
    key = feature_key(name)
    return to_scaled(raw.nominals.get(key, 0), "mm") if key in SIZES else 0


def _other_nominals(frame: pd.DataFrame, parts: Catalogue) -> Iterator[Problem]:
    if not any(Basis.parse(text).nominal for text in frame.basis.cat.categories):
        return
    kinds = frame[["part", "characteristic", "basis"]].drop_duplicates()
    for part, key, basis in kinds.itertuples(index=False):
        in_file = Basis.parse(basis).nominal
        defined = nominal_of(parts.get(part), key)
        if key in MEASURED_AS_SIZES and in_file and defined and in_file != defined:
            sizes = {"part": part, "key": key, "in_file": in_file / 1e6, "defined": defined / 1e6}
            yield Problem("readings.other_nominal", sizes)


def _extremes_beyond(raw: RawReadings, frame: pd.DataFrame, parts: Catalogue) -> Iterator[Problem]:
    """Only the mean of a diameter is judged, but its extremes may leave the limits."""
    if not raw.extremes:
        return
    for part in parts.keys() & set(frame.part.cat.categories):
        for limit in parts[part].limits:
            name = limit.characteristic
            origin = _profile_nominal(raw, name) if is_near_zero(limit) else 0
            for size in raw.extremes.get(feature_key(name), ()):
                if margin_to(limit, np.array(to_scaled(size, "mm") - origin)) < 0:
                    names = {"part": part, "key": name, "size": size}
                    yield Problem("readings.extreme_beyond", names)
