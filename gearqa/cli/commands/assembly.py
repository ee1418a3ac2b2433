"""Backlash, selective assembly and the final drive."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

import gearqa
from gearqa.cli.arguments import Database, Format, Language, PartsFile
from gearqa.cli.output import Row, note, show_json, show_rows

if TYPE_CHECKING:
    from acceptance.assembly.tables import Tables, TextTable

app = typer.Typer()

File = Annotated[Path, typer.Argument(help="The input, in TOML.")]
_ONLY_IN_JSON = ("histogram", "warnings", "contributions")


@app.command()
def backlash(
    file: File,
    distribution: Annotated[
        Literal["uniform", "normal"], typer.Option(help="The distribution of assumed terms.")
    ] = "uniform",
    samples: Annotated[int, typer.Option(help="How many Monte Carlo assemblies.")] = 200_000,
    seed: Annotated[int, typer.Option(help="The seed of the random numbers.")] = 0,
    parts: PartsFile = None,
    format: Format = "table",
    lang: Language = "en",
    db: Database = None,
) -> None:
    """Predict a pair's backlash, from tolerances and from measured batches."""
    result = gearqa.backlash(
        file,
        parts_file=parts,
        samples=samples,
        seed=seed,
        distribution=distribution,
        lang=lang,
        db=db,
    )
    _warn(result["warnings"])
    _warn(result.get("prediction", {}).get("warnings", ()))
    tables = _tables(lang).backlash(result)
    _show(format, result, tables, csv_rows=_figures(result), csv_columns=("figure", "value"))


@app.command()
def pairing(
    file: File,
    any_housing: Annotated[
        bool, typer.Option("--any-housing", help="Suit every housing within its tolerance.")
    ] = False,
    parts: PartsFile = None,
    format: Format = "table",
    lang: Language = "en",
    db: Database = None,
) -> None:
    """Pair accepted pinions and wheels so that the most are within the backlash limits."""
    result = gearqa.pairing(file, parts_file=parts, any_housing=any_housing, lang=lang, db=db)
    _warn(result["warnings"])
    tables = _tables(lang).pairing(result)
    columns = ("pinion", "wheel", "backlash")
    _show(format, result, tables, csv_rows=result["pairs"], csv_columns=columns)


@app.command()
def final_drive(
    file: File, format: Format = "table", lang: Language = "en", db: Database = None
) -> None:
    """Give the bearing loads and deflection of a bevel final drive."""
    result = gearqa.final_drive(file, lang=lang)
    _warn(result["warnings"])
    tables = _tables(lang).final_drive(result)
    sweep = result["sweep"]
    _show(format, result, tables, csv_rows=sweep, csv_columns=list(sweep[0]))


def _tables(lang: str) -> "Tables":
    from acceptance.assembly.tables import Tables

    return Tables(lang)


def _warn(warnings: Iterable[Row]) -> None:
    for warning in warnings:
        note(f"warning: {warning['message']} {warning['remedy']} [{warning['code']}]")


def _show(
    format: str,
    result: Row,
    tables: Iterable["TextTable"],
    csv_rows: Iterable[Row],
    csv_columns: Sequence[str],
) -> None:
    """Print the `result` as JSON, the `csv_rows` as CSV, or the `tables` for people."""
    if format == "json":
        show_json(result)
    elif format == "csv":
        show_rows(format, csv_rows, csv_columns)
    else:
        for position, (title, headings, cells) in enumerate(tables):
            if position > 0:
                print()
            print(title)
            rows = [dict(zip(headings, row, strict=True)) for row in cells]
            show_rows(format, rows, headings)


def _figures(result: Row, path: str = "") -> Iterator[Row]:
    """Flatten nested results into rows, each named by its path with dots."""
    for key, value in result.items():
        if key in _ONLY_IN_JSON:
            continue
        if isinstance(value, dict):
            yield from _figures(value, f"{path}{key}.")
        elif isinstance(value, list):
            yield {"figure": path + key, "value": " ".join(value)}
        else:
            yield {"figure": path + key, "value": value}
