"""Tables: the format of any file that no other reader claims."""

from ingest.options import ReadOptions
from ingest.raw import RawReadings
from ingest.readers.delimited import read_grid
from ingest.readers.table import read_table
from ingest.source import SourceFile


def read_tabular(source: SourceFile, options: ReadOptions) -> RawReadings:
    return read_table(read_grid(source.data))
