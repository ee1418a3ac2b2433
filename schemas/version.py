"""The version of gearqa, which is recorded with all that it stores."""

from functools import cache


@cache
def software_version() -> str:
    """Look up the installed version."""
    # Imported here because it is a fifth of the time that `--help` takes.
    from importlib.metadata import version

    return version("gearqa")
