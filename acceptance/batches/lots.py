"""A lot's plans, and its verdict under them. See docs/batches.md."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from acceptance.batches.sampling import NORMAL, Inspected, sample_for
from acceptance.verdicts.outcomes import ACCEPTED, INCOMPLETE, REJECTED
from schemas.messages import say
from schemas.problems import refusal
from schemas.units import format_number

_TOO_LARGE_A_LOT = 10**9


@dataclass(frozen=True)
class Plan:
    """How many gears of a lot are inspected, and how many rejects among them reject it."""

    kind: str = "every_gear"  # or "sample", with no rejects allowed; or "aql"
    lot_size: int | None = None
    n: int | None = None  # the size of the sample
    accept: int = 0  # Ac, the acceptance number
    reject: int = 1  # Re: this many rejects reject the lot
    aql: float | None = None
    level: str | None = None
    severity: str | None = None

    @property
    def is_sampled(self) -> bool:
        """Whether it inspects fewer gears than the lot holds."""
        return (self.n or 0) < (self.lot_size or 0)

    def text(self, lang: str = "en") -> str:
        """Put the plan in words."""
        if self.kind == "every_gear" and self.lot_size is None:
            return say("batches.plan_none", lang)
        worded = {
            "severity": say(f"batches.{self.severity or NORMAL}", lang),
            "aql": format_number(self.aql or 0, lang),
        }
        return say(f"batches.plan_{self.kind}", lang, **vars(self) | worded)


def make_plan(
    lot_size: int, sample: int | None, aql: float | None, level: str, severity: str
) -> Plan:
    """Make a plan from the size of a `sample` or from an `aql`; with neither, for every gear.

    Raises `InputError` if both are given, or a size is impossible.
    """
    if not 0 < lot_size < _TOO_LARGE_A_LOT:
        raise refusal("batches.bad_plan")
    if sample is not None:
        if aql is not None or not 0 < sample <= lot_size:
            raise refusal("batches.bad_plan")
        return Plan("sample", lot_size, n=sample)
    if aql is None:
        return Plan("every_gear", lot_size, n=lot_size)
    n, accept, reject = sample_for(lot_size, aql, level, severity)
    return Plan(
        "aql", lot_size, n=n, accept=accept, reject=reject, aql=aql, level=level, severity=severity
    )


class Declaration(NamedTuple):
    """A plan as someone declared it, with the state of the lot at that moment."""

    plan: Plan
    by: str
    at: datetime
    gears: int  # how many were stored by then
    failed: int  # and how many of them had failed
    should_stop: bool = False  # sampling should have, after five rejections under tightened


class Resubmission(NamedTuple):
    """A decision to judge a rejected lot by a new sample."""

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
    """A batch as its sampling plans see it.

    The counts are the inspection's, whatever has been scrapped.
    """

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
        """The plan that was declared last. Until there is one, every gear is inspected."""
        return self.declarations[-1].plan if self.declarations else Plan()

    @property
    def is_sampled(self) -> bool:
        """Whether its present plan, or the earlier one that rejects it, takes a sample."""
        return self.plan.is_sampled or (self.rejecting_plan or self.plan).is_sampled

    @property
    def verdict(self) -> str:
        """The lot's verdict: accepted, incomplete or rejected."""
        if self.rejecting_plan:
            return REJECTED
        lot_size = self.plan.lot_size
        # More gears than the lot holds means that the lot, and so the sample, is wrong.
        if lot_size is not None and self.gears > lot_size:
            return INCOMPLETE
        inspected, needed = self.progress
        has_accepted_gear = self.finished > self.rejected
        return ACCEPTED if inspected >= needed and has_accepted_gear else INCOMPLETE

    @property
    def progress(self) -> tuple[int, int]:
        """The number of gears that count as inspected, and the number that must."""
        plan = self.plan
        if not self._rests_on_sample(plan):
            return self.finished + self.scrapped_unfinished, plan.lot_size or self.gears
        if self.new_sample:
            sizes = [binding.n or 0 for binding in self._binding_plans() if binding.is_sampled]
            return self.new_sample.finished, max(sizes)
        return self.finished, plan.n or 0

    @property
    def rejecting_plan(self) -> Plan | None:
        """The present plan if it rejects the lot, or else an earlier one that still does."""
        present = self.plan
        binding = self._binding_plans()
        if not present.is_sampled:
            # A smaller lot size would make the sample pass for every gear.
            binding = [plan for plan in binding if (plan.lot_size or 0) > (present.lot_size or 0)]
        for plan in [present, *binding]:
            if self._rejects_under(plan) >= plan.reject:
                return plan
        return None

    def original_inspection(self) -> Inspected | None:
        """Give the first sample's result, for the switching rules.

        It is None until a sample by AQL has decided.
        """
        by_aql = [plan for plan in self._binding_plans() if plan.severity]
        if not by_aql:
            return None
        failed = self.new_sample.first_sample_failed if self.new_sample else self.failed
        for plan in by_aql:
            if failed >= plan.reject:
                return Inspected(plan.severity or NORMAL, accepted=False, over_accept=True)
        last = by_aql[-1]
        if self.finished < (last.n or 0):
            return None
        return Inspected(last.severity or NORMAL, accepted=True, over_accept=failed > last.accept)

    def _binding_plans(self) -> list[Plan]:
        """List each plan that was replaced once a gear had failed, and then the present one."""
        binding = []
        in_force = Plan()
        for declaration in self.declarations:
            if declaration.failed:
                binding.append(in_force)
            in_force = declaration.plan
        return [*binding, in_force]

    def _rests_on_sample(self, plan: Plan) -> bool:
        """Whether the plan samples, and the whole lot has not been inspected after all."""
        is_screened = self.finished + self.scrapped_unfinished >= (plan.lot_size or 0)
        return plan.is_sampled and not is_screened

    def _rejects_under(self, plan: Plan) -> int:
        """Count what a plan holds against the lot. In a sample, a mended gear still counts."""
        if self.new_sample and self._rests_on_sample(self.plan):
            return self.new_sample.failed
        return self.failed if self._rests_on_sample(plan) else self.rejected
