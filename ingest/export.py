"""Stored readings and verdicts as CSV, XLSX, Parquet or Q-DAS DFQ."""

import csv
import io
from collections.abc import Iterator
from typing import Any

import pandas as pd

from acceptance.workbooks import workbook
from ingest.dfq_writer import write_dfq
from ingest.long_form import long_form
from schemas.problems import refusal
from storage.database import Store
from storage.history import marked_readings
from storage.judgements import load_gears, load_verdicts

FORMATS = ("csv", "xlsx", "parquet", "dfq")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def export(store: Store, what: str, format: str, part: str | None, batch: str | None) -> bytes:
    if format not in FORMATS or what not in ("readings", "verdicts"):
        raise refusal("formats.bad_export", given=f"{what}.{format}", known=", ".join(FORMATS))
    if format == "dfq" and what == "verdicts":
        raise refusal("formats.dfq_is_readings")
    table = _readings(store, part, batch) if what == "readings" else _verdicts(store, part, batch)
    if table.empty:
        raise refusal("formats.nothing_to_export")
    if format == "dfq":
        return write_dfq(table)
    if format == "xlsx":
        return workbook({what: _rows(table)})
    if format == "parquet":
        if what == "readings":  # a column there has one type, so a defect's word gets its own
            word = table.value.where(table.characteristic == "contact_defect").astype("str")
            table = table.assign(value=table.value.where(word.isna()).astype(float), word=word)
        return table.to_parquet(index=False)
    text = io.StringIO()
    csv.writer(text).writerows([_as_text(cell) for cell in row] for row in _rows(table))
    return text.getvalue().encode("utf-8-sig")


def _readings(store: Store, part: str | None, batch: str | None) -> pd.DataFrame:
    with store.reading() as connection:
        gears = load_gears(connection, part, batch)
        readings = marked_readings(connection, gears)
    if readings.empty:
        return readings
    return long_form(gears, readings).assign(superseded=readings.superseded)


def _verdicts(store: Store, part: str | None, batch: str | None) -> pd.DataFrame:
    with store.reading() as connection:
        verdicts = load_verdicts(connection, part, batch)
    columns = ["part", "batch", "serial", "verdict", "remeasured", "measured_at", "revision"]
    remarks = [" ".join(gear.remarks()) for gear in verdicts]
    return verdicts.gear_table[columns].assign(remarks=remarks)


def _rows(table: pd.DataFrame) -> Iterator[list[Any]]:
    yield list(table.columns)
    cells = table.astype(object)
    yield from map(list, cells.where(cells.notna(), None).itertuples(index=False))


def _as_text(cell: Any) -> Any:
    """A spreadsheet would run a cell that begins like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell
