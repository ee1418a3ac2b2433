"""The bytes of uploaded files and issued reports, kept under their SHA-256."""

import hashlib
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from schemas.problems import refusal
from storage.database import Connection
from storage.frames import append, next_ids, scalar

# DuckDB writes a table's last 122,880 rows again at every checkpoint. With a file a row, each
# upload would rewrite all the files before it; with pieces this small, 8 MB at most.
_PIECE_SIZE = 64
_SMALL_BYTES = 200_000  # one gear's traces, which the slow level makes two fifths smaller
_SLOW_LEVEL = 19
_QUICK_LEVEL = 1


@dataclass(frozen=True)
class PackedFile:
    """A file with its hash, compressed as it is stored."""

    name: str
    sha256: str
    size: int  # before it was compressed
    compressed: pa.Buffer

    def packed(self) -> "PackedFile":
        """Give the file as it is stored."""
        return self

    def unpacked(self) -> bytes:
        """Give the file's bytes."""
        return bytes(pa.decompress(self.compressed, self.size, "zstd", asbytes=True))


@dataclass(frozen=True)
class HashedFile:
    """A file with its hash. It is compressed only if it comes to be stored."""

    name: str
    sha256: str
    size: int
    data: bytes

    def packed(self) -> PackedFile:
        """Give the file as it is stored."""
        level = _SLOW_LEVEL if self.size < _SMALL_BYTES else _QUICK_LEVEL
        compressed = pa.Codec("zstd", level).compress(self.data)
        return PackedFile(self.name, self.sha256, self.size, compressed)

    def unpacked(self) -> bytes:
        """Give the file's bytes."""
        return self.data


Original = PackedFile | HashedFile  # a file as it was uploaded


def hashed(name: str, data: bytes) -> HashedFile:
    """Hash a file."""
    return HashedFile(name, hashlib.sha256(data).hexdigest(), len(data), data)


def pack(name: str, data: bytes) -> PackedFile:
    """Hash and compress a file."""
    return hashed(name, data).packed()


def keep_file(connection: Connection, file: PackedFile) -> None:
    """Store a file's bytes, unless the same bytes are there already."""
    if scalar(connection, "SELECT file_id FROM kept_files WHERE sha256 = ?", [file.sha256]):
        return
    [file_id] = next_ids(connection, "kept_files", "file_id", 1).tolist()
    connection.execute("INSERT INTO kept_files VALUES (?, ?, ?)", [file_id, file.sha256, file.size])
    pieces = _in_pieces(file.compressed)
    columns = {
        "file_id": np.full(len(pieces), file_id, np.int32),
        "piece": np.arange(len(pieces), dtype=np.int32),
        "data": pieces,
    }
    append(connection, "file_pieces", columns)


def load_file(connection: Connection, sha256: str) -> bytes:
    """Load the bytes that have this hash, or raise `InputError` if they are gone or altered."""
    sql = "SELECT file_id, size FROM kept_files WHERE sha256 = ?"
    [(file_id, size)] = connection.execute(sql, [sha256]).fetchall() or [(0, 0)]
    sql = "SELECT data FROM file_pieces WHERE file_id = ? ORDER BY piece"
    compressed = b"".join(piece for (piece,) in connection.execute(sql, [file_id]).fetchall())
    try:
        data: bytes = pa.decompress(compressed, size, "zstd", asbytes=True)
    except (pa.ArrowException, OSError):
        data = b""
    if hashlib.sha256(data).hexdigest() != sha256:
        raise refusal("store.file_altered", sha256=sha256)
    return data


def _in_pieces(buffer: pa.Buffer) -> pa.Array:
    """Cut bytes into a column of pieces, without copying them."""
    offsets = np.append(np.arange(0, buffer.size, _PIECE_SIZE), buffer.size)
    buffers = [None, pa.py_buffer(offsets), buffer]
    return pa.Array.from_buffers(pa.large_binary(), len(offsets) - 1, buffers)
