"""One standard's gears, graded by the others."""

from typing import Annotated

import typer

import gearqa
from gearqa.cli.arguments import Database, Format, OnlyPart
from gearqa.cli.output import show

app = typer.Typer()


@app.command()
def compare(
    batch: Annotated[str, typer.Argument(help="The batch.")],
    part: OnlyPart = None,
    serial: Annotated[str | None, typer.Option(help="Only this gear.")] = None,
    format: Format = "table",
    db: Database = None,
) -> None:
    """Print the OST degrees and ISO classes that a batch's or a gear's measurements would meet."""
    rows = [
        vars(each)
        | {
            "degrees": ", ".join(f"{key} {n or '—'}" for key, n in each.by_characteristic.items()),
            "unmeasured": " ".join(each.missing),
        }
        for each in gearqa.compare(batch, part=part, serial=serial, db=db)
    ]
    show(format, "standards", rows, ("standard", "overall", "degrees", "unmeasured"))
