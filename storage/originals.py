"""The bytes of uploaded files, kept under their SHA-256."""

import hashlib
from dataclasses import dataclass

import pyarrow as pa

from storage.database import Connection
from storage.frames import append, scalar

_PIECE_SIZE = 1 << 23


@dataclass(frozen=True)
class PackedFile:
    name: str
    sha256: str
    sizes: list[int]
    pieces: list[bytes]


def pack(name: str, data: bytes) -> PackedFile:
    view = memoryview(data)
    plain = [view[start : start + _PIECE_SIZE] for start in range(0, len(data), _PIECE_SIZE)]
    pieces = [pa.compress(piece, "zstd", asbytes=True) for piece in plain]
    return PackedFile(name, hashlib.sha256(data).hexdigest(), list(map(len, plain)), pieces)


def save_original(connection: Connection, file: PackedFile) -> None:
    if file.pieces and not scalar(
        connection, "SELECT count(*) FROM originals WHERE sha256 = ?", [file.sha256]
    ):
        count = len(file.pieces)
        columns = {"piece": range(count), "size": file.sizes, "data": file.pieces}
        append(connection, "originals", {"sha256": [file.sha256] * count, **columns})


def load_original(connection: Connection, sha256: str) -> bytes:
    sql = "SELECT data, size FROM originals WHERE sha256 = ? ORDER BY piece"
    pieces = connection.execute(sql, [sha256]).fetchall()
    return b"".join(pa.decompress(data, size, "zstd", asbytes=True) for data, size in pieces)
