"""Corrections, the audit trail, and its verification."""

import json
from typing import Annotated

import typer

import gearqa
from gearqa.cli.arguments import By, Database, Format, OnlyBatch, OnlyPart
from gearqa.cli.output import note, show, show_json, show_rows

app = typer.Typer()

_CHANGE = ("part", "batch", "serial", "before", "after")


@app.command()
def uploads(format: Format = "table", db: Database = None) -> None:
    """List the uploads."""
    rows = [row | {"file": row["files"][0]["name"]} for row in gearqa.uploads(db=db)]
    show(
        format,
        "uploads",
        rows,
        ("upload", "file", "readings", "uploaded_at", "uploaded_by", "void_reason"),
    )


@app.command()
def void(
    upload: Annotated[int, typer.Argument(help="Its number, from gearqa uploads.")],
    reason: Annotated[str, typer.Option(help="Why.")],
    format: Format = "table",
    by: By = None,
    db: Database = None,
) -> None:
    """Void an upload, and judge its gears again without it."""
    show(format, "changes", list(map(vars, gearqa.void(upload, reason, db=db, by=by))), _CHANGE)


@app.command()
def rejudge(
    part: Annotated[str, typer.Argument(help="The part.")],
    batch: OnlyBatch = None,
    reason: Annotated[str | None, typer.Option(help="Why. Without it, only a preview.")] = None,
    format: Format = "table",
    by: By = None,
    db: Database = None,
) -> None:
    """Show the verdicts that a part's newest revision changes; with --reason, store them."""
    changes = gearqa.rejudge(part, batch, reason=reason, db=db, by=by)
    show(format, "changes", list(map(vars, changes)), _CHANGE)
    if reason is None:
        note("This is a preview. Give --reason to store the new verdicts.")


@app.command()
def audit(
    kind: Annotated[str | None, typer.Option(help="Only such events, as in void.")] = None,
    part: OnlyPart = None,
    batch: OnlyBatch = None,
    format: Format = "table",
    db: Database = None,
) -> None:
    """Print the audit trail."""
    rows = gearqa.audit_trail(kind=kind, part=part, batch=batch, db=db)
    if format != "json":
        for row in rows:
            row["detail"].pop("seals", None)
        rows = [row | {"detail": json.dumps(row["detail"], ensure_ascii=False)} for row in rows]
    show(format, "events", rows, ("event_id", "happened_at", "actor", "kind", "detail"))


@app.command()
def verify(
    head: Annotated[str | None, typer.Option(help="A head that verify printed earlier.")] = None,
    format: Format = "table",
    db: Database = None,
) -> None:
    """Check the trail, the files, the readings and the verdicts. Exits 1 if any was altered."""
    # Taken first, so that it covers nothing that arrives unchecked meanwhile.
    present = gearqa.audit_head(db=db)
    problems = gearqa.verify(head=head, db=db)
    if format == "json":
        rows = [each.to_dict() for each in problems]
        show_json({"problems": rows, "head": None if problems else present})
    elif problems or format == "csv":
        show_rows(format, [each.to_dict() for each in problems], ("code", "message", "more"))
    else:
        print(f"Nothing is altered. The head of the trail is {present}")
    raise typer.Exit(1 if problems else 0)
