"""A value that a machine failed to measure holds its gear, until any run brings it."""

import numpy as np
import pandas as pd

from schemas.characteristics import BLANK
from schemas.columns import Array, map_text, per_text
from schemas.spelling import feature_key


def filled_blanks(readings: pd.DataFrame) -> Array:
    """For each reading, whether it is a blank whose value is among the others."""
    is_blank = per_text(readings.characteristic, lambda name: name.startswith(BLANK))
    if not is_blank.any():
        return is_blank
    near = np.flatnonzero(readings.gear.isin(readings.gear[is_blank]))
    own = readings.iloc[near]
    key = map_text(own.characteristic, lambda name: feature_key(name.removeprefix(BLANK)))
    places = pd.MultiIndex.from_frame(own[["gear", "flank", "section", "tooth"]].assign(key=key))
    is_blank[near] &= places.isin(places[~is_blank[near]])
    return is_blank
