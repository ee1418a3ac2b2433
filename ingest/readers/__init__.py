"""One reader a format, chosen by content. Each gives `RawReadings` and judges nothing."""

from ingest.options import ReadOptions
from ingest.raw import RawReadings
from ingest.readers.machines import calypso, qdas, qif
from ingest.readers.machines.klingelnberg import results, traces
from ingest.readers.tables.reader import read_tabular
from ingest.source import SourceFile, machine_format, refuse_if_too_large

_READERS = {
    "klingelnberg": results.read,
    "klingelnberg_traces": traces.read,
    "qdas": qdas.read,
    "calypso": calypso.read,
    "qif": qif.read,
}


def read_raw(source: SourceFile, options: ReadOptions) -> RawReadings:
    files = (source, *source.companions)
    format = next(filter(None, (machine_format(file.data) for file in files)), None)
    for file in files:
        refuse_if_too_large(file.name, len(file.data), by_lines=format is not None)
    return (_READERS[format] if format else read_tabular)(source, options)
