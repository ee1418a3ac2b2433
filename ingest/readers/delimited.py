"""CSV text to a grid of cells. No type is inferred: `007` and `NA` stay as they are."""

import csv
import io
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from schemas.columns import Array, categorical
from schemas.problems import Problem, refusal


@dataclass
class Grid:
    headings: list[str]
    columns: list[pd.Categorical]  # trimmed text
    lines: Array
    problems: list[Problem] = field(default_factory=list)


def read_grid(data: bytes) -> Grid:
    try:
        first_line = io.BytesIO(data).readline().decode("utf-8-sig")
        headings = [heading.strip() for heading in next(csv.reader([first_line]), [])]
        if not headings:
            raise refusal("readings.no_readings")
        return _read_regular(data, headings) or _read_row_by_row(data.decode("utf-8-sig"), headings)
    except UnicodeDecodeError as error:
        raise refusal("common.not_utf8") from error
    except csv.Error as error:
        raise refusal("tables.malformed", cause=str(error)) from error


def _read_regular(data: bytes, headings: list[str]) -> Grid | None:
    """The fast path, for a file in which each line is one full row."""
    names = [str(position) for position in range(len(headings))]
    text = pa.dictionary(pa.int32(), pa.string())
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(column_names=names, skip_rows=1, block_size=1 << 22),
            convert_options=pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, text)),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) + 1 != data.count(b"\n") + (not data.endswith(b"\n")):
        return None
    return Grid(headings, list(map(_trimmed, table.columns)), np.arange(2, len(table) + 2))


def _read_row_by_row(text: str, headings: list[str]) -> Grid:
    reader = csv.reader(io.StringIO(text, newline=""), strict=True)
    next(reader)
    rows, lines, problems, line = [], [], [], 2
    for row in reader:
        if len(row) == len(headings):
            rows.append(row)
            lines.append(line)
        elif any(row):
            counts = {"cells": len(row), "headings": len(headings)}
            problems.append(Problem("tables.ragged_row", counts, line=line, value=",".join(row)))
        line = reader.line_num + 1
    columns = [
        _trimmed(pa.chunked_array([[row[i] for row in rows]], pa.string()).dictionary_encode())
        for i in range(len(headings))
    ]
    return Grid(headings, columns, np.array(lines, np.int32), problems)


def _trimmed(column: pa.ChunkedArray) -> pd.Categorical:
    encoded = column.combine_chunks()
    texts = pd.Index(pc.utf8_trim_whitespace(encoded.dictionary), dtype="str")
    return categorical(encoded.indices.to_numpy(), texts)
