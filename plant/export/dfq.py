"""Readings as a Q-DAS DFQ file of key lines."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ingest.readers.machines.qdas import INVALID, NO_VALUE, OWN_REMARK, QUANTITIES
from ingest.readers.machines.qdas_keys import Key
from ingest.validation.superseded import LEFT_OUT, MARK
from schemas.characteristics import CONTACT_DEFECTS, with_section

_SERIES = ["characteristic", "flank", "tooth", "unit"]
_MOMENT = ["part", "batch", "serial", "characteristic", "flank", "tooth", "measured_at"]
_PIECE = ["batch", "serial", "turn"]  # a gear that is measured again takes another turn
_CATALOGUES = {
    "machine": (Key.MACHINE, Key.MACHINE_NAME),
    "operator": (Key.OPERATOR, Key.OPERATOR_NAME),
}
_QUANTITY_OF = {key: code for code, key in QUANTITIES.items()}
_NO_CONTROLS = dict.fromkeys(range(32), " ")

Numbers = dict[str, dict[str, int]]


def write_dfq(readings: pd.DataFrame) -> bytes:
    """`readings` is the long form, with `superseded` and `left_out`."""
    names = zip(readings.characteristic, readings.get("section", [""] * len(readings)), strict=True)
    readings = readings.assign(
        characteristic=[with_section(*each) for each in names],
        tooth=readings.tooth.fillna(0),
        measured_at=readings.measured_at.dt.floor("s"),
    )
    # The format has no order of upload, so of two values for one moment only one can stay valid.
    is_second = readings.sort_values("superseded", kind="stable").duplicated(_MOMENT)
    readings["invalid"] = is_second & readings.superseded
    numbers = {
        name: {text: n for n, text in enumerate(filter(None, readings[name].unique()), 1)}
        for name in _CATALOGUES
    }
    head = [
        _line(name_key, n, text)
        for name, (_, name_key) in _CATALOGUES.items()
        for text, n in numbers[name].items()
    ]
    values: list[str] = []
    index = 0
    for part_index, (part, own) in enumerate(readings.groupby("part", sort=False), 1):
        head.append(_line(Key.PART, part_index, part))
        own = own.assign(turn=own.groupby(["batch", "serial", *_SERIES], sort=False).cumcount())
        pieces = list(own.drop_duplicates(_PIECE).itertuples())
        for series, rows in own.groupby(_SERIES, sort=False):
            index += 1
            head += _description(index, *series)
            measured = {(row.batch, row.serial, row.turn): row for row in rows.itertuples()}
            for piece in pieces:
                row = measured.get((piece.batch, piece.serial, piece.turn))
                values += _value(index, row, numbers) if row else _placeholder(index, piece)
    return "".join([f"K0100 {index}\r\n", *head, *values]).encode("utf-8-sig")


def _description(index: int, characteristic: str, flank: str, tooth: int, unit: str) -> list[str]:
    position = {"characteristic": characteristic, "flank": flank, "tooth": str(tooth or "")}
    keys = {
        Key.NUMBER: str(index),
        Key.NAME: " ".join(filter(None, position.values())),
        Key.TYPE: "0",
        Key.QUANTITY: _QUANTITY_OF.get(characteristic),
        Key.UNIT: unit,
        Key.REMARK: OWN_REMARK.format(**position),
    }
    return [_line(key, index, text) for key, text in keys.items() if text]


def _value(index: int, row: Any, numbers: Numbers) -> Iterator[str]:
    is_word = isinstance(row.value, str)
    yield _line(Key.VALUE, index, CONTACT_DEFECTS.index(row.value) if is_word else row.value)
    if row.invalid:
        yield _line(Key.ATTRIBUTE, index, INVALID)
    yield from _whose(index, row)
    for name, (key, _) in _CATALOGUES.items():
        if text := getattr(row, name):
            yield _line(key, index, numbers[name][text])
    if marks := [mark for mark in (MARK, LEFT_OUT) if getattr(row, mark)]:
        yield _line(Key.TEXT, index, " ".join(marks))


def _placeholder(index: int, piece: Any) -> list[str]:
    """Q-DAS takes the n-th values of all characteristics to be of one piece."""
    return [
        _line(Key.VALUE, index, 0),
        _line(Key.ATTRIBUTE, index, NO_VALUE),
        *_whose(index, piece),
    ]


def _whose(index: int, row: Any) -> Iterator[str]:
    yield _line(Key.TIME, index, f"{row.measured_at:%d.%m.%Y/%H:%M:%S}")
    yield _line(Key.BATCH, index, f"#{row.batch}")
    yield _line(Key.SERIAL, index, row.serial)


def _line(key: Key, index: int, text: object) -> str:
    return f"K{key:04}/{index} {str(text).translate(_NO_CONTROLS)}\r\n"
