"""Backlash, selective assembly and the final drive."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

import gearqa
from gearqa.cli.arguments import Database, Format, Language, PartsFile
from gearqa.cli.output import note, show_json, show_rows

app = typer.Typer()

File = Annotated[Path, typer.Argument(help="The input, in TOML.")]
_ONLY_IN_JSON = ("histogram", "percentiles", "sweep", "warnings", "contributions", "pairs")


@app.command()
def backlash(
    file: File,
    distribution: Annotated[
        Literal["uniform", "normal"], typer.Option(help="Of assumed terms.")
    ] = "uniform",
    samples: Annotated[int, typer.Option(help="Monte Carlo assemblies.")] = 200_000,
    seed: Annotated[int, typer.Option(help="Of the random numbers.")] = 0,
    parts: PartsFile = None,
    format: Format = "table",
    lang: Language = "en",
    db: Database = None,
) -> None:
    """A pair's backlash, from tolerances and from measured batches."""
    result = gearqa.backlash(
        file,
        parts_file=parts,
        samples=samples,
        seed=seed,
        distribution=distribution,
        lang=lang,
        db=db,
    )
    _show(result, format)


@app.command()
def pairing(
    file: File, format: Format = "table", lang: Language = "en", db: Database = None
) -> None:
    """Pair accepted pinions and wheels so that the most are within the backlash limits."""
    result = gearqa.pairing(file, lang=lang, db=db)
    if format != "json":
        show_rows(format, result["pairs"], ("pinion", "wheel", "backlash"))
    if format != "csv":
        _show(result, format)


@app.command()
def final_drive(
    file: File, format: Format = "table", lang: Language = "en", db: Database = None
) -> None:
    """Bearing loads and deflection of a bevel final drive."""
    _show(gearqa.final_drive(file, lang=lang), format)


def _show(result: dict[str, Any], format: str) -> None:
    for warning in (*result.get("warnings", ()), *result.get("prediction", {}).get("warnings", ())):
        note(f"warning: {warning['message']} {warning['remedy']}")
    if format == "json":
        show_json(result)
    else:
        show_rows(format, _figures(result, ""), ("figure", "value"))


def _figures(result: dict[str, Any], path: str) -> Iterator[dict[str, Any]]:
    for key, value in result.items():
        if key in _ONLY_IN_JSON:
            continue
        if isinstance(value, dict):
            yield from _figures(value, f"{path}{key}.")
        else:
            shown = float(f"{value:.5g}") if isinstance(value, float) else value
            yield {
                "figure": path + key,
                "value": " ".join(shown) if isinstance(shown, list) else shown,
            }
