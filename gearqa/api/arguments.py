"""Arguments that many functions share."""

import getpass
import os
from pathlib import Path

from schemas.problems import refusal

PathLike = str | os.PathLike[str]


def actor(by: str | None) -> str:
    """Whose name goes into the audit trail: `by`, or else the login of whoever runs the program."""
    try:
        return (by or "").strip() or getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


def write_file(path: PathLike, data: bytes) -> None:
    try:
        Path(path).write_bytes(data)
    except OSError as error:
        raise refusal("formats.cannot_write", path=str(path), cause=error.strerror) from error
