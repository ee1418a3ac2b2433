"""Shows on standard error that long work is going on."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from gearqa.cli.output import note, printable
from schemas.progress import listening

_LARGE_BYTES = 20 * 2**20


@contextmanager
def progress(files: Sequence[Path] = ()) -> Iterator[None]:
    """In a terminal, show the present step of long work, and how long it has taken.

    Reading `files` counts as long work only if they are large. Outside a terminal, large files get
    a single line.
    """
    size = sum(file.stat().st_size for file in files if file.is_file())
    is_large = size >= _LARGE_BYTES
    names = ", ".join(file.name for file in files)
    first_step = printable(f"Reading and judging {names} ({size >> 20} MB)") if files else ""
    if sys.stderr.isatty() and (is_large or not files):
        with _spinner(first_step):
            yield
        return
    if is_large:
        note(first_step)
    yield


@contextmanager
def _spinner(first_step: str) -> Iterator[None]:
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = (SpinnerColumn(), TextColumn("{task.description}", markup=False), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(first_step)
        with listening(lambda step: bar.update(task, description=step.text())):
            yield
