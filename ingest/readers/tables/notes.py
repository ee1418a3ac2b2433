"""Lines such as `Batch: B1`, and the rows for which they speak."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ingest.readers.tables.headings import SHARED_FIELDS, field_of, keys_and_values, shared_fields
from ingest.readers.tables.sheets import Row
from ingest.text.scales import unit_in
from schemas.columns import Array, categorical
from schemas.problems import Problem
from schemas.spelling import plain_words
from schemas.units import known_unit

Note = tuple[int, dict[str, str]]  # a line, and what it says of each field


def said_by(cells: list[str]) -> dict[str, str]:
    """A unit with a scale is left to the titles."""
    said = shared_fields(cells)
    is_scaled = "unit" in said and not known_unit(said["unit"]) and unit_in(cells)
    return {name: text for name, text in said.items() if not (is_scaled and name == "unit")}


def conflicting_notes(rows: list[Row], lines: Array) -> Iterator[Problem]:
    """One line that names two parts or batches, and has rows of this one table to speak for."""
    for name in ("part", "batch"):
        own = sorted(row for row in rows if name in said_by(row[1]))
        ends = np.searchsorted(lines, [*(line for line, _ in own[1:]), np.inf])
        for (line, cells), end in zip(own, ends, strict=False):
            # `Part` and `Drawing` may well differ, so only one key given twice counts.
            pairs = {(plain_words(k), v) for k, v in keys_and_values(cells) if field_of(k) == name}
            speaks = len(own) == 1 or end > np.searchsorted(lines, line)
            if speaks and len(dict(pairs)) < len(pairs):
                yield Problem("tables.whose_title", line=line, value=" ".join(filter(None, cells)))


def unplaced_notes(notes: list[Note], lines: Array) -> Iterator[Problem]:
    """With rows above the first of several `Batch:` lines, these may close blocks or open them."""
    for name in SHARED_FIELDS:
        own = [(line, said[name]) for line, said in notes if name in said]
        if len({text for _, text in own}) > 1 and len(lines) and lines[0] < own[0][0]:
            yield Problem("tables.unplaced_note", line=own[0][0], value=own[0][1])


def spread(notes: list[Note], lines: Array) -> dict[str, pd.Categorical]:
    """A line speaks for the rows below it, up to the next; the first also for those above."""
    columns = {}
    for name in {name for _, said in notes for name in said}:
        at, texts = zip(*((line, said[name]) for line, said in notes if name in said), strict=True)
        columns[name] = categorical(np.maximum(np.searchsorted(at, lines) - 1, 0), texts)
    return columns
