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
    _warn([*result["warnings"], *result.get("prediction", {}).get("warnings", ())])
    _show(format, result, _tables(lang).backlash(result), _figures(result, ""), ("figure", "value"))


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
    _show(
        format,
        result,
        _tables(lang).pairing(result),
        result["pairs"],
        ("pinion", "wheel", "backlash"),
    )


@app.command()
def final_drive(
    file: File, format: Format = "table", lang: Language = "en", db: Database = None
) -> None:
    """Bearing loads and deflection of a bevel final drive."""
    result = gearqa.final_drive(file, lang=lang)
    _warn(result["warnings"])
    _show(
        format, result, _tables(lang).final_drive(result), result["sweep"], list(result["sweep"][0])
    )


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
    rows: Iterable[Row],
    columns: Sequence[str],
) -> None:
    """`rows` and `columns` are the CSV."""
    if format == "json":
        show_json(result)
    elif format == "csv":
        show_rows(format, rows, columns)
    else:
        for position, (title, headings, cells) in enumerate(tables):
            print("\n" * bool(position) + title)
            show_rows(format, (dict(zip(headings, row, strict=True)) for row in cells), headings)


def _figures(result: Row, path: str) -> Iterator[Row]:
    for key, value in result.items():
        if key in _ONLY_IN_JSON:
            continue
        if isinstance(value, dict):
            yield from _figures(value, f"{path}{key}.")
        else:
            yield {
                "figure": path + key,
                "value": " ".join(value) if isinstance(value, list) else value,
            }
