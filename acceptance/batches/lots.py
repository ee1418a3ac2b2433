"""A lot's plans, and its verdict under them. See docs/batches.md."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from acceptance.batches.sampling import NORMAL, Inspected, sample_for
from acceptance.verdicts.outcomes import ACCEPTED, INCOMPLETE, REJECTED
from schemas.messages import say
from schemas.problems import refusal
from schemas.units import format_number


@dataclass(frozen=True)
class Plan:
    kind: str = "every_gear"  # or "sample", with no rejects allowed; or "aql"
    lot_size: int | None = None
    n: int | None = None
    accept: int = 0
    reject: int = 1
    aql: float | None = None
    level: str | None = None
    severity: str | None = None

    @property
    def is_sampled(self) -> bool:
        return (self.n or 0) < (self.lot_size or 0)

    def text(self, lang: str = "en") -> str:
        if self.kind == "every_gear" and self.lot_size is None:
            return say("batches.plan_none", lang)
        severity = say(f"batches.{self.severity or NORMAL}", lang)
        worded = {"severity": severity, "aql": format_number(self.aql or 0, lang)}
        return say(f"batches.plan_{self.kind}", lang, **vars(self) | worded)


def make_plan(
    lot_size: int, sample: int | None, aql: float | None, level: str, severity: str
) -> Plan:
    if not 0 < lot_size < 10**9 or (
        sample is not None and (aql is not None or not 0 < sample <= lot_size)
    ):
        raise refusal("batches.bad_plan")
    if aql is not None:
        return Plan(
            "aql", lot_size, *sample_for(lot_size, aql, level, severity), aql, level, severity
        )
    return Plan("sample" if sample else "every_gear", lot_size, sample or lot_size)


class Declaration(NamedTuple):
    plan: Plan
    by: str
    at: datetime
    gears: int  # how many were stored by then
    failed: int  # and how many of them had failed
    should_stop: bool = False  # sampling should have, after five rejections under tightened


class Resubmission(NamedTuple):
    reason: str
    by: str
    at: datetime


class NewSample(NamedTuple):
    """The gears that were first measured after the last resubmission."""

    finished: int
    failed: int  # ever; with any earlier gears that are still rejected and not scrapped
    first_sample_failed: int


@dataclass(frozen=True)
class Lot:
    """The counts are the inspection's own, whatever has been scrapped."""

    gears: int = 0
    finished: int = 0  # accepted or rejected
    rejected: int = 0
    failed: int = 0  # rejected now, or before they were mended
    scrapped_unfinished: int = 0  # nobody will finish measuring these
    declarations: tuple[Declaration, ...] = ()
    resubmissions: tuple[Resubmission, ...] = ()
    new_sample: NewSample | None = None

    @property
    def plan(self) -> Plan:
        return self.declarations[-1].plan if self.declarations else Plan()

    @property
    def verdict(self) -> str:
        if self.rejecting_plan:
            return REJECTED
        plan = self.plan
        # More gears than the lot holds means that the lot, and so the sample, is wrong.
        if plan.lot_size is not None and self.gears > plan.lot_size:
            return INCOMPLETE
        has, needs = self.progress
        return ACCEPTED if has >= needs and self.finished > self.rejected else INCOMPLETE

    @property
    def progress(self) -> tuple[int, int]:
        """The gears that count as inspected, and how many must."""
        plan = self.plan
        if not plan.is_sampled or self._is_screened(plan):
            return self.finished + self.scrapped_unfinished, plan.lot_size or self.gears
        if self.new_sample:
            sizes = (each.n or 0 for each in self._binding_plans() if each.is_sampled)
            return self.new_sample.finished, max(sizes)
        return self.finished, plan.n or 0

    @property
    def rejecting_plan(self) -> Plan | None:
        """The present plan if it rejects the lot, or else an earlier one that still does."""
        plan, binding = self.plan, self._binding_plans()
        if not plan.is_sampled:
            # A smaller lot size would make the sample pass for every gear.
            binding = [each for each in binding if (each.lot_size or 0) > (plan.lot_size or 0)]
        return next((each for each in [plan, *binding] if self._rejects(each) >= each.reject), None)

    def original_inspection(self) -> Inspected | None:
        """For the switching rules; None until a sample by AQL has decided."""
        by_aql = [plan for plan in self._binding_plans() if plan.severity]
        failed = self.new_sample.first_sample_failed if self.new_sample else self.failed
        for plan in by_aql:
            if failed >= plan.reject:
                return Inspected(plan.severity or NORMAL, accepted=False, over_accept=True)
        if not by_aql or self.finished < ((plan := by_aql[-1]).n or 0):
            return None
        return Inspected(plan.severity or NORMAL, True, failed > plan.accept)

    def _binding_plans(self) -> list[Plan]:
        """Oldest first: each plan that was replaced once a gear had failed, and the present one."""
        plans = [Plan(), *(each.plan for each in self.declarations)]
        replaced = zip(plans, self.declarations, strict=False)
        return [*(plan for plan, successor in replaced if successor.failed), self.plan]

    def _is_screened(self, plan: Plan) -> bool:
        return self.finished + self.scrapped_unfinished >= (plan.lot_size or 0)

    def _rejects(self, plan: Plan) -> int:
        if self.new_sample and self.plan.is_sampled and not self._is_screened(self.plan):
            return self.new_sample.failed
        return self.failed if plan.is_sampled and not self._is_screened(plan) else self.rejected
