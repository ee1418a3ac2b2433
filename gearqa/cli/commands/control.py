"""Frozen control limits, and alarms."""

from typing import Annotated

import typer

import gearqa
from gearqa.cli import series_flags as flags
from gearqa.cli.arguments import By, Database, Format, Language, OnlyPart
from gearqa.cli.output import report, show

app = typer.Typer()
baselines = typer.Typer(no_args_is_help=True, help="Frozen control limits.")
alarms = typer.Typer(no_args_is_help=True, help="Signals against frozen limits.")
app.add_typer(baselines, name="baselines")
app.add_typer(alarms, name="alarms")

_SERIES = ("part", "characteristic", "flank", "machine")
_BASELINE_COLUMNS = (*_SERIES, "version", "chart", "center", "sigma", "count", "since", "until")
_ALARM_COLUMNS = ("id", *_SERIES, "first_at", "batch", "serial", "points", "open", "signal")


@baselines.command()
def freeze(
    part: Annotated[str, typer.Option(help="The part.")],
    characteristic: flags.Characteristic = None,
    flank: flags.Flank = None,
    machine: flags.Machine = None,
    since: flags.Since = None,
    until: flags.Until = None,
    exclude: Annotated[
        list[str] | None,
        typer.Option(metavar="SERIAL=REASON", help="Leave a gear out. Repeatable."),
    ] = None,
    chart: flags.Chart = None,
    subgroup_size: flags.SubgroupSize = None,
    rules: flags.Rules = "",
    format: Format = "table",
    by: By = None,
    db: Database = None,
) -> None:
    """Freeze control limits from a range of stored gears, as a new version."""
    frozen = gearqa.freeze_baseline(
        part,
        characteristic,
        flank=flank,
        machine=machine,
        since=since,
        until=until,
        exclude=dict(text.partition("=")[::2] for text in exclude or ()),
        chart=chart,
        subgroup_size=subgroup_size,
        rules=rules,
        db=db,
        by=by,
    )
    report(frozen.parameters.warnings)
    show(format, "baselines", [frozen.to_dict()], _BASELINE_COLUMNS)


@baselines.command("list")
def list_baselines(part: OnlyPart = None, format: Format = "table", db: Database = None) -> None:
    """List every version of every baseline."""
    rows = [baseline.to_dict() for baseline in gearqa.baselines(part, db=db)]
    show(format, "baselines", rows, (*_BASELINE_COLUMNS, "frozen_by"))


@alarms.command("list")
def list_alarms(
    part: OnlyPart = None,
    every: Annotated[bool, typer.Option("--all", help="Acknowledged ones too.")] = False,
    format: Format = "table",
    lang: Language = "en",
    db: Database = None,
) -> None:
    """List the open alarms, newest first."""
    rows = [alarm.to_dict(lang) for alarm in gearqa.alarms(part, only_open=not every, db=db)]
    show(format, "alarms", rows, (*_ALARM_COLUMNS, *(("cause", "action") if every else ())))


@alarms.command()
def acknowledge(
    alarm: Annotated[int, typer.Argument(help="The alarm's id.")],
    cause: Annotated[str, typer.Option(help="What caused it.")],
    action: Annotated[str, typer.Option(help="What was done.")],
    format: Format = "table",
    by: By = None,
    db: Database = None,
) -> None:
    """Close an alarm, with its cause and the action taken."""
    closed = gearqa.acknowledge(alarm, cause=cause, action=action, db=db, by=by)
    show(format, "alarms", [closed.to_dict()], ("id", *_SERIES, "open", "cause", "action"))
