"""Single sampling by attributes, by MIL-STD-105E and ANSI Z1.4."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from acceptance.standards.tables import load_table
from schemas.problems import refusal

LEVELS = ("S-1", "S-2", "S-3", "S-4", "I", "II", "III")
NORMAL, TIGHTENED, REDUCED = SEVERITIES = ("normal", "tightened", "reduced")


class Sample(NamedTuple):
    n: int
    accept: int
    reject: int


def aqls() -> list[str]:
    return list(dict.fromkeys(row["aql"] for row in _table(NORMAL)))


def sample_for(lot_size: int, aql: float, level: str = "II", severity: str = NORMAL) -> Sample:
    """Where the table's sample is at least the lot, every gear is inspected."""
    for name, given, known in (("level", level, LEVELS), ("severity", severity, SEVERITIES)):
        if given not in known:
            raise refusal("batches.bad_choice", name=name, given=given, known=", ".join(known))
    if lot_size < 2:
        raise refusal("batches.lot_too_small")
    letter = [row[level] for row in _table("code_letters") if int(row["lot_min"]) <= lot_size][-1]
    for row in _table(severity):
        if row["code_letter"] == letter and float(row["aql"]) == aql:
            return Sample(min(int(row["n"]), lot_size), int(row["ac"]), int(row["re"]))
    raise refusal("batches.bad_choice", name="AQL", given=aql, known=", ".join(aqls()))


def next_severity(history: Iterable[tuple[str, bool, bool]]) -> str:
    """From the decided batches, oldest first: (severity, accepted, more rejects than Ac)."""
    severity, run = NORMAL, list[bool]()
    for used, accepted, over_accept in history:
        run = [*run, accepted] if used == severity else [accepted]
        severity = used
        if used == NORMAL and run[-5:].count(False) >= 2:
            severity, run = TIGHTENED, []
        elif (used == TIGHTENED and run[-5:] == [True] * 5) or (used == REDUCED and over_accept):
            severity, run = NORMAL, []
    return severity


def _table(name: str) -> tuple[dict[str, str], ...]:
    return load_table(Path(__file__).with_name(f"{name}.csv"))
