"""Which degree or class the same measurements would meet under each standard."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from acceptance.judging.judge import Judgement, judge
from acceptance.parts.specification import Specification, specify
from acceptance.standards import STANDARDS
from acceptance.standards.interface import Standard
from acceptance.verdicts.achieved import coarsest
from acceptance.verdicts.gears import Gear
from schemas.characteristics import display_order
from schemas.parts import Part
from schemas.problems import InputError, Problem


@dataclass(frozen=True)
class Grading:
    """Of several gears, the coarsest. None means too little was measured, or no degree is met."""

    standard: str
    gears: int
    graded: int = 0  # how many of the gears have an overall grade; it takes all for `overall`
    overall: str | None = None
    by_characteristic: dict[str, int | None] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)
    outside: tuple[Problem, ...] = ()  # why the standard does not cover the part

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        return vars(self) | {"outside": [problem.message(lang) for problem in self.outside]}


def compare(part: Part, judged: Judgement, *, part_id: str = "") -> Iterator[Grading]:
    """Grades the readings on which the gears' verdicts rest. Nothing for a part that is no gear."""
    if not part.is_gear:
        return
    gears, readings = judged.verdicts.gear_table, judged.readings[judged.counted]
    for standard in STANDARDS:
        counterparts, outside = _counterparts(part_id, part, standard)
        if counterparts:
            held = gears.assign(held_to=0)
            trials = [list(judge(held, readings, [each]).verdicts) for each in counterparts]
            yield _grading(standard, trials)
        elif outside:
            yield Grading(standard.name, len(gears), outside=outside)


def _counterparts(
    part_id: str, part: Part, standard: Standard
) -> tuple[list[Specification], tuple[Problem, ...]]:
    shared = {"standard": standard.name, "require_flanks": part.require_flanks}
    found: list[Specification] = []
    outside: tuple[Problem, ...] = ()
    for table in standard.counterparts(part):
        try:
            found.append(specify(part_id or "—", table | shared))
        except InputError as error:
            outside = error.problems
    return found, outside


def _best(trials: tuple[Gear, ...]) -> Gear:
    """The first that grades the gear, or else the one that is nearest to doing so."""
    return min(trials, key=lambda gear: (gear.achieved_degree is None, len(gear.missing)))


def _grading(standard: Standard, trials: list[list[Gear]]) -> Grading:
    gears = [_best(judged) for judged in zip(*trials, strict=True)]
    graded = [gear.achieved_degrees for gear in gears if gear.achieved_degree is not None]
    norms = (coarsest(each.get(norm.name) for each in graded) for norm in standard.graded_norms)
    degrees = defaultdict(list)
    for check in (check for gear in trials[0] for check in gear.checks if check.limit.degrees):
        degrees[check.characteristic].append(check.achieved_degree)
    whole = 0 < len(graded) == len(gears)
    return Grading(
        standard.name,
        gears=len(gears),
        graded=len(graded),
        overall="-".join(str(x) for x in norms if x is not None) if whole else None,
        by_characteristic={k: coarsest(degrees[k]) for k in sorted(degrees, key=display_order)},
        missing=list(dict.fromkeys(key for gear in gears for key in _lacking(gear))),
    )


def _lacking(gear: Gear) -> list[str]:
    return [*gear.missing, *(check.characteristic for check in gear.unfinished)]
