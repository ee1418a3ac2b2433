"""Stored readings and verdicts as CSV, XLSX, Parquet or Q-DAS DFQ."""

import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from acceptance.reports.workbooks import refuse_if_too_long, workbook
from ingest.long_form import long_form
from ingest.validation.superseded import LEFT_OUT, MARK
from plant.export.dfq import write_dfq
from plant.export.read_back import exported_readings
from plant.look_up.judging import ready_to_judge
from schemas.columns import map_text
from schemas.problems import refusal
from schemas.progress import tell
from storage.backups import export_parquet
from storage.database import Store
from storage.results.verdicts import load_gears, load_verdicts

FORMATS = ("csv", "xlsx", "parquet", "dfq")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_TIME_UNITS = {"dfq": "s", "xlsx": "s"}  # the others keep microseconds
_ROWS_AT_ONCE = 50_000
_LONGEST_NAME = 80


def export(store: Store, what: str, format: str, part: str | None, batch: str | None) -> bytes:
    """Write the stored `readings` or `verdicts` in one of `FORMATS`, for any part or batch."""
    if format not in FORMATS or what not in ("readings", "verdicts"):
        raise refusal("formats.bad_export", given=f"{what}.{format}", known=", ".join(FORMATS))
    if format == "dfq" and what == "verdicts":
        raise refusal("formats.dfq_is_readings")
    tell("progress.loading")
    if what == "readings":
        table = _readings(store, part, batch, _TIME_UNITS.get(format, "us"))
    else:
        table = _verdicts(store, part, batch)
    if table.empty:
        raise refusal("formats.nothing_to_export")
    tell("progress.writing_rows", rows=len(table))
    return _as_file(table, what, format)


def _as_file(table: pd.DataFrame, what: str, format: str) -> bytes:
    if format == "dfq":
        return write_dfq(table)
    if format == "parquet" and what == "readings":
        table = _with_words_apart(table)
    if LEFT_OUT in table and not table[LEFT_OUT].any():
        table = table.drop(columns=LEFT_OUT)
    if format == "xlsx":
        refuse_if_too_long(len(table) + 1)
        return workbook({what: _rows(table)}, streamed=True)
    if format == "parquet":
        return table.to_parquet(index=False)
    return _csv(table)


def export_by_part(
    store: Store, what: str, format: str, part: str | None, batch: str | None
) -> Iterator[tuple[str, bytes]]:
    """Export each part, with a form of its name that is safe and distinct as a file's."""
    with store.reading() as connection:
        parts = sorted(set(load_gears(connection, part, batch).part))
    if not parts:
        raise refusal("formats.nothing_to_export")
    used: set[str] = set()
    for part_id in parts:
        name = re.sub(r"[^\w-]", "_", part_id)[:_LONGEST_NAME]
        while name.casefold() in used:
            name += "_"
        used.add(name.casefold())
        yield name, export(store, what, format, part_id, batch)


def _readings(store: Store, part: str | None, batch: str | None, time_unit: str) -> pd.DataFrame:
    with store.reading() as connection:
        gears = load_gears(connection, part, batch)
        judge = ready_to_judge(connection, gears)
    readings = exported_readings(judge(), time_unit)
    if readings.empty:
        return readings
    return long_form(gears, readings).assign(**readings[[MARK, LEFT_OUT]])


def _with_words_apart(table: pd.DataFrame) -> pd.DataFrame:
    """Move the words to a column of their own, since a column of Parquet has one type."""
    word = table.value.where(table.value.map(lambda value: isinstance(value, str))).astype("str")
    table = table.assign(value=table.value.where(word.isna()).astype(float))
    table.insert(len(table.columns) - 1, "word", word)
    return table


def _verdicts(store: Store, part: str | None, batch: str | None) -> pd.DataFrame:
    with store.reading() as connection:
        verdicts = load_verdicts(connection, part, batch)
    columns = ["part", "batch", "serial", "verdict", "remeasured", "measured_at", "revision"]
    remarks = [" ".join(gear.remarks()) for gear in verdicts]
    return verdicts.gear_table[columns].assign(
        remarks=remarks,
        scrapped=verdicts.scrapped,
        standing=[standing.answer for standing in verdicts.standings],
        standing_reason=[standing.reason() for standing in verdicts.standings],
    )


def _rows(table: pd.DataFrame) -> Iterator[Sequence[Any]]:
    yield list(table.columns)
    for start in range(0, len(table), _ROWS_AT_ONCE):
        cells = table.iloc[start : start + _ROWS_AT_ONCE].astype(object)
        yield from cells.where(cells.notna(), None).itertuples(index=False)


def _csv(table: pd.DataFrame) -> bytes:
    texts = table.drop(columns="value", errors="ignore").select_dtypes(["category", "str", object])
    safe = {name: map_text(texts[name].astype("category"), _as_text) for name in texts.columns}
    out = io.BytesIO()
    table.assign(**safe).to_csv(out, index=False, encoding="utf-8-sig", lineterminator="\r\n")
    return out.getvalue()


def _as_text(text: str) -> str:
    """Quote a text that begins like a formula, which a spreadsheet would run."""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) else text


def export_everything(store: Store, folder: Path) -> None:
    """Copy the whole store to a folder as Parquet, partitioned by part."""
    tell("progress.copying")
    export_parquet(store, folder)
