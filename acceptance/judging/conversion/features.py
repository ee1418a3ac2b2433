"""General features, such as a bore, take their spelling and their default unit from the part."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from acceptance.parts import editions
from acceptance.parts.limits import Limit
from acceptance.parts.specification import Specification
from schemas.characteristics import CHARACTERISTICS
from schemas.columns import Positions, categorical, codes, number_groups, per_text
from schemas.placeholders.columns import are_values
from schemas.placeholders.kinds import MISFITS, Kind
from schemas.spelling import Label, feature_key, parse_label, plain_section
from schemas.units import UNSTATED, dimension, scale, to_scaled

# A feature, its diameter in mm, and perhaps its fit: `Bore Ø35 H7`.
_WITH_DIAMETER = re.compile(
    r"(?P<feature>.+?) ?[Øø⌀∅] ?(?P<size>[0-9]{1,5}(?:[.,][0-9]{1,4})?)"
    r"(?: ?[A-Za-z]{1,2}[0-9]{1,2})?"
)
_LIMITS_FROM_SIZE = 0.005  # as a share of the size; a running fit lies wholly beside it


def match_features(
    readings: pd.DataFrame, held_to: Positions, specifications: Sequence[Specification | None]
) -> pd.DataFrame:
    """Give each value the name of its limit, and that limit's unit if it came with none.

    `held_to` is each reading's position in `specifications`. Placeholders stay as they are.
    """
    if per_text(readings.characteristic, CHARACTERISTICS.__contains__).all():
        return readings
    is_value = are_values(readings)
    group, first_rows = number_groups(
        held_to, is_value, codes(readings.characteristic), codes(readings.unit)
    )
    names = readings.characteristic.iloc[first_rows]
    units = readings.unit.iloc[first_rows]
    new_names = []
    new_units = []
    factors = []
    for row, name, unit in zip(first_rows, names, units, strict=True):
        part = specifications[held_to[row]]
        new_name, new_unit = _as_limited(name, unit, part) if is_value[row] else (name, unit)
        new_names.append(new_name)
        new_units.append(new_unit)
        factors.append(scale(new_unit) / scale(unit))
    factor = np.array(factors)[group]
    value = readings.value.to_numpy()
    return readings.assign(
        characteristic=categorical(group, new_names),
        unit=categorical(group, new_units),
        value=np.where(factor == 1, value, np.rint(value * factor).astype(np.int64)),
    )


def _as_limited(name: str, unit: str, part: Specification | None) -> tuple[str, str]:
    """Give the key and the unit by which values of this name and unit are judged."""
    limit = limit_named(part, name) if part else None
    if limit:
        key = limit.characteristic
        default_unit = limit.unit
    else:
        key = _key_known_since(name, unit, part)
        default_unit = unit if key == name else CHARACTERISTICS[key].unit
    return key, default_unit if unit == UNSTATED else unit


def limit_named(specification: Specification, name: str) -> Limit | None:
    """Find a limit on the characteristic or the feature that a file calls `name`."""
    for limit in specification.limits:
        if limit.characteristic.casefold() == name.casefold():
            return limit
    if specification.rules.knows_size_synonyms:
        for limit in specification.limits:
            if feature_key(limit.characteristic) == feature_key(name):
                return limit
    if specification.rules.knows_names_with_size:
        return _limit_of_that_size(specification, name)
    return None


def _limit_of_that_size(specification: Specification, name: str) -> Limit | None:
    """Find the limit on the bore for `Bore Ø35`. A bore of another size is another bore."""
    match = _WITH_DIAMETER.fullmatch(name)
    limit = limit_named(specification, match["feature"]) if match else None
    if not (match and limit) or limit.min is None or limit.max is None:
        return None
    size = to_scaled(float(match["size"].replace(",", ".")), "mm")
    leeway = size * _LIMITS_FROM_SIZE
    is_about_it = limit.min - leeway <= size <= limit.max + leeway
    return limit if is_about_it and dimension(limit.unit) == "length" else None


def split_place(name: str, kind: Kind, part: Specification | None) -> tuple[str, str]:
    """Split `bore @top` into the feature and its place, unless the part limits the whole name."""
    feature, _, place = name.rpartition("@")
    feature = feature.strip()
    section = plain_section(place)
    if not (feature and section):
        return name, ""
    limited = {feature_key(limit.characteristic) for limit in part.limits} if part else set()
    if kind in MISFITS:
        has_place = True
    elif kind is Kind.UNCALCULATED or feature_key(name) in limited:
        has_place = False
    elif kind is Kind.BLANK:
        has_place = True
    else:
        # Without its space, `runout@top` has not been read as a runout, nor given that one's unit.
        has_place = feature not in CHARACTERISTICS and feature_key(feature) in limited
    return (feature, section) if has_place else (name, "")


def _key_known_since(name: str, unit: str, part: Specification | None) -> str:
    """Give the key for a name that was stored as a general feature, before gearqa knew it."""
    label = parse_label(name)
    key = label.characteristic
    rules = part.rules if part else editions.rules_of(editions.PRESENT)
    is_newly_known = key in editions.LATE_CHARACTERISTICS and rules.knows(key)
    if not is_newly_known or label != Label(key):
        return name
    fits = unit == UNSTATED or dimension(unit) == dimension(CHARACTERISTICS[key].unit)
    return key if fits else name
