"""What is known of a reading's time, besides `measured_at`, which is the plant's local time."""

from datetime import datetime

# Flags of the column `timing`. These numbers are stored.
DATE_ONLY = 1
MISSING = 2  # `measured_at` is the upload's time
AHEAD = 4  # `measured_at` is later than the upload, whose time counts in its place
OF_UPLOAD = MISSING | AHEAD

# In the column `utc_offset`, for a time that named none. Otherwise it is the plant's, in minutes.
NO_OFFSET = -(2**15)

# In microseconds, as times are counted.
SECOND = 1_000_000
DAY = 86_400 * SECOND


def offset_minutes(time: datetime | None) -> int:
    """Give a time's offset from UTC, for the column `utc_offset`."""
    offset = time.utcoffset() if time else None
    return NO_OFFSET if offset is None else round(offset.total_seconds() / 60)
