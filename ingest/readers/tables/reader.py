"""Tables: the format of any file that no other reader claims."""

from collections.abc import Collection

from ingest.options import ReadOptions
from ingest.profiles.profile import Profile, ProfiledOptions
from ingest.raw import RawReadings
from ingest.readers.tables.delimited import read_delimited
from ingest.readers.tables.grid import Grid
from ingest.readers.tables.layouts import read_table
from ingest.readers.tables.workbook import is_workbook, read_workbook
from ingest.source import SourceFile


def read_tabular(source: SourceFile, options: ReadOptions) -> RawReadings:
    offered = options.profiles if isinstance(options, ProfiledOptions) else {}
    grid = read_grid(source, options, {name for each in offered.values() for name in each.headings})
    name = options.choose(grid.headings) if isinstance(options, ProfiledOptions) else None
    profile = offered[name] if name else Profile()
    raw = read_table(grid, profile.defaults_for(options), profile)
    raw.profile = name or ""
    return raw


def read_grid(source: SourceFile, options: ReadOptions, known: Collection[str] = ()) -> Grid:
    """`known` are further headings by which to recognise the heading row."""
    if is_workbook(source.data):
        return read_workbook(source.data, options.sheet, known)
    return read_delimited(source.data, options.encoding, known)
