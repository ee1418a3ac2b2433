"""Readings as a Q-DAS DFQ file of key lines."""

import pandas as pd

from schemas.characteristics import CONTACT_DEFECTS

_CATALOGUES = {"machine": (10, 4063), "operator": (8, 4093)}  # the value's key, and the name's


def write_dfq(readings: pd.DataFrame) -> bytes:
    """`readings` is the long form, with `superseded`."""
    # The format has no order of upload, so of two values for one moment only the counted can stay.
    moment = ["part", "batch", "serial", "characteristic", "flank", "tooth", "measured_at"]
    readings = (
        readings.sort_values("superseded", kind="stable").drop_duplicates(moment).sort_index()
    )
    numbers = {
        name: {text: n for n, text in enumerate(filter(None, readings[name].unique()), 1)}
        for name in _CATALOGUES
    }
    keys: list[tuple[int, int, object]] = [
        (name_key, n, text)
        for name, (_, name_key) in _CATALOGUES.items()
        for text, n in numbers[name].items()
    ]
    values: list[tuple[int, int, object]] = []
    index = 0
    for part_index, (part, own) in enumerate(readings.groupby("part", sort=False), 1):
        keys.append((1001, part_index, part))
        series = own.assign(tooth=own.tooth.fillna(0))
        for name, rows in series.groupby(["characteristic", "flank", "tooth", "unit"], sort=False):
            index += 1
            label = " ".join(map(str, filter(None, name[:3])))
            keys += [
                (2001, index, index),
                (2002, index, label),
                (2004, index, 0),
                (2142, index, name[3]),
            ]
            for row in rows.itertuples():
                value = (
                    CONTACT_DEFECTS.index(row.value) if isinstance(row.value, str) else row.value
                )
                values += [
                    (1, index, value),
                    (4, index, f"{row.measured_at:%d.%m.%Y/%H:%M:%S}"),
                    (6, index, f"#{row.batch}"),
                    (14, index, row.serial),
                    *(
                        (key, index, numbers[name].get(getattr(row, name), 0))
                        for name, (key, _) in _CATALOGUES.items()
                    ),
                ]
    lines = [f"K{key:04}/{at} {_one_line(text)}" for key, at, text in (*keys, *values)]
    return "\r\n".join([f"K0100 {index}", *lines, ""]).encode("utf-8-sig")


def _one_line(text: object) -> str:
    return "".join(" " if character < " " else character for character in str(text))
