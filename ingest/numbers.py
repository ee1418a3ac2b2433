"""Numbers from text."""

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from schemas.columns import Array

_NUMBER = r"^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,4})?$"


def parse_numbers(texts: pd.Index) -> Array:
    """NaN for whatever is not plainly a number, `inf` and `nan` among it."""
    cells = pa.array(texts, pa.large_string())
    numbers = pc.if_else(pc.match_substring_regex(cells, _NUMBER), cells, "nan")
    return numbers.cast(pa.float64()).to_numpy(zero_copy_only=False)
