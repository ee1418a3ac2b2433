"""Times from text. They are kept as the plant's local time."""

from datetime import datetime

import numpy as np
import pandas as pd
import pyarrow as pa

from schemas.columns import Array


def parse_times(texts: pd.Index) -> Array:
    """NaT for an empty text, and for one that is not a time."""
    try:
        cells = pa.array(texts.where(texts != ""), pa.large_string())
        return cells.cast(pa.timestamp("us")).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return np.array([_parse_time(text) for text in texts], "datetime64[us]")


def _parse_time(text: str) -> datetime | None:
    try:
        time = datetime.fromisoformat(text)
        return time.astimezone().replace(tzinfo=None) if time.tzinfo else time
    except (ValueError, OverflowError, OSError):
        return None
