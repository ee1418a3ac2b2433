"""Flags that choose a stored series and how it is charted."""

from typing import Annotated, Literal

import typer

Characteristic = Annotated[
    str | None, typer.Option(help="A key or a symbol. Leave it out for rejects by batch.")
]
Flank = Annotated[Literal["left", "right"] | None, typer.Option(help="Where both were measured.")]
Machine = Annotated[str | None, typer.Option(help="Only this measuring machine.")]
Since = Annotated[str | None, typer.Option(help="From this date or time, as 2026-03-17.")]
Until = Annotated[str | None, typer.Option(help="Up to and including this date or time.")]
Chart = Annotated[
    Literal["individuals", "xbar-r", "xbar-s", "ewma", "cusum", "p"] | None,
    typer.Option(help="The kind of chart."),
]
SubgroupSize = Annotated[int | None, typer.Option(min=1, help="Consecutive values a subgroup.")]
Rules = Annotated[str, typer.Option(help="nelson, western-electric, or a list such as 1,2,5.")]
