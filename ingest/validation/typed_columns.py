"""From the text of raw readings to typed columns. What cannot be parsed is marked, not dropped."""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np
import pandas as pd

from acceptance.judging.near_names import holds_defects
from ingest.options import ReadOptions
from ingest.text.dates import parse_times
from ingest.text.numbers import parse_numbers
from schemas.characteristics import CHARACTERISTICS, CONTACT_DEFECTS
from schemas.columns import (
    Array,
    categorical,
    codes,
    is_text,
    map_text,
    per_text,
    where_text,
)
from schemas.spelling import (
    Label,
    parse_defect,
    parse_flank,
    parse_label,
    plain_section,
    split_unit,
    stated_unit,
    unit_and_factor,
)
from schemas.times import DATE_ONLY, MISSING
from schemas.units import PERCENT, UNSTATED, WORD, canonical_unit, scale

UNPARSED = "?"
BAD_TOOTH = -1
# Sums over thousands of teeth must still fit in 64 bits.
_LARGEST_SCALED = 10**14


def parse_columns(
    text: pd.DataFrame, options: ReadOptions, features: Collection[str] = ()
) -> pd.DataFrame:
    """The columns of `schemas.frames.readings`, with marks for the rules in `row_rules`.

    `features` are the parts' own general features, whose names are never taken for anything else.
    """
    labels = [_label(name, features) for name in text.characteristic.cat.categories]

    def labelled(part: Callable[[Label], str]) -> pd.Series:
        return pd.Series(categorical(codes(text.characteristic), list(map(part, labels))))

    characteristic = labelled(lambda label: label.characteristic)
    flank, flanks_differ = _merge(map_text(text.flank, _flank), labelled(lambda label: label.flank))
    stated, units_differ = _merge(
        map_text(text.unit, lambda own: stated_unit(own) or own.strip()),
        labelled(lambda label: label.unit),
    )
    section, sections_differ = _merge(
        map_text(text.section, plain_section), labelled(lambda label: label.section)
    )
    tooth = per_text(text.tooth, _tooth, np.int16)
    label_tooth = np.array([label.tooth for label in labels], np.int16)[codes(text.characteristic)]
    teeth_differ = (tooth > 0) & (label_tooth > 0) & (tooth != label_tooth)

    worded = _of_defects(characteristic, text.value)
    is_word = per_text(characteristic, worded.__contains__)
    default = map_text(
        characteristic, lambda key: WORD if key in worded else _default_unit(key, options)
    )
    unit = pd.Series(where_text(is_text(stated, UNSTATED) | is_word, default, stated.array))
    number = parse_numbers(text.value.cat.categories)[codes(text.value)]
    if is_word.any():
        words = text.value[is_word].cat.remove_unused_categories()
        number[is_word] = per_text(words, _defect_number, float)
    scale_in_doubt = _may_be_tolerance(characteristic, unit, number)
    with np.errstate(over="ignore"):
        if any(unit_and_factor(each)[0] != each for each in unit.cat.categories):
            number = number * per_text(unit, lambda own: unit_and_factor(own)[1], float)
            unit = pd.Series(map_text(unit, lambda own: unit_and_factor(own)[0]))
        scaled = np.rint(number * per_text(unit, scale, float))
    is_number = np.abs(scaled) < _LARGEST_SCALED
    scaled[~is_number] = 0

    times, at = (
        parse_times(text.measured_at.cat.categories, options.date_order),
        codes(text.measured_at),
    )
    typed = {
        "measured_at": times.local[at],
        "time_ambiguous": times.ambiguous[at],
        "timing": (DATE_ONLY * times.date_only + MISSING * np.isnat(times.local)).astype(np.int8)[
            at
        ],
        "utc_offset": times.offset[at],
        "characteristic": characteristic,
        "tooth": np.where(tooth == 0, label_tooth, tooth),
        "flank": flank,
        "section": section,
        "value": scaled.astype(np.int64),
        "unit": unit,
        "has_value": ~is_text(text.value, ""),
        "has_time": ~is_text(text.measured_at, ""),
        "is_word": is_word,
        "is_number": is_number,
        "scale_in_doubt": scale_in_doubt,
        "unit_stated": ~is_text(stated, UNSTATED) | (options.unit is not None),
        "contradicts_label": flanks_differ | units_differ | teeth_differ | sections_differ,
    }
    kept = {name: text[name].array for name in text if name not in typed}
    columns = kept | {name: getattr(own, "array", own) for name, own in typed.items()}
    return pd.DataFrame(columns, text.index, copy=False)


def _may_be_tolerance(characteristic: pd.Series, unit: pd.Series, number: Array) -> Array:
    """Over values such as 0.008, `0.01 mm` is no scale. Marks the first of them."""
    marked = np.zeros(len(number), bool)
    for own in unit.cat.categories:
        if (factor := unit_and_factor(own)[1]) < 1 and not own.startswith("×"):
            rows = np.flatnonzero(is_text(unit, own) & (np.abs(number) > 0))
            keys = codes(characteristic)[rows]
            for group in (rows[keys == key] for key in np.unique(keys)):
                marked[group[0]] = np.abs(number[group]).min() < 5 * factor
    return marked


def _label(text: str, features: Collection[str]) -> Label:
    for set_off in (True, False):
        name, unit = split_unit(" ".join(text.split()), set_off)
        # In any letter case, a part's own `Fr @top` is that feature, and no runout at a place.
        if name in features or ("@" in name and name.casefold() in map(str.casefold, features)):
            return Label(name, unit=unit)
    return parse_label(text)


def _of_defects(characteristic: pd.Series, value: pd.Series) -> set[str]:
    """The pattern defect itself, and any other name whose values are pattern defects."""
    general = per_text(characteristic, lambda key: key not in CHARACTERISTICS)
    worded = {key for key, known in CHARACTERISTICS.items() if known.unit == WORD}
    if general.any():
        is_text_value = np.isnan(parse_numbers(value.cat.categories)) & (value.cat.categories != "")
        for key in characteristic[general & is_text_value[codes(value)]].unique():
            if holds_defects(key, value[is_text(characteristic, key)].unique()):
                worded.add(key)
    return worded


def _merge(column: pd.Categorical, from_label: pd.Series) -> tuple[pd.Series, Array]:
    """The column, filled in from the label; and where both speak and disagree."""
    own, labelled = pd.Series(column), ~is_text(from_label, "")
    if not labelled.any():
        return own, labelled
    silent = is_text(own, "")
    differs = from_label.cat.categories.get_indexer(column.categories)[codes(column)]
    merged = pd.Series(where_text(silent, from_label.array, column))
    return merged, labelled & ~silent & (differs != codes(from_label))


def _flank(text: str) -> str:
    flank = parse_flank(text)
    return UNPARSED if flank is None else flank


def _tooth(text: str) -> int:
    # A spreadsheet writes the tooth 3 of a column with gaps as 3.0.
    whole, _, fraction = text.replace(",", ".").partition(".")
    if whole.isdecimal() and len(whole) <= 4 and not fraction.strip("0") and int(whole):
        return int(whole)
    return BAD_TOOTH if text else 0


def _defect_number(text: str) -> Any:
    defect = parse_defect(text)
    return np.nan if defect is None else CONTACT_DEFECTS.index(defect)


def _own_unit(key: str) -> str:
    return CHARACTERISTICS[key].unit if key in CHARACTERISTICS else UNSTATED


def _default_unit(key: str, options: ReadOptions) -> str:
    if options.unit is None or _own_unit(key) in (PERCENT, WORD):
        return _own_unit(key)
    return canonical_unit(options.unit)
