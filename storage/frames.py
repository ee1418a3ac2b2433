"""Moving columns in and out of DuckDB."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from schemas.columns import Array, categorical, number_groups
from storage.database import Connection


def query(connection: Connection, sql: str, parameters: Sequence[Any] = ()) -> pd.DataFrame:
    return (
        connection.sql(sql, params=parameters or None).to_arrow_table().to_pandas(use_threads=False)
    )


def scalar(connection: Connection, sql: str, parameters: Sequence[Any] = ()) -> Any:
    # A result that is not fetched to its end blocks the connection.
    rows = connection.execute(sql, parameters).fetchall()
    return rows[0][0] if rows else None


def records(
    connection: Connection, sql: str, parameters: Sequence[Any] = ()
) -> list[dict[str, Any]]:
    cursor = connection.execute(sql, parameters)
    names = [column[0] for column in cursor.description]
    return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]


def among(column: str, ids: Iterable[int]) -> str:
    """SQL for "is one of these ids", with the range that lets DuckDB skip row groups."""
    distinct = np.unique(np.fromiter(ids, np.int64) if not isinstance(ids, np.ndarray) else ids)
    if not len(distinct):
        return "false"
    within = f"{column} BETWEEN {distinct[0]} AND {distinct[-1]}"
    if distinct[-1] - distinct[0] < len(distinct):
        return within
    listed = ",".join(map(str, distinct.tolist()))
    return f"{within} AND {column} IN (SELECT unnest('[{listed}]'::INTEGER[]))"


@contextmanager
def as_table(connection: Connection, columns: Mapping[str, Any]) -> Iterator[None]:
    """Makes the columns a table named `incoming`, without copying them."""
    connection.register("incoming", pa.table(dict(columns)))
    yield
    connection.unregister("incoming")


def append(connection: Connection, table: str, columns: Mapping[str, Any]) -> None:
    with as_table(connection, columns):
        connection.execute(f"INSERT INTO {table} BY NAME SELECT * FROM incoming")


def intern(connection: Connection, table: str, id_column: str, texts: Mapping[str, Any]) -> Array:
    """Each row's id in a small table of distinct texts, which gains the rows that it lacks."""
    columns = {name: pd.Categorical(column) for name, column in texts.items()}
    if not len(next(iter(columns.values()))):
        return np.zeros(0, np.int32)
    group, first_rows = number_groups(*(column.codes for column in columns.values()))
    distinct = [_cells(column, first_rows) for column in columns.values()]
    wanted = " AND ".join(f"list_contains(?::VARCHAR[], {name})" for name in columns)
    sql = f"SELECT {id_column}, {', '.join(columns)} FROM {table} WHERE {wanted}"
    found = connection.execute(sql, [list(set(own)) for own in distinct]).fetchall()
    known = {row[1:]: row[0] for row in found}
    ids = np.array([known.get(row, 0) for row in zip(*distinct, strict=True)], np.int32)
    if (is_new := ids == 0).any():
        ids[is_new] = next_ids(connection, table, id_column, is_new.sum())
        new_rows = {
            name: list(compress(own, is_new)) for name, own in zip(columns, distinct, strict=True)
        }
        append(connection, table, {id_column: ids[is_new], **new_rows})
    return ids[group]


def _cells(column: pd.Categorical, rows: Array) -> list[str]:
    texts = column.categories.tolist()
    return [texts[code] for code in column.codes[rows].tolist()]


def look_up(connection: Connection, table: str, id_column: str, ids: Array) -> dict[str, Any]:
    """The reverse of `intern`: the table's texts for each id, as categories."""
    found = connection.execute(f"FROM {table} WHERE {among(id_column, pd.unique(ids))} ORDER BY 1")
    names, rows = [column[0] for column in found.description], found.fetchall()
    columns = {name: [row[at] for row in rows] for at, name in enumerate(names)}
    positions = np.searchsorted(columns.pop(id_column), ids)
    return {name: categorical(positions, own) for name, own in columns.items()}


def next_ids(connection: Connection, table: str, id_column: str, count: int) -> Array:
    last = scalar(connection, f"SELECT coalesce(max({id_column}), 0) FROM {table}")
    return np.arange(last + 1, last + 1 + count, dtype=np.int32)
