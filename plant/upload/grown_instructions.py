"""A log that has grown is read as the answers said its earlier state was to be."""

from functools import cache
from hashlib import sha256

from acceptance.questions.doubts import Instruction
from ingest.source import SourceFile
from storage.database import Connection
from storage.measurements.doubts import instructed_uploads
from storage.measurements.uploads import files_named


def instructions_for(connection: Connection, source: SourceFile) -> list[Instruction]:
    """Find the instructions of the last upload of this name with whose bytes the file begins."""
    instructed = instructed_uploads(connection, source.name)
    if not instructed:
        return []

    # A tester may give all its files one name, and a kept answer then instructs every one.
    @cache
    def hash_of_beginning(size: int) -> str:
        return sha256(source.data[:size]).hexdigest()

    files = files_named(connection, source.name)
    for upload, instructions in reversed(instructed.items()):
        size, digest = files[upload]
        if size <= len(source.data) and hash_of_beginning(size) == digest:
            return instructions
    return []
