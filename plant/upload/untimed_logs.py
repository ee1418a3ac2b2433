"""Whether a file with no times of day is a stored log that has grown."""

import pandas as pd

from acceptance.judging.trail import Trail
from ingest.validation.clean_file import CleanFile
from schemas.columns import concatenate
from schemas.frames.placeholders import NAME_COLUMNS
from schemas.times import DATE_ONLY, MISSING

_OF_A_READING = [
    "gear",
    "line",
    *NAME_COLUMNS,
    "flank",
    "section",
    "tooth",
    "value",
    "machine",
    "operator",
]


def continued_log(
    file: CleanFile, readings: pd.DataFrame, earlier: pd.DataFrame, trail: Trail
) -> int | None:
    """The first upload of the log that the file's `readings` continue, if there is one.

    `earlier` are the stored readings of the same gears.
    """
    if not len(earlier) or not (readings.timing & (MISSING | DATE_ONLY)).any():
        return None
    uploads = (
        earlier.groupby("upload").line.agg(["size", "max"]).sort_values(["size", "upload"])[::-1]
    )
    for upload, size, last_line in uploads.itertuples():
        arrival = trail.arrivals[upload]
        head = readings[readings.line <= last_line]
        has_grown = len(head) < len(readings) or bool(file.given_twice)
        is_whole = size == arrival.readings == len(head)
        if has_grown and is_whole and _are_equal(head, earlier[earlier.upload == upload]):
            return arrival.log
    # A watch parts a log where a gear comes again, and each part keeps its line numbers.
    for upload, _, last_line in uploads.itertuples():
        if trail.arrivals[upload].name == file.name and last_line < readings.line.min():
            return trail.arrivals[upload].log
    return None


def lines_written_again(file: CleanFile) -> dict[int, int]:
    """For each line whose readings the file gives again further down, the last line that does."""
    return {int(first): int(again) for first, again in sorted(file.given_twice) if again > first}


def _are_equal(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    both = concatenate([one[_OF_A_READING], other[_OF_A_READING]])
    return bool(both.duplicated(keep=False).all())
