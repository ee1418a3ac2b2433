"""A file to read, and what the user says about it."""

from dataclasses import dataclass
from pathlib import Path

from schemas.definitions import read_bytes


@dataclass(frozen=True)
class SourceFile:
    name: str
    data: bytes
    # Files that belong with this one, such as the header of a table of results.
    companions: tuple["SourceFile", ...] = ()

    @staticmethod
    def load(path: Path) -> "SourceFile":
        return SourceFile(path.name, read_bytes(path))
