"""General features, such as a bore, take their spelling and their default unit from the part."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from acceptance.parts import editions
from acceptance.parts.limits import Limit
from acceptance.parts.specification import Specification
from schemas.characteristics import BLANK, CHARACTERISTICS, is_placeholder
from schemas.columns import Array, categorical, codes, number_groups, per_text
from schemas.spelling import Label, feature_key, parse_label, plain_section
from schemas.units import UNSTATED, dimension, scale


def match_features(
    readings: pd.DataFrame, held_to: Array, specifications: Sequence[Specification | None]
) -> pd.DataFrame:
    """`held_to` is each reading's position in `specifications`."""
    if per_text(readings.characteristic, CHARACTERISTICS.__contains__).all():
        return readings
    group, firsts = number_groups(held_to, codes(readings.characteristic), codes(readings.unit))
    names, units, factors = [], [], []
    for position, name, unit in zip(
        held_to[firsts],
        readings.characteristic.iloc[firsts],
        readings.unit.iloc[firsts],
        strict=True,
    ):
        specification = specifications[position]
        limit = limit_named(specification, name) if specification else None
        key = limit.characteristic if limit else _known_since(name, unit, specification)
        default = limit.unit if limit else CHARACTERISTICS[key].unit if key != name else unit
        names.append(key)
        units.append(default if unit == UNSTATED else unit)
        factors.append(scale(units[-1]) / scale(unit))
    factor, value = np.array(factors)[group], readings.value.to_numpy()
    return readings.assign(
        characteristic=categorical(group, names),
        unit=categorical(group, units),
        value=np.where(factor == 1, value, np.rint(value * factor).astype(np.int64)),
    )


def limit_named(specification: Specification, name: str) -> Limit | None:
    """A limit on the characteristic or the feature that a file calls `name`."""
    limits = specification.limits
    limit = next((x for x in limits if x.characteristic.casefold() == name.casefold()), None)
    if limit or not specification.rules.knows_size_synonyms:
        return limit
    return next((x for x in limits if feature_key(x.characteristic) == feature_key(name)), None)


def split_place(name: str, part: Specification | None) -> tuple[str, str]:
    """The feature and its place, if the part limits the feature and not the whole name."""
    feature, _, place = name.rpartition("@")
    feature = feature.strip()
    limited = {feature_key(limit.characteristic) for limit in part.limits} if part else set()
    if feature_key(name.removeprefix(BLANK)) in limited or not plain_section(place):
        return name, ""
    if is_placeholder(feature):
        return feature, plain_section(place)
    # Without its space, `runout@top` has not been read as a runout, nor given that one's unit.
    if feature in CHARACTERISTICS or feature_key(feature) not in limited:
        return name, ""
    return feature, plain_section(place)


def _known_since(name: str, unit: str, specification: Specification | None) -> str:
    """The key for a name that was stored as a general feature, before gearqa knew it."""
    label = parse_label(name)
    key = label.characteristic
    rules = specification.rules if specification else editions.rules_of(editions.PRESENT)
    if key not in editions.LATE_CHARACTERISTICS or not rules.knows(key) or label != Label(key):
        return name
    fits = unit == UNSTATED or dimension(unit) == dimension(CHARACTERISTICS[key].unit)
    return key if fits else name
