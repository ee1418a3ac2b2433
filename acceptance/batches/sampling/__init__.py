"""Single sampling by attributes, by MIL-STD-105E and ANSI Z1.4."""

from collections.abc import Iterable, Sequence
from itertools import takewhile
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


class Inspected(NamedTuple):
    severity: str
    accepted: bool
    over_accept: bool  # it had more rejects than Ac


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


def next_severity(history: Iterable[Inspected]) -> str:
    """From the lots' original inspections, oldest first."""
    severity, run = NORMAL, list[bool]()
    for used, accepted, over_accept in history:
        run = [*run, accepted] if used == severity else [accepted]
        severity = used
        if used == NORMAL and run[-5:].count(False) >= 2:
            severity, run = TIGHTENED, []
        elif (used == TIGHTENED and run[-5:] == [True] * 5) or (used == REDUCED and over_accept):
            severity, run = NORMAL, []
    return severity


def should_stop(history: Sequence[Inspected]) -> bool:
    """Whether five lots were rejected in the present spell of tightened inspection."""
    spell = takewhile(lambda lot: lot.severity == TIGHTENED, reversed(history))
    return next_severity(history) == TIGHTENED and sum(not lot.accepted for lot in spell) >= 5


def _table(name: str) -> tuple[dict[str, str], ...]:
    return load_table(Path(__file__).with_name(f"{name}.csv"))
