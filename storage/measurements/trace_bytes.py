"""The bytes in which a run's traces are stored.

They are four bytes of length and one frame of Zstandard. That holds a line of JSON that describes
the traces, and then the steps from each value to the next, in hundredths of a micrometre, as
32-bit integers, byte plane by plane. The points of any whole curves follow in the same way:
for each, the steps of its scaled angles, and then its scaled values.
"""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from acceptance.traces.curve import Curve
from acceptance.traces.trace import DECIMALS, Trace
from schemas.columns import Array

_LENGTH_BYTES = 4
_LEVEL = 9


def pack_traces(traces: Sequence[Trace]) -> bytes:
    """Turn a run's traces into bytes."""
    values = np.nan_to_num(np.concatenate([trace.values for trace in traces]))
    numbers = [np.rint(values * 10**DECIMALS)]
    for trace in traces:
        if trace.curve:
            # The angles of many turns would not fit in 32 bits, but their steps do.
            numbers.append(np.diff(trace.curve.scaled_angles, prepend=0))
            numbers.append(trace.curve.scaled_values)
    heading = json.dumps([_describe(trace) for trace in traces]).encode()
    plain = heading + b"\n" + _to_planes(np.concatenate(numbers))
    compressed: bytes = pa.Codec("zstd", _LEVEL).compress(plain, asbytes=True)
    return len(plain).to_bytes(_LENGTH_BYTES, "little") + compressed


def unpack_traces(packed: bytes, kind: str | None) -> list[Trace]:
    """Turn bytes back into a run's traces: those of this `kind`, or else all."""
    length = int.from_bytes(packed[:_LENGTH_BYTES], "little")
    plain = pa.decompress(packed[_LENGTH_BYTES:], length, "zstd", asbytes=True)
    heading, _, planes = plain.partition(b"\n")
    descriptions = json.loads(heading)
    value_count = sum(fields["count"] for fields in descriptions)
    unread_values, unread_points = np.split(_from_planes(planes), [value_count])

    traces = []
    for fields in descriptions:
        scaled_values, unread_values = np.split(unread_values, [fields.pop("count")])
        values = scaled_values / 10**DECIMALS
        values[fields.pop("gaps")] = np.nan
        if "curve" in fields:
            count, has_known_span = fields["curve"]
            angle_steps, recorded, unread_points = np.split(unread_points, [count, 2 * count])
            fields["curve"] = Curve(np.cumsum(angle_steps), recorded, has_known_span)
        for span in ("evaluated", "relief"):
            if fields[span]:
                fields[span] = tuple(fields[span])  # JSON made it a list
        if kind in (None, fields["kind"]):
            traces.append(Trace(values=values, **fields))
    return traces


def _describe(trace: Trace) -> dict[str, Any]:
    """Give a trace's fields, with the sizes of its arrays in place of the arrays."""
    fields = {name: value for name, value in vars(trace).items() if name not in ("values", "curve")}
    fields["count"] = len(trace.values)
    fields["gaps"] = np.flatnonzero(np.isnan(trace.values)).tolist()
    if trace.curve:
        fields["curve"] = [len(trace.curve.scaled_values), trace.curve.has_known_span]
    return fields


def _to_planes(numbers: Array) -> bytes:
    """Write the steps between whole numbers: all their lowest bytes first, then all the next."""
    steps = np.diff(numbers, prepend=0).astype("<i4")
    # Zigzag (0, −1, 1, −2 become 0, 1, 2, 3), so that a small step down has zero upper bytes too.
    zigzag: Array = (steps << 1) ^ (steps >> 31)
    return zigzag.view(np.uint8).reshape(-1, 4).T.tobytes()


def _from_planes(planes: bytes) -> Array:
    """Read the numbers that `_to_planes` wrote."""
    bytes_of_steps = np.frombuffer(planes, np.uint8).reshape(4, -1).T.copy()
    zigzag = bytes_of_steps.view("<i4")[:, 0]
    steps = (zigzag >> 1) ^ -(zigzag & 1)
    return np.cumsum(steps, dtype=np.int64)
