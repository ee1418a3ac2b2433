"""Results go to standard output; warnings and errors go to standard error."""

import csv
import json
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from schemas.problems import Problem
from schemas.progress import listening

NOT_ALL_ACCEPTED = 1
BAD_INPUT = 2
UPLOAD_COLUMNS = ("file", "upload", "readings", "accepted", "rejected", "incomplete")
_LARGE_BYTES = 20 * 2**20

Row = Mapping[str, Any]


def show(format: str, name: str, rows: Sequence[Row], columns: Sequence[str]) -> None:
    """As JSON, `{name: rows}` with all their keys; as a table or CSV, only `columns`."""
    if format == "json":
        show_json({name: rows})
    else:
        show_rows(format, rows, columns)


def show_figures(format: str, document: Row, rows: Iterable[tuple[str, Any]]) -> None:
    """As JSON, the whole `document`; as a table or CSV, the rows that have a value."""
    if format == "json":
        show_json(document)
        return
    rounded = ((name, float(f"{x:.7g}") if isinstance(x, float) else x) for name, x in rows)
    cells = ({"figure": name, "value": x} for name, x in rounded if x is not None)
    show_rows(format, cells, ("figure", "value"))


def show_json(document: Any) -> None:
    print(json.dumps(document, ensure_ascii=False, allow_nan=False, default=str))


def show_rows(format: str, rows: Iterable[Row], columns: Sequence[str]) -> None:
    cells = ([_cell(row[column]) for column in columns] for row in rows)
    if format == "csv":
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(cells)
        return
    lines = [list(columns), *([printable(cell) for cell in row] for row in cells)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)).rstrip())


def report(problems: Iterable[Problem], severity: str = "warning") -> None:
    for problem in problems:
        note(f"{severity}: {problem.text()} [{problem.code}]")


def note(text: str) -> None:
    print(printable(text), file=sys.stderr)


def printable(text: str) -> str:
    """Users' text must not be able to drive the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def _cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.12g}" if isinstance(value, float) else str(value)


@contextmanager
def progress(files: Sequence[Path] = ()) -> Iterator[None]:
    """In a terminal, shows the present step of long work, and how long it has taken."""
    size = sum(file.stat().st_size for file in files if file.is_file())
    words = printable(f"Reading and judging {', '.join(f.name for f in files)} ({size >> 20} MB)")
    if size >= _LARGE_BYTES and not sys.stderr.isatty():
        note(words)
    if not sys.stderr.isatty() or (files and size < _LARGE_BYTES):
        yield
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    shown = SpinnerColumn(), TextColumn("{task.description}", markup=False), TimeElapsedColumn()
    with Progress(*shown, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(words if files else "")
        with listening(lambda step: bar.update(task, description=step.text())):
            yield
