"""A piece with no serial that comes again in a grown log keeps the name that it was stored under.

Such a piece is named after its file's bytes, and those change whenever the log grows.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ingest.readers.machines.pieces import STAND_IN
from ingest.validation.clean_file import CleanFile
from schemas.columns import Array, categorical, codes, matching
from schemas.frames.readings import GEAR_KEY
from schemas.times import DATE_ONLY, MISSING
from storage.database import Connection
from storage.measurements.kept_files import PackedFile
from storage.measurements.logs import files_of_format, first_lines

# By format, what may close a log. New lines come before it.
_CLOSINGS = {"qdas": (b"",), "calypso": (b"", b"END", b"END\n", b"END\r\n")}


def with_stored_pieces(
    connection: Connection, file: CleanFile, packed: Sequence[PackedFile]
) -> CleanFile:
    """Give the file's pieces with no serial the names and batches that they already have."""
    if file.format not in _CLOSINGS or not _has_stand_in(file.gears).any():
        return file
    if not any(each.code == "formats.no_serials" for each in file.warnings):
        return file
    stored = files_of_format(connection, file.format)
    for upload in _beginnings(stored, packed, _CLOSINGS[file.format]):
        pieces = first_lines(connection, upload)
        has_same_name = packed[0].name in set(stored.name[stored.upload == upload])
        # With no time of day, another file may well begin with the same values.
        if has_same_name or _is_timed(file, pieces.line.max()):
            return _renamed(file, pieces[_has_stand_in(pieces)])
    return file


def _has_stand_in(gears: pd.DataFrame) -> Array:
    serials = gears.serial.astype("category")
    return matching(serials.cat.categories, STAND_IN)[codes(serials)]


def _beginnings(
    stored: pd.DataFrame, packed: Sequence[PackedFile], closings: Sequence[bytes]
) -> list[int]:
    """The uploads with whose bytes these files begin, the longest first."""
    hashes: set[str] = set()
    for each in packed:
        shorter = stored["size"][stored["size"] <= each.size].unique()
        data = each.unpacked()
        for closing in closings:
            hashes |= _hashes_of_beginnings(data, sorted(shorter), closing)
    uploads = stored.assign(begins=stored.sha256.isin(hashes)).groupby("upload")
    sizes = uploads["size"].sum()[uploads.begins.all()]
    # The very same bytes with other options are read anew, as for another batch.
    sizes = sizes[sizes < sum(each.size for each in packed)]
    return [int(upload) for upload in sizes.sort_values(kind="stable").index[::-1]]


def _hashes_of_beginnings(data: bytes, sizes: Sequence[int], closing: bytes) -> set[str]:
    """The SHA-256 that the log had at each of the rising `sizes`, if it ended in `closing`."""
    hashes = set()
    running = hashlib.sha256()
    start = 0
    for size in sizes:
        end = max(size - len(closing), 0)
        running.update(data[start:end])
        start = end
        closed = running.copy()
        closed.update(closing)
        hashes.add(closed.hexdigest())
    return hashes


def _is_timed(file: CleanFile, last_line: int) -> bool:
    timing = file.readings.timing[file.readings.line <= last_line]
    return not (timing & (MISSING | DATE_ONLY)).any()


def _renamed(file: CleanFile, pieces: pd.DataFrame) -> CleanFile:
    """A piece is known by its first line. Its ordinal may change once a cut-off piece is whole."""
    begins = file.readings.groupby("gear").line.min().reindex(range(len(file.gears)), fill_value=0)
    gears = file.gears.astype("str").assign(line=begins.to_numpy())
    start = ["part", "line"]
    is_sure = _has_stand_in(gears) & ~gears.duplicated(start, keep=False)
    pieces = pieces.drop_duplicates(start, keep=False).astype(dict.fromkeys(GEAR_KEY, "str"))
    known = gears[start].merge(pieces, how="left", on=start)
    is_known = is_sure & known.serial.notna()
    names = {
        name: categorical(np.arange(len(gears)), known[name].where(is_known, gears[name]).tolist())
        for name in ("batch", "serial")
    }
    return replace(file, gears=file.gears.assign(**names))
