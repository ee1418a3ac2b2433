"""A file to read, with the files that belong with it."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from schemas.definitions import read_bytes
from schemas.problems import InputError, Problem

MOST_BYTES = 2000 * 2**20
# The ending of a file of results, and that of the header which describes it.
_PAIRS = ((".dfx", ".dfd"), ("_chr.txt", "_hdr.txt"))


@dataclass(frozen=True)
class SourceFile:
    name: str
    data: bytes
    companions: tuple["SourceFile", ...] = ()

    @staticmethod
    def load(path: Path) -> "SourceFile":
        """Either file of a pair gives both."""
        paths = [path]
        if partner_name(path.name):
            with suppress(OSError):
                paths += [each for each in path.parent.iterdir() if are_pair(path.name, each.name)]
        return bundle([_load_one(each) for each in paths[:2]])[0]


def partner_name(name: str) -> str | None:
    for pair in _PAIRS:
        for own, other in (pair, pair[::-1]):
            if name.lower().endswith(own):
                return name.lower().removesuffix(own) + other
    return None


def are_pair(name: str, other: str) -> bool:
    return partner_name(name) == other.lower()


def is_header(name: str) -> bool:
    return name.lower().endswith(tuple(header for _, header in _PAIRS))


def bundle(files: Sequence[SourceFile]) -> list[SourceFile]:
    """Makes each header a companion of its results."""

    def partners(file: SourceFile) -> Iterable[SourceFile]:
        return tuple(other for other in files if are_pair(file.name, other.name))

    return [
        replace(file, companions=tuple(partners(file)))
        for file in files
        if not (is_header(file.name) and partners(file))
    ]


def refuse_if_larger(name: str, size: int, most: int) -> None:
    if size > most:
        raise InputError([Problem("formats.too_large", {"megabytes": most >> 20}, name)])


def _load_one(path: Path) -> SourceFile:
    with suppress(OSError):
        refuse_if_larger(path.name, path.stat().st_size, MOST_BYTES)
    return SourceFile(path.name, read_bytes(path))
