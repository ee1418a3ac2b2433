"""Everything that was not plain: what an auditor must see before signing."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any

from acceptance.batches.batch import CONCESSION
from acceptance.parts.limits import DRAWING, Rule
from acceptance.parts.loose_limits import Looser
from acceptance.reports.batch.wording import Table, Wording
from acceptance.verdicts.checks import Check, clause_text
from acceptance.verdicts.gears import Gear
from acceptance.verdicts.outcomes import FAIL, PASS_BY_ALLOWANCE, REJECTED
from schemas.characteristics import symbol_of

# The first page takes the longest of these for which it has room.
_LENGTHS = (420, 200, 70, 0)

Found = tuple[int, list[str]]  # the count, and what to say of it


class Exceptions(Wording):
    def on_first_page(self) -> dict[str, Any]:
        found = self._found
        absent = ", ".join(self.say(f"no_{name}") for name in found if not found[name][0])
        return {
            "title": self.say("exceptions"),
            "versions": [self._rows(longest) for longest in _LENGTHS],
            "absent": self.say("none_of", what=absent) if absent else "",
        }

    def in_full(self) -> Table:
        return self._table("exceptions_in_full", "exception:5 count which:12", self._rows(None))

    def _rows(self, longest: int | None) -> list[list[Any]]:
        return [
            [self.say(f"has_{name}"), count, self._listed(items, longest)]
            for name, (count, items) in self._found.items()
            if count
        ]

    def _listed(self, items: list[str], longest: int | None) -> str:
        text = "; ".join(" ".join(item.split()).removesuffix(".") for item in items)
        return text if longest is None or len(text) <= longest else f"{text[:longest]}…"

    @cached_property
    def _found(self) -> dict[str, Found]:
        subject = self.subject
        conceded = [
            f"{each.serial or self.say('whole_batch')}: {each.reason}"
            for each in subject.batch.dispositions
            if each.decision == CONCESSION
        ]
        by_arrival = (each.serial for each in subject.attempts if each.rests_on_arrival)
        always = {
            "remeasured": self._remeasured(),
            "settled": self._settled(),
            "allowances": self._gears(lambda c: c.decides and c.result == PASS_BY_ALLOWANCE),
            "concessions": _counted(conceded),
            "scrap": _counted([gear.serial for gear in subject.gears if gear.scrapped]),
            "looser": _counted(list(dict.fromkeys(self._looser()))),
            "partly_measured": _counted(list(self._partly_measured())),
            "not_judged": self._not_judged(),
            "changed_plans": self._changed_plans(),
        }
        rare = {
            "cleared_by_arrival": _counted(list(dict.fromkeys(by_arrival))),
            "old_rules": _counted(list(subject.to_judge_again)),
            "process_warnings": self._gears(lambda c: not c.decides and c.result == FAIL),
            "part_warnings": _counted(list(dict.fromkeys(self._part_warnings()))),
            "void": _counted(list(self._void())),
        }
        return always | {name: found for name, found in rare.items() if found[0]}

    def _void(self) -> Iterator[str]:
        for each in self.subject.uploads:
            name = each["upload"]
            if each["replaced_by"]:
                name = f"{name} ({self.say('replaced_by', upload=each['replaced_by']).lower()})"
            if each["void_reason"]:
                yield f"{name}: {each['void_reason']}"

    def _gears(self, holds: Callable[[Check], bool]) -> Found:
        return _counted([g.serial for g in self.subject.gears if any(map(holds, g.checks))])

    def _remeasured(self) -> Found:
        def attempts(gear: Gear) -> int:
            return max((check.attempts for check in gear.checks if check.has_failed), default=0)

        passed = (gear for gear in self.subject.gears if gear.verdict != REJECTED or gear.scrapped)
        return _counted(
            [
                f"{gear.serial} ({self.say('attempts.count', count=count)})"
                for gear in passed
                if (count := attempts(gear))
            ]
        )

    def _settled(self) -> Found:
        by_reason: dict[str, dict[str, None]] = {}
        for each in self.subject.settlements:
            if each["lapsed"]:
                continue
            why = f"{each['reason']} ({each['actor']})"
            if each["gives_order"]:
                why = f"{why}, {self.say('order_only')}"
            by_reason.setdefault(why, {})[each["serial"]] = None
        serials = {serial for own in by_reason.values() for serial in own}
        return len(serials), [f"{reason}: {', '.join(own)}" for reason, own in by_reason.items()]

    def _looser(self) -> Iterator[str]:
        for specification in self.subject.specifications:
            gears = [gear for gear in self.subject.gears if gear.revision == specification.revision]
            for each in specification.looser:
                yield self.say(
                    "looser",
                    what=symbol_of(each.limit.characteristic, self.lang),
                    drawing=each.drawing,
                    standard=each.standard,
                    source=clause_text(each.tabled.clause.partition(",")[0], self.lang),
                    count=sum(any(_needs(check, each) for check in gear.checks) for gear in gears),
                )

    def _partly_measured(self) -> Iterator[str]:
        due, measured = Counter[str](), Counter[str]()
        drawn = {
            each.revision: dict.fromkeys(
                x.characteristic for x in each.limits if x.clause == DRAWING
            )
            for each in self.subject.specifications
        }
        for gear in self.subject.gears:
            own = drawn.get(gear.revision, {}).keys()
            due.update(own)
            measured.update(own & {check.characteristic for check in gear.checks})
        for key, gears in due.items():
            if measured[key] < gears:
                words = "measured_on_some" if measured[key] else "never_measured"
                yield self.say(
                    words, what=symbol_of(key, self.lang), count=measured[key], gears=gears
                )

    def _not_judged(self) -> Found:
        values = Counter[str]()
        for check in (check for gear in self.subject.gears for check in gear.checks):
            if check.limit.rule is Rule.NONE:
                values[symbol_of(check.characteristic, self.lang)] += check.teeth
        return values.total(), [f"{name} ({count})" for name, count in values.items()]

    def _changed_plans(self) -> Found:
        lot = self.subject.batch.lot
        plans = [each.plan for each in lot.declarations]
        said = [
            self.say("earlier_plan", plan=earlier)
            for earlier, later in pairwise(plans)
            if earlier != later
        ]
        if plans and (gears := lot.declarations[0].gears):
            said.insert(0, self.say("late_plan", gears=gears))
        return _counted(
            [*said, *(self.say("resubmitted", reason=r.reason) for r in lot.resubmissions)]
        )

    def _part_warnings(self) -> Iterator[str]:
        for specification in self.subject.specifications:
            for problem in (*specification.absurd, *specification.warnings):
                if problem.code != "parts.looser":
                    yield problem.message(self.lang)


def _counted(items: list[str]) -> Found:
    return len(items), items


def _needs(check: Check, looser: Looser) -> bool:
    """Whether the check passes the drawing's limit, but is beyond the standard's on that side."""
    if not check.passed or check.characteristic != looser.limit.characteristic:
        return False
    side, bound = looser.standard.name, looser.standard.amount
    if side == "min":
        return check.scaled_worst < bound
    if side == "tooth_max":
        return abs(check.scaled_worst) > bound
    is_mirrored = check.limit.max is not None and check.limit.min == -check.limit.max
    return (abs(check.scaled_value) if is_mirrored else check.scaled_value) > bound
