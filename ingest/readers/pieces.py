"""What the readers of machine formats share."""

import hashlib
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal

from ingest.numbers import as_decimal, plain_number
from ingest.profiles import is_deviation
from ingest.source import SourceFile
from schemas.problems import Problem
from schemas.spelling import parse_label

Row = tuple[int, dict[str, str]]


def serial_prefix(source: SourceFile) -> str:
    """For pieces with no serial. It comes from the bytes, so other files' pieces never merge."""
    return hashlib.sha256(source.data).hexdigest()[:8]


def as_float(text: str | None) -> float | None:
    number = as_decimal((text or "").strip(), None)
    return float(number) if number is not None and abs(number) < 10**12 else None


def origin_of(label: str, nominal: str | None) -> Decimal:
    """A gear characteristic is judged as its deviation from the nominal; a feature, as its size."""
    if not is_deviation(parse_label(label).characteristic):
        return Decimal(0)
    return as_decimal((nominal or "").strip(), None) or Decimal(0)


def measured_from(origin: Decimal, text: str) -> str:
    number = as_decimal(text.strip(), None)
    return (
        str(number - origin) if origin and number is not None else plain_number(text.strip(), None)
    )


def number_repeats(rows: list[Row]) -> None:
    """Several values of one item on one piece become positions 1 to n, so the worst counts."""
    keys = [(texts.get("serial"), texts.get("characteristic")) for _, texts in rows]
    totals, seen = Counter(keys), Counter[tuple[str | None, str | None]]()
    for key, (_, texts) in zip(keys, rows, strict=True):
        seen[key] += 1
        if totals[key] > 1:
            texts["tooth"] = str(seen[key])


def not_read(names: Iterable[str]) -> list[Problem]:
    listed = ", ".join(dict.fromkeys(names))
    return [Problem("formats.not_read", {"names": listed})] if listed else []
