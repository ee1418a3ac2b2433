"""Formulas that were never calculated. Read as empty, they would let an unjudged value pass."""

from collections.abc import Collection

from acceptance.judging.near_names import resembled
from ingest.raw import RawReadings
from schemas.characteristics import CHARACTERISTICS
from schemas.columns import codes, constant, join_text, map_text, matching, per_text, where_text
from schemas.problems import Problem
from schemas.spelling import VALUELESS_CELL, parse_label


def hold_places(raw: RawReadings, features: Collection[str]) -> None:
    """Each becomes a reading of 0 under a name such as `#D3? runout`, which holds its gear."""
    if raw.format != "xlsx":
        return
    frame = raw.frame
    is_open = matching(frame.value.cat.categories, VALUELESS_CELL)[codes(frame.value)]
    if not is_open.any():
        return
    cells = frame.value[is_open].unique()
    raw.warnings.append(
        Problem("tables.valueless_cell", {"cell": cells[0][1:-1]}, more=len(cells) - 1)
    )

    def key_of(name: str) -> str:
        key = parse_label(name).characteristic
        return (
            key if key in CHARACTERISTICS or resembled(key, [*CHARACTERISTICS, *features]) else ""
        )

    holds = is_open & per_text(frame.characteristic, key_of)
    names = join_text(frame.value.array, map_text(frame.characteristic, key_of))
    blank, zero = constant("", len(frame)), constant("0", len(frame))
    raw.frame = frame.assign(
        characteristic=where_text(holds, names, frame.characteristic.array),
        value=where_text(holds, zero, where_text(is_open, blank, frame.value.array)),
    )
