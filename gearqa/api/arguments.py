"""Arguments that many functions share."""

import getpass
import os

PathLike = str | os.PathLike[str]


def actor(by: str | None) -> str:
    """Whose name goes into the audit trail: `by`, or else the login of whoever runs the program."""
    try:
        return (by or "").strip() or getpass.getuser()
    except (KeyError, OSError):
        return "unknown"
