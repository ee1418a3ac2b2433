"""A log that has grown is read as the answers said its earlier state was to be."""

from acceptance.questions.doubts import Instruction
from ingest.source import SourceFile
from storage.database import Connection
from storage.measurements.doubts import instructed_uploads
from storage.measurements.uploads import load_original


def instructions_for(connection: Connection, source: SourceFile) -> list[Instruction]:
    """Find the instructions of the last upload of this name with whose bytes the file begins."""
    for upload, instructions in reversed(instructed_uploads(connection, source.name).items()):
        if source.data.startswith(load_original(connection, upload, source.name)):
            return instructions
    return []
