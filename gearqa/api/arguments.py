"""Arguments that many functions share."""

import getpass
import os
from pathlib import Path

from plant import write_whole

PathLike = str | os.PathLike[str]


def actor(by: str | None) -> str:
    """Whose name goes into the audit trail: `by`, or else the login of whoever runs the program."""
    try:
        return (by or "").strip() or getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


def write_file(path: PathLike, data: bytes) -> None:
    write_whole(Path(path), data)
