"""Files that appear only once they are whole, with their folder's usual permissions."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from schemas.problems import refusal

SCRATCH = ".gearqa-*.part"  # the names of scratch folders, as a glob


@contextmanager
def scratch_beside(target: Path) -> Iterator[Path]:
    """Lend a new folder beside `target`, and remove it afterwards.

    `tempfile` would not do: on Windows a file keeps its folder's private rights when it is moved.
    """
    folder = target.resolve().with_name(SCRATCH.replace("*", secrets.token_hex(4)))
    with _named_faults(target):
        folder.mkdir()
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)


def write_whole(path: Path, data: bytes) -> None:
    """Write a file. If that fails, an earlier file of this name is left as it was."""
    with _named_faults(path):
        if path.exists() and not path.is_file():  # a pipe or a device
            path.write_bytes(data)
            return
        if path.exists() and not os.access(path, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    with scratch_beside(path) as folder:
        draft = folder / "new"
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path.resolve())


@contextmanager
def _named_faults(path: Path) -> Iterator[None]:
    """Turn a failure to write `path` into an `InputError` that names the cause."""
    try:
        yield
    except OSError as error:
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        code = "store.full" if is_full else "formats.cannot_write"
        raise refusal(code, path=str(path), cause=error.strerror) from error
