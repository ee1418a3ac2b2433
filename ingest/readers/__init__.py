"""One reader a format, chosen by content. Each gives `RawReadings` and judges nothing."""

from ingest.options import ReadOptions
from ingest.raw import RawReadings
from ingest.readers import calypso, klingelnberg, qdas, qif
from ingest.readers.tabular import read_tabular
from ingest.source import MOST_BYTES, SourceFile, refuse_if_larger

_MACHINE_FORMATS = (klingelnberg, qdas, calypso, qif)
# These formats are read line by line, which takes far more memory than a table does.
MOST_MACHINE_BYTES = 200 * 2**20


def read_raw(source: SourceFile, options: ReadOptions) -> RawReadings:
    refuse_if_larger(source.name, len(source.data), MOST_BYTES)
    # Each format's marks are ASCII, so this serves for every encoding.
    heads = [
        file.data[:4000].replace(b"\0", b"").decode("latin-1").lstrip("ï»¿ÿþ \r\n\t")
        for file in (*source.companions, source)
    ]
    for reader in _MACHINE_FORMATS:
        if any(map(reader.recognises, heads)):
            refuse_if_larger(source.name, len(source.data), MOST_MACHINE_BYTES)
            return reader.read(source, options)
    return read_tabular(source, options)
