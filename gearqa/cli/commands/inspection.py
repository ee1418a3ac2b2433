"""Reading, judging and storing measurement files."""

from itertools import groupby
from pathlib import Path
from typing import Annotated

import typer

import gearqa
from gearqa.cli.arguments import (
    By,
    Database,
    Format,
    Language,
    OnlyBatch,
    OnlyPart,
    PartsFile,
    with_read_options,
)
from gearqa.cli.output import (
    BAD_INPUT,
    NOT_ALL_ACCEPTED,
    UPLOAD_COLUMNS,
    note,
    printable,
    progress,
    report,
    show,
    show_json,
    show_rows,
)
from ingest.options import ReadOptions
from schemas.problems import InputError

app = typer.Typer()

Files = Annotated[list[Path], typer.Argument(help="Measurement files, or folders of them.")]


@app.command()
@with_read_options
def read(
    file: Annotated[Path, typer.Argument(help="A measurement file.")],
    options: ReadOptions,
    format: Format = "table",
    explain: Annotated[
        bool, typer.Option("--explain", help="Show a table's cells, and what becomes of each.")
    ] = False,
    db: Database = None,
) -> None:
    """Print a file's readings as they are understood."""
    if explain:
        _show_cells(gearqa.explain(file, options, db=db), format)
        return
    readings = gearqa.read(file, options, db=db)
    report(readings.warnings)
    table = readings.table.astype(object)
    rows = table.where(table.notna() & (table != ""), None).to_dict("records")
    show(format, "readings", rows, list(table.columns))


@app.command()
@with_read_options
def check(
    files: Files,
    options: ReadOptions,
    parts: PartsFile = None,
    format: Format = "table",
    lang: Language = "en",
    db: Database = None,
) -> None:
    """Judge files without storing them. Exits 1 unless every gear is accepted."""
    with progress(files := _with_folders(files)):
        judged = gearqa.check(files, parts, options, db=db)
    report(judged.warnings)
    _show_verdicts(judged, format, lang)
    raise typer.Exit(0 if judged.all_accepted else NOT_ALL_ACCEPTED)


@app.command()
@with_read_options
def ingest(
    files: Files, options: ReadOptions, format: Format = "table", by: By = None, db: Database = None
) -> None:
    """Validate, judge and store files, each whole or not at all."""
    rows, refused = [], False
    for file in _with_folders(files):
        try:
            with progress([file]):
                upload = gearqa.ingest(file, options, db=db, by=by)
        except InputError as error:
            report(error.problems, "error")
            note(f"{file.name} was not stored.")
            refused = True
        else:
            report(upload.warnings)
            rows.append(upload.to_dict() | upload.verdicts.counts)
    if rows:
        show(format, "uploads", rows, UPLOAD_COLUMNS)
    raise typer.Exit(BAD_INPUT if refused else 0)


def _with_folders(paths: list[Path]) -> list[Path]:
    from plant.watch.folder import files_in

    return [file for path in paths for file in (files_in(path) if path.is_dir() else [path])]


@app.command()
def verdicts(
    part: OnlyPart = None,
    batch: OnlyBatch = None,
    serial: Annotated[str | None, typer.Option(help="Only this gear.")] = None,
    format: Format = "table",
    lang: Language = "en",
    db: Database = None,
) -> None:
    """Print the stored gears' verdicts."""
    stored = gearqa.verdicts(part, batch, serial, db=db)
    report(stored.warnings)
    _show_verdicts(stored, format, lang)


@app.command()
def attempts(
    batch: Annotated[str, typer.Argument(help="The batch.")],
    serial: Annotated[str | None, typer.Option(help="Only this gear.")] = None,
    part: OnlyPart = None,
    format: Format = "table",
    lang: Language = "en",
    db: Database = None,
) -> None:
    """List each time that a gear was measured, and which of them counts."""
    found = gearqa.attempts(batch, serial, part=part, db=db)
    rows = [each.to_dict(lang) for each in found]
    if format == "table":
        rows = [
            each.to_dict(lang) | {"measured_at": each.time_text(lang), "fate": each.fate_text(lang)}
            for each in found
        ]
    what = ("serial", "characteristic", "flank", "attempt", "upload", "measured_at")
    show(format, "attempts", rows, (*what, "result", "fate", "values", "section"))


def _show_verdicts(judged: "gearqa.Verdicts", format: str, lang: str) -> None:
    if format == "json":
        show_json(judged.to_dict(lang))
        return
    rows = (
        vars(gear)
        | {
            "attempts": gear.attempts,
            "missing": " ".join(gear.missing),
            "remarks": " ".join(gear.remarks(lang)),
        }
        | ({"verdict": gear.state} if format == "table" else {})
        for gear in judged
    )
    details = ("missing", "remeasured") if format == "csv" else ()
    later = ("attempts", "scrapped") if format == "csv" else ()
    show_rows(format, rows, ("part", "batch", "serial", "verdict", *details, "remarks", *later))
    if format == "table":
        print(", ".join(f"{count} {verdict}" for verdict, count in judged.states.items()))


def _show_cells(cells: "list[gearqa.Cell]", format: str) -> None:
    """As a table they stand as in the sheet; otherwise each is a row."""
    if format != "table":
        show(format, "cells", [cell._asdict() for cell in cells], gearqa.Cell._fields)
        return
    for sheet, own in groupby(cells, key=lambda cell: cell.sheet):
        rows: dict[int, dict[str, str]] = {}
        for cell in own:
            rows.setdefault(cell.line, {})[f"#{cell.column}"] = f"{cell.text} [{cell.fate}]"
        columns = sorted({name for row in rows.values() for name in row}, key=lambda n: int(n[1:]))
        first = f"{printable(sheet)} line".strip()
        blank = dict.fromkeys(columns, "")
        show_rows(format, [blank | row | {first: n} for n, row in rows.items()], [first, *columns])
