"""Single sampling by attributes, by MIL-STD-105E and ANSI Z1.4."""

from collections.abc import Iterable, Sequence
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from acceptance.standards.tables import load_table
from schemas.problems import refusal

LEVELS = ("S-1", "S-2", "S-3", "S-4", "I", "II", "III")
NORMAL = "normal"
TIGHTENED = "tightened"
REDUCED = "reduced"
SEVERITIES = (NORMAL, TIGHTENED, REDUCED)


class Sample(NamedTuple):
    """A sample's size `n`, with its acceptance number Ac and its rejection number Re."""

    n: int
    accept: int
    reject: int


class Inspected(NamedTuple):
    """The result of a lot's original inspection, as the switching rules need it."""

    severity: str
    accepted: bool
    over_accept: bool  # it had more rejects than Ac


def aqls() -> list[str]:
    """List the AQLs of the tables, as they are printed there."""
    return list(dict.fromkeys(row["aql"] for row in _table(NORMAL)))


def sample_for(lot_size: int, aql: float, level: str = "II", severity: str = NORMAL) -> Sample:
    """Look up the sample for a lot of `lot_size` gears, at an `aql` in per cent.

    Where the table's sample is at least the lot, every gear is inspected. Raises `InputError` for
    a lot of fewer than two, and for an AQL, a `level` or a `severity` that the tables lack.
    """
    _require_choice("level", level, LEVELS)
    _require_choice("severity", severity, SEVERITIES)
    if lot_size < 2:
        raise refusal("batches.lot_too_small")
    letter = _code_letter(lot_size, level)
    for row in _table(severity):
        if row["code_letter"] == letter and float(row["aql"]) == aql:
            return Sample(min(int(row["n"]), lot_size), int(row["ac"]), int(row["re"]))
    raise refusal("batches.bad_choice", name="AQL", given=aql, known=", ".join(aqls()))


def next_severity(history: Iterable[Inspected]) -> str:
    """Apply the switching rules to the lots' original inspections, oldest first."""
    severity = NORMAL
    run: list[bool] = []  # whether each lot was accepted, since the severity last changed
    for used, accepted, over_accept in history:
        if used != severity:
            run = []
        run.append(accepted)
        severity = _severity_after(used, over_accept, run[-5:])
        if severity != used:
            run = []
    return severity


def should_stop(history: Sequence[Inspected]) -> bool:
    """Whether five lots were rejected in the present spell of tightened inspection."""
    spell = takewhile(lambda lot: lot.severity == TIGHTENED, reversed(history))
    rejected = sum(not lot.accepted for lot in spell)
    return next_severity(history) == TIGHTENED and rejected >= 5


def _severity_after(used: str, over_accept: bool, last_five: list[bool]) -> str:
    """Give the severity that follows a lot. `last_five` says which recent lots were accepted."""
    if used == NORMAL and last_five.count(False) >= 2:
        return TIGHTENED
    if used == TIGHTENED and last_five.count(True) == 5:
        return NORMAL
    if used == REDUCED and over_accept:
        return NORMAL
    return used


def _require_choice(name: str, choice: str, known: Sequence[str]) -> None:
    if choice not in known:
        raise refusal("batches.bad_choice", name=name, given=choice, known=", ".join(known))


def _code_letter(lot_size: int, level: str) -> str:
    reached = [row for row in _table("code_letters") if int(row["lot_min"]) <= lot_size]
    return reached[-1][level]


def _table(name: str) -> tuple[dict[str, str], ...]:
    return load_table(Path(__file__).with_name(f"{name}.csv"))
