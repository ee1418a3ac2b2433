"""One gear's checks, charts and likely causes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from acceptance.parts.specification import Specification
from acceptance.reports.paper import Paper, Table, worded_facts
from acceptance.traces.causes import Cause
from acceptance.traces.composite import Mark, largest_in_a_pitch
from acceptance.traces.plots import trace_plots, worst_tooth_text
from acceptance.traces.trace import COMPOSITE, Trace
from acceptance.verdicts.checks import limits_text
from acceptance.verdicts.gears import Gear
from acceptance.verdicts.outcomes import ACCEPTED, INCOMPLETE, NOT_JUDGED
from schemas.characteristics import symbol_of
from schemas.messages import say

_TONES: dict[str, Any] = {ACCEPTED: "good", INCOMPLETE: "open"}


@dataclass(frozen=True, eq=False)
class GearChart:
    gear: Gear
    part: Specification
    traces: Sequence[Trace]
    causes: Sequence[Cause]

    @property
    def worst_tooth(self) -> int | None:
        """Where the double-flank curve has its f″ir."""
        return mark.tooth(self.part.definition.teeth or 1) if (mark := self._worst()) else None

    def findings(self, lang: str) -> list[str]:
        mark = self._worst()
        return [worst_tooth_text(mark, self.part.definition.teeth or 1, lang)] if mark else []

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        return {
            **{name: getattr(self.gear, name) for name in ("part", "batch", "serial", "verdict")},
            "traces": len(self.traces),
            "worst_tooth": self.worst_tooth,
            "causes": [each.to_dict(lang) for each in self.causes],
        }

    def paper(self, lang: str) -> Paper:
        gear = self.gear
        machines = ", ".join(sorted({check.machine for check in gear.checks} - {""}))
        facts = {"part": gear.part, "name": self.part.definition.name, "batch": gear.batch}
        when = {"serial": gear.serial, "time": gear.measured_at, "machines": machines}
        causes = [[each.text(lang)] for each in self.causes]
        title, heading, note = (say(f"traces.{x}", lang) for x in ("causes", "hint", "are_hints"))
        hints = [Table(title, [heading], causes, note)] * bool(causes)
        judged = tuple(check for check in gear.checks if check.result != NOT_JUDGED)
        return Paper(
            say("traces.gear_chart", lang),
            worded_facts((facts | when).items(), lang),
            [*hints, *trace_plots(self.traces, self.part, lang), self._checks(lang)],
            say(f"common.{gear.state}", lang),
            _TONES.get(gear.state, "bad"),
            replace(gear, checks=judged).remarks(lang),
        )

    def _worst(self) -> Mark | None:
        curve = next((each for each in self.traces if each.kind == COMPOSITE), None)
        teeth = self.part.definition.teeth
        return largest_in_a_pitch(curve.positions, curve.values, teeth) if curve and teeth else None

    def _checks(self, lang: str) -> Table:
        rows = [
            [
                symbol_of(check.limit.name, lang),
                say(f"common.{check.flank}", lang) if check.flank else "",
                check.worst_tooth or "",
                check.value_text(lang),
                limits_text(check.limit, lang),
                say(f"common.{check.outcome}", lang),
            ]
            for check in self.gear.checks
        ]
        names = (
            "papers.characteristic",
            "papers.flank",
            "traces.tooth",
            "papers.value",
            "papers.tolerance",
            "traces.result",
        )
        return Table(say("report.checks", lang), [say(name, lang) for name in names], rows)
