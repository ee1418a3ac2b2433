"""One reader a format. Each turns a file's bytes into `RawReadings` and judges nothing."""

from ingest.options import ReadOptions
from ingest.raw import RawReadings
from ingest.readers.tabular import read_tabular
from ingest.source import SourceFile


def read_raw(source: SourceFile, options: ReadOptions) -> RawReadings:
    return read_tabular(source, options)
