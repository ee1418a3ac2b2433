"""Traces, in and out.

A run's traces are four bytes of length and one frame of Zstandard. That holds a line of JSON that
describes them, and then the steps from each value to the next, in hundredths of a micrometre, as
32-bit integers, byte plane by plane. The points of any whole curves follow in the same way:
for each, the steps of its scaled angles, and then its scaled values.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from acceptance.traces.curve import Curve
from acceptance.traces.trace import DECIMALS, Trace
from schemas.columns import Array
from storage.database import Connection
from storage.frames import among, scalar
from storage.measurements.uploads import NOT_VOID
from storage.trail import audit

SEAL = "traces"
_SEALED = "upload_id, batch_id, gear_id, line, measured_at, machine, packed"


class Run(NamedTuple):
    upload: int
    line: int
    batch: str
    serial: str
    measured_at: datetime
    machine: str
    packed: bytes

    def traces(self, kind: str | None = None) -> list[Trace]:
        return _unpack(self.packed, kind)


def save_traces(
    connection: Connection,
    gears: pd.DataFrame,
    readings: pd.DataFrame,
    by_line: Mapping[int, Sequence[Trace]],
) -> None:
    """`readings` are the upload's own."""
    rows = [
        (
            int(row.upload),
            int(gears.batch_id.iloc[row.gear]),
            int(gears.gear_id.iloc[row.gear]),
            row.line,
            row.measured_at.to_pydatetime(),
            row.machine,
            _pack(by_line[row.line]),
        )
        for row in readings[readings.line.isin(list(by_line))].drop_duplicates("line").itertuples()
    ]
    connection.executemany(f"INSERT INTO traces ({_SEALED}) VALUES (?, ?, ?, ?, ?, ?, ?)", rows)
    audit.add_seals(connection, SEAL, {batch: x for (_, batch), x in _digests(rows).items()})


def load_runs(connection: Connection, batches: Array, gears: Array | None = None) -> list[Run]:
    """In order of time. One that is dated ahead counts as of its upload."""
    within = among("batch_id", batches)
    chosen = "true" if gears is None else among("gear_id", gears)
    rows = connection.execute(
        f"""SELECT upload_id, line, batch, serial, least(measured_at, happened_at) AS "at",
                   machine, packed
            FROM (FROM traces WHERE {within} AND {chosen})
            JOIN (FROM gears WHERE {within}) USING (batch_id, gear_id) JOIN batches USING (batch_id)
            JOIN events ON event_id = upload_id WHERE {NOT_VOID} ORDER BY "at", upload_id, line"""
    ).fetchall()
    return list(map(Run._make, rows))


def for_judging(connection: Connection, gears: pd.DataFrame) -> dict[tuple[int, int], list[Trace]]:
    """Nothing, unless one of these gears' parts has ever had a K-chart or another tooth count."""
    sql = """SELECT part FROM part_revisions WHERE list_contains(?::VARCHAR[], part) GROUP BY part
             HAVING bool_or(contains(definition, 'k_chart'))
                 OR count(DISTINCT coalesce(definition ->> 'teeth', '')) > 1"""
    if not scalar(connection, sql, [list(gears.part.unique())]):
        return {}
    runs = load_runs(connection, gears.batch_id.to_numpy(), gears.gear_id.to_numpy())
    return {(run.upload, run.line): run.traces() for run in runs}


def parts_with_traces(connection: Connection) -> list[str]:
    sql = f"SELECT DISTINCT part FROM traces JOIN batches USING (batch_id) WHERE {NOT_VOID}"
    return sorted(part for (part,) in connection.execute(sql).fetchall())


def trace_digests(connection: Connection, batches: Array) -> dict[tuple[int, int], str]:
    sql = f"SELECT {_SEALED} FROM traces WHERE {among('batch_id', batches)} ORDER BY rowid"
    return _digests(connection.execute(sql).fetchall())


def _digests(rows: Iterable[tuple]) -> dict[tuple[int, int], str]:
    hashes: dict[tuple[int, int], hashlib._Hash] = {}
    for *names, packed in rows:
        own = hashes.setdefault((names[0], names[1]), hashlib.sha256())
        own.update(json.dumps(names, default=str).encode() + packed)
    return {key: each.hexdigest() for key, each in hashes.items()}


def _described(trace: Trace) -> dict[str, Any]:
    described = {k: v for k, v in vars(trace).items() if k not in ("values", "curve")}
    described["count"] = len(trace.values)
    described["gaps"] = np.flatnonzero(np.isnan(trace.values)).tolist()
    if trace.curve:
        described["curve"] = [len(trace.curve.scaled_values), trace.curve.has_known_span]
    return described


def _pack(traces: Sequence[Trace]) -> bytes:
    described = list(map(_described, traces))
    drawn = np.rint(np.nan_to_num(np.concatenate([each.values for each in traces])) * 10**DECIMALS)
    curves = [each.curve for each in traces if each.curve]
    # The angles of many turns would not fit in 32 bits, but their steps do.
    points = [(np.diff(each.scaled_angles, prepend=0), each.scaled_values) for each in curves]
    whole = np.concatenate([drawn, *chain.from_iterable(points)])
    steps = np.diff(whole, prepend=0).astype("<i4")
    # Zigzag, so that a small step down leaves the upper bytes zero too.
    planes = ((steps << 1) ^ (steps >> 31)).view(np.uint8).reshape(-1, 4).T.tobytes()
    plain = json.dumps(described).encode() + b"\n" + planes
    return len(plain).to_bytes(4, "little") + pa.Codec("zstd", 9).compress(plain, asbytes=True)


def _unpack(packed: bytes, kind: str | None) -> list[Trace]:
    plain = pa.decompress(packed[4:], int.from_bytes(packed[:4], "little"), "zstd", asbytes=True)
    described, _, planes = plain.partition(b"\n")
    zigzag = np.frombuffer(planes, np.uint8).reshape(4, -1).T.copy().view("<i4")[:, 0]
    whole = np.cumsum((zigzag >> 1) ^ -(zigzag & 1), dtype=np.int64)
    listed = json.loads(described)
    points = whole[sum(each["count"] for each in listed) :]
    traces = []
    for each in listed:
        values, whole = np.split(whole, [each.pop("count")])
        values = values / 10**DECIMALS
        values[each.pop("gaps")] = np.nan
        if "curve" in each:
            count, has_known_span = each["curve"]
            angle_steps, recorded, points = np.split(points, [count, 2 * count])
            each["curve"] = Curve(np.cumsum(angle_steps), recorded, has_known_span)
        if kind in (None, each["kind"]):
            spans = {name: each[name] and tuple(each[name]) for name in ("evaluated", "relief")}
            traces.append(Trace(values=values, **each | spans))
    return traces
