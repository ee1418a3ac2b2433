"""Separated text to a grid. No type is inferred: `007` and `NA` stay as they are."""

import codecs
import csv
import io
import re
from collections.abc import Collection, Iterator
from itertools import islice, takewhile

import numpy as np
import pyarrow as pa
import pyarrow.csv

from ingest.readers.tables.fixed_width import is_report, read_report
from ingest.readers.tables.grid import (
    HEAD_ROWS,
    Grid,
    find_heading,
    grid_of_rows,
    has_number,
    trimmed,
)
from ingest.readers.tables.sheets import Row
from ingest.text.encodings import decode, stray_lines
from schemas.columns import containing
from schemas.problems import InputError, Problem, refusal

LONGEST_LINE = 1_000_000
_SEPARATORS = ("\t", ";", ",", "|")
_EMPTY_LINE = re.compile(r'(?:[\s;,|]|"")*')
_HEAD_BYTES = 2 * LONGEST_LINE


def read_delimited(
    data: bytes, encoding: str | None, known: Collection[str] = (), decimal: str | None = None
) -> Grid:
    # Checking in place spares a large file two copies.
    is_utf8 = encoding is None and 0 not in data[:2] and _is_utf8(data)
    utf8 = data if is_utf8 else decode(data, encoding).encode(errors="replace")
    grid = _read_text(utf8.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a"), known, decimal)
    if encoding is None and not is_utf8 and (strays := stray_lines(data)):
        grid.warnings.append(Problem("tables.stray_byte", line=strays[0], more=len(strays) - 1))
    return grid


def _read_text(data: bytes, known: Collection[str], decimal: str | None) -> Grid:
    head = data[:_HEAD_BYTES].decode(errors="ignore")
    if "\0" in head:
        raise refusal("tables.not_text")
    if is_report(head[:50_000]):
        return read_report(data.decode())
    empty_lines = sum(1 for _ in takewhile(_EMPTY_LINE.fullmatch, _lines(head)))
    lines = list(islice(_lines(head), empty_lines, empty_lines + HEAD_ROWS))
    separator, rows, heading = _choose_separator(lines, known, decimal)
    rows = [(empty_lines + line, cells) for line, cells in rows]
    grid = None if heading is None else _read_regular(data, separator, rows, heading)
    if grid is None:
        strict_after = rows[heading or 0][0]
        every_row = _rows(_lines(data.decode()), separator, strict_after)
        grid = grid_of_rows([row for row in every_row if row[0] > empty_lines], heading)
    grid.separator = separator
    if not data.endswith((b"\n", b"\r")):
        _check_ending(grid, data)
    return grid


def _check_ending(grid: Grid, data: bytes) -> None:
    """With no line break after it, the last 3 may be what is left of 35."""
    if not len(grid.lines) or (grid.irregular and grid.irregular[-1][0] > grid.lines[-1]):
        return
    column, ending = grid.columns[-1], data[data.rfind(b"\n") + 1 :].decode()
    last, line = str(column[-1]), int(grid.lines[-1])
    is_open = ending.endswith(f'{grid.separator}"{last}')
    if not is_open and not (ending.endswith(last) and has_number([last.rstrip(".,")])):
        return
    above = [len(_whole_part(str(text))) for text in column[:-1].unique() if text]
    lacks_digits = _whole_part(last) == last.lstrip("+-−") and len(_whole_part(last)) < min(
        above, default=0
    )
    if is_open or last.endswith((".", ",")) or lacks_digits:
        raise InputError([Problem("tables.cut_off", line=line, value=last)])
    grid.unended_line = line
    grid.warnings.append(Problem("tables.no_last_break", line=line, value=last))


def _whole_part(number: str) -> str:
    return re.split("[.,]", number.lstrip("+-−"))[0]


def _is_utf8(data: bytes) -> bool:
    offsets = pa.py_buffer(np.array([0, len(data)], np.int64))
    try:
        pa.Array.from_buffers(pa.large_string(), 1, [None, offsets, pa.py_buffer(data)]).validate(
            full=True
        )
    except pa.ArrowInvalid:
        return False
    return True


def _lines(text: str) -> Iterator[str]:
    for number, line in enumerate(io.StringIO(text, newline=""), 1):
        if len(line) > LONGEST_LINE:
            raise InputError([Problem("tables.line_too_long", {"most": LONGEST_LINE}, line=number)])
        yield line


def _rows(lines: Iterator[str], separator: str, strict_after: int | None = None) -> Iterator[Row]:
    reader, line = csv.reader(lines, delimiter=separator, skipinitialspace=True), 1
    try:
        for cells in reader:
            # An unclosed quote swallows the rows below it, and with them their gears.
            if strict_after and line > strict_after and _holds_rows(cells, separator):
                raise csv.Error("a quote is not closed")
            yield line, [cell.strip() for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError([Problem("tables.malformed", {"cause": str(error)}, line=line)]) from error


def _holds_rows(cells: list[str], separator: str) -> bool:
    below = (line for cell in cells if "\n" in cell for line in cell.split("\n")[1:])
    return any(line.count(separator) >= max(1, len(cells) - 1) for line in below)


def _choose_separator(
    lines: list[str], known: Collection[str], decimal: str | None
) -> tuple[str, list[Row], int | None]:
    """The separator under which the heading says most, and the rows below match it best."""
    declared = re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE) if lines else None
    present = [each for each in _SEPARATORS if any(each in line for line in lines)] or [";"]
    # In a table of one column, a comma can only be a decimal mark.
    if present == [","] and "," not in lines[0]:
        present.append(";")
    elif decimal == "comma" and all(
        re.fullmatch(r"\s*([-+−]?\d*,?\d*)\s*", x[:100]) for x in lines
    ):
        present = [";"]
    candidates, errors = [], []
    for separator in [declared[1]] if declared and declared[1] not in '" \r' else present:
        try:
            rows = list(_rows(iter(lines), separator))
            heading, recognised = find_heading(rows, known)
        except InputError as error:
            if error.problems[0].code == "tables.too_many_columns":
                raise
            errors.append(error)
            continue
        width = len(rows[heading or 0][1])
        matching = sum(len(cells) == width for _, cells in rows[(heading or 0) + 1 :])
        rank = (width > 1, recognised, matching, width, separator == ";")
        candidates.append((rank, separator, rows, heading))
    if not candidates:
        raise errors[0]
    return max(candidates, key=lambda candidate: candidate[0])[1:]


def _read_regular(data: bytes, separator: str, head: list[Row], heading: int) -> Grid | None:
    """The fast path, for a file in which each line below the heading is one full row."""
    half = LONGEST_LINE // 2
    if any(data.find(b"\n", at, at + half) < 0 for at in range(0, len(data) - half, half)):
        return None  # a line may be over the limit
    line, headings = head[heading]
    names = [str(position) for position in range(len(headings))]
    text = pa.dictionary(pa.int32(), pa.string())
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(
                column_names=names,
                skip_rows=line,
                block_size=LONGEST_LINE * 4,
                use_threads=len(data) > LONGEST_LINE,
            ),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, text), check_utf8=False),
        )
    except (pa.ArrowException, ValueError):
        return None
    if not len(table) or len(table) + line != data.count(b"\n") + (not data.endswith(b"\n")):
        return None
    columns = list(map(trimmed, table.columns))
    # A quote after a space, or one left open, is for the careful reader.
    if any(containing(column.categories, r'^"|\n').any() for column in columns):
        return None
    lines = np.arange(line + 1, line + 1 + len(table), dtype=np.int32)
    return Grid(headings, line, columns, lines, head[:heading])
