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
_SMALL = 200_000  # one gear's traces, which the slow level makes two fifths smaller


@dataclass(frozen=True)
class PackedFile:
    name: str
    sha256: str
    size: int
    compressed: pa.Buffer

    def unpacked(self) -> bytes:
        return bytes(pa.decompress(self.compressed, self.size, "zstd", asbytes=True))


def pack(name: str, data: bytes) -> PackedFile:
    codec = pa.Codec("zstd", 19 if len(data) < _SMALL else 1)
    return PackedFile(name, hashlib.sha256(data).hexdigest(), len(data), codec.compress(data))


def keep_file(connection: Connection, file: PackedFile) -> None:
    if scalar(connection, "SELECT file_id FROM kept_files WHERE sha256 = ?", [file.sha256]):
        return
    [file_id] = next_ids(connection, "kept_files", "file_id", 1).tolist()
    connection.execute("INSERT INTO kept_files VALUES (?, ?, ?)", [file_id, file.sha256, file.size])
    offsets = np.append(np.arange(0, file.compressed.size, _PIECE_SIZE), file.compressed.size)
    count = len(offsets) - 1
    data = pa.Array.from_buffers(
        pa.large_binary(), count, [None, pa.py_buffer(offsets), file.compressed]
    )
    ids = {"file_id": np.full(count, file_id, np.int32), "piece": np.arange(count, dtype=np.int32)}
    append(connection, "file_pieces", ids | {"data": data})


def load_file(connection: Connection, sha256: str) -> bytes:
    """Only ever the bytes that have this hash."""
    sql = "SELECT file_id, size FROM kept_files WHERE sha256 = ?"
    [(file_id, size)] = connection.execute(sql, [sha256]).fetchall() or [(0, 0)]
    rows = connection.execute(
        "SELECT data FROM file_pieces WHERE file_id = ? ORDER BY piece", [file_id]
    )
    try:
        data = pa.decompress(
            b"".join(piece for (piece,) in rows.fetchall()), size, "zstd", asbytes=True
        )
    except (pa.ArrowException, OSError):
        data = b""
    if hashlib.sha256(data).hexdigest() != sha256:
        raise refusal("store.file_altered", sha256=sha256)
    return data
