"""Readings as users see them: the long form, in each characteristic's own unit."""

import numpy as np
import pandas as pd

from schemas.characteristics import CHARACTERISTICS, CONTACT_DEFECTS
from schemas.columns import is_text, map_text, per_text, where_text
from schemas.frames.readings import GEAR_KEY, LONG_COLUMNS
from schemas.units import WORD, scale


def long_form(gears: pd.DataFrame, readings: pd.DataFrame) -> pd.DataFrame:
    """`value` is a number, or the word of a pattern defect. `section` is there only if needed."""
    own_unit = map_text(
        readings.characteristic,
        lambda key: CHARACTERISTICS[key].unit if key in CHARACTERISTICS else "",
    )
    is_known = per_text(readings.characteristic, CHARACTERISTICS.__contains__)
    unit = pd.Series(where_text(is_known, own_unit, readings.unit.array), readings.index)
    value, is_word = readings.value.to_numpy() / per_text(unit, scale, float), is_text(unit, WORD)
    if is_word.any():
        value = value.astype(object)
        value[is_word] = np.array(CONTACT_DEFECTS, object)[readings.value.to_numpy()[is_word]]
    return readings.assign(
        **{name: gears[name].array[readings.gear.to_numpy()] for name in GEAR_KEY},
        tooth=readings.tooth.astype("Int16").where(readings.tooth > 0),
        value=value,
        unit=map_text(unit, lambda text: "" if text == WORD else text),
    )[[name for name in LONG_COLUMNS if name != "section" or (readings.section != "").any()]]
