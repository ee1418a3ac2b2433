"""Digests of what an event stored in each batch, which show any later change to it."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from acceptance.verdicts.outcomes import VERDICTS
from schemas.bases import CONVERTED
from schemas.columns import Array, changes, number_groups, positions_among
from storage.database import Connection
from storage.frames import among, query
from storage.trail import audit

READINGS, JUDGED = "readings", "verdicts"
Digests = dict[tuple[int, int], str]  # by event and batch
Numbers = dict[int, int]  # by id

# What a later format added counts only where it is used, so that earlier seals still hold.
_OF_A_FEATURE = f"""[characteristic, flank, unit] || CASE
    WHEN basis IS DISTINCT FROM '{CONVERTED}' THEN [section, basis]
    WHEN section = '' THEN [] ELSE [section] END"""
_OF_A_READING = {"gear_id": "<i4", "line": "<i4", "tooth": "<i2", "value": "<i8"}


def text_hashes(connection: Connection) -> tuple[Numbers, Numbers]:
    """For each feature's and each station's id, a number that stands for its texts."""

    def of(table: str, id_column: str, texts: str) -> Numbers:
        number = f"('0x' || left(sha256(to_json({texts})), 15))::BIGINT"
        return dict(connection.execute(f"SELECT {id_column}, {number} FROM {table}").fetchall())

    return (
        of("features", "feature_id", _OF_A_FEATURE),
        of("stations", "station_id", "[machine, operator]"),
    )


def reading_digests(rows: Mapping[str, Any], hashes: tuple[Numbers, Numbers]) -> Digests:
    """`rows` has the columns of the table `readings`, in the order of storing."""
    features, stations = hashes
    texts = _by_id(features, rows["feature_id"]) + _by_id(stations, rows["station_id"])
    texts += _of_format_2(rows)
    numbers = [np.asarray(rows[name], dtype) for name, dtype in _OF_A_READING.items()]
    columns = [*numbers, _microseconds(rows["measured_at"]), texts]
    return _digests(rows["upload_id"], rows["batch_id"], columns)


def verdict_digests(rows: pd.DataFrame) -> Digests:
    """`rows` has the columns of the table `verdicts`, and each gear's part, batch and serial."""
    # Zero in the rows of format 1, so that their seals still hold.
    flags = 4 * (np.asarray(rows.edition, "<i4") - 1)
    flags += 2 * np.asarray(rows.has_failed, "<i4") + np.asarray(rows.unchanged, "<i4")
    columns = [
        np.asarray(rows.gear_id, "<i4"),
        np.asarray(rows.revision, "<i4") + (flags << 20),
        positions_among(rows.verdict, VERDICTS).astype(np.int8),
        np.asarray(rows.serial, object),
    ]
    event, batch = rows.event_id.to_numpy(), rows.batch_id.to_numpy()
    firsts, parts, batches = number_groups(event, batch)[1], rows.part.array, rows.batch.array
    names = {(int(event[at]), int(batch[at])): (parts[at], batches[at]) for at in firsts}
    return {
        key: hashlib.sha256(json.dumps([*names[key], digest]).encode()).hexdigest()
        for key, digest in _digests(event, batch, columns).items()
    }


def save_seals(connection: Connection, subject: str, digests: Digests) -> None:
    audit.add_seals(connection, subject, {batch: digest for (_, batch), digest in digests.items()})


def sealed_batches(connection: Connection) -> pd.DataFrame:
    """Each `event_id` with each `batch_id` in which it stored verdicts."""
    keys = f"json_keys(try_cast(detail AS JSON), '$.seals.{JUDGED}')"
    pairs = f"SELECT event_id, try_cast(unnest({keys}) AS INTEGER) AS batch_id FROM events"
    return query(connection, f"FROM ({pairs}) WHERE batch_id IS NOT NULL")


def load_seals(connection: Connection, subject: str, events: Array, batches: Array) -> Digests:
    sql = f"""SELECT event_id, try_cast(try_cast(detail AS JSON) -> '$.seals.{subject}'
                                        AS MAP(INTEGER, VARCHAR))
              FROM events WHERE {among("event_id", events)}"""
    wanted = set(batches.tolist())
    return {
        (event, batch): digest
        for event, digests in connection.execute(sql).fetchall()
        for batch, digest in (digests or {}).items()
        if batch in wanted
    }


def _of_format_2(rows: Mapping[str, Any]) -> Array:
    """One number for `timing` and `utc_offset`. Format 1 gives −1 and 0 for them, and so zero."""
    return ((np.asarray(rows["timing"], "<i4") + 1) << 17) + np.asarray(rows["utc_offset"])


def _by_id(numbers: Numbers, ids: Any) -> Array:
    """An id that the table lacks gives 0."""
    table = np.zeros(max([0, *numbers]) + 2, "<i8")
    table[[max(each, 0) for each in numbers]] = list(numbers.values())
    return table.take(np.asarray(ids), mode="clip")


def _microseconds(times: Any) -> Array:
    return np.asarray(times, "<M8[us]").view("<i8")


def _digests(event: Any, batch: Any, columns: Sequence[Array]) -> Digests:
    event, batch = np.asarray(event), np.asarray(batch)
    starts = np.flatnonzero(changes(event, batch))
    runs = list(zip(event[starts].tolist(), batch[starts].tolist(), strict=True))
    if len(set(runs)) < len(runs):  # the batches are interleaved
        order = np.lexsort((batch, event))
        return _digests(event[order], batch[order], [column[order] for column in columns])
    digests = {}
    for key, start, end in zip(runs, starts, [*starts[1:], len(batch)], strict=False):
        sha256 = hashlib.sha256()
        for column in columns:
            own = column[start:end]
            is_text = own.dtype == object
            sha256.update(json.dumps(own.tolist()).encode() if is_text else own.tobytes())
        digests[key] = sha256.hexdigest()
    return digests
