"""Stored batches."""

import typer

import gearqa
from gearqa.cli.arguments import Database, Format, OnlyBatch, OnlyPart
from gearqa.cli.output import show

app = typer.Typer()

_COLUMNS = ("part", "batch", "verdict", "gears", "accepted", "rejected", "incomplete")


@app.command()
def batches(
    part: OnlyPart = None, batch: OnlyBatch = None, format: Format = "table", db: Database = None
) -> None:
    """List the stored batches, with their verdicts."""
    rows = [each.to_dict() for each in gearqa.batches(part, batch, db=db)]
    show(format, "batches", rows, (*_COLUMNS, "last_measured_at"))
