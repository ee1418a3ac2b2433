"""Which degree or class the same measurements would meet under each standard."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from acceptance.checks import Check
from acceptance.judging.judge import judge
from acceptance.specification import specify
from acceptance.standards import STANDARDS
from acceptance.verdicts import coarsest
from schemas.parts import Part
from schemas.problems import InputError


@dataclass(frozen=True)
class Grading:
    """Of several gears, the coarsest. None means too little was measured, or no degree is met."""

    standard: str
    overall: str | None
    by_characteristic: dict[str, int | None]
    missing: list[str]


def compare(part: Part, gears: pd.DataFrame, readings: pd.DataFrame) -> Iterator[Grading]:
    for standard in STANDARDS:
        if standard.counterpart is None or getattr(part, "kind", "gear") != "gear":
            continue
        try:
            counterpart = specify(
                "compared", standard.counterpart(part) | {"standard": standard.name}
            )
        except InputError:  # the gear is outside this standard
            continue
        judged = list(judge(gears.assign(held_to=0), readings, [counterpart]).verdicts)
        checks = [check for gear in judged for check in gear.checks if check.limit.degrees]
        keys = dict.fromkeys(check.characteristic for check in checks)
        missing = list(dict.fromkeys(key for gear in judged for key in gear.missing))
        deciding = [check for check in checks if check.decides]
        norms = [coarsest(_of(deciding, norm)) for norm in standard.graded_norms] or [
            coarsest(deciding)
        ]
        overall = None if missing or None in norms else "-".join(map(str, norms))
        yield Grading(
            standard.name, overall, {k: coarsest(_of(checks, [k])) for k in keys}, missing
        )


def _of(checks: list[Check], keys: Sequence[str]) -> list[Check]:
    return [check for check in checks if check.characteristic in keys]
