"""Copies of the whole store."""

from pathlib import Path
from typing import Annotated

import typer

import gearqa
from gearqa.cli.arguments import Database
from gearqa.cli.output import note
from gearqa.cli.progress import progress

app = typer.Typer()


@app.command()
def backup(
    output: Annotated[Path, typer.Argument(help="A new file.")], db: Database = None
) -> None:
    """Copy the database, even while it is being served."""
    with progress():
        gearqa.backup(output, db=db)
    note(f"The backup is in {output}.")


@app.command()
def restore(file: Annotated[Path, typer.Argument(help="A backup.")], db: Database = None) -> None:
    """Make the database from a backup. It must not exist yet."""
    gearqa.restore(file, db=db)
    note("Restored. Run gearqa verify to check it.")


@app.command()
def export_all(
    folder: Annotated[Path, typer.Argument(help="A new folder.")], db: Database = None
) -> None:
    """Write everything as Parquet, partitioned by part."""
    with progress():
        gearqa.export_all(folder, db=db)
