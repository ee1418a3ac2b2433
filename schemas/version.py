from functools import cache


@cache
def software_version() -> str:
    # Imported here because it is a fifth of the time that `--help` takes.
    from importlib.metadata import version

    return version("gearqa")
