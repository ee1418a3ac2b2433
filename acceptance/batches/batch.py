"""A batch: its counts, its lot's verdict, and what people decided about it."""

from dataclasses import asdict, dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any

from acceptance.batches.counts import Counts
from acceptance.batches.dispositions import HOLD, RELEASES, REWORK, Disposition
from acceptance.batches.lots import Declaration, Lot, Plan
from acceptance.batches.shipping import batch_standing
from acceptance.batches.standing import Standing
from acceptance.verdicts.outcomes import ACCEPTED, INCOMPLETE, REJECTED, SCRAPPED, apart_from_scrap
from schemas.messages import say
from schemas.problems import Problem


@dataclass(frozen=True)
class Batch:
    """The gears of one part that share a batch name: their counts, verdict and dispositions."""

    id: int
    event_id: int  # the last one that judged any of its gears
    part: str
    batch: str
    accepted: int  # whether they may ship is for `standing` to say
    incomplete: int
    rejected: int  # scrapped gears among them
    first_pass: int  # accepted with no re-measurement
    first_measured_at: datetime | None
    last_measured_at: datetime | None
    plan: Plan = field(default_factory=Plan)
    dispositions: tuple[Disposition, ...] = ()  # the latest for the batch and for each gear
    scrapped: int = 0
    lot: Lot = field(default_factory=Lot)
    warnings: tuple[Problem, ...] = ()  # of the act that returned it
    questions: tuple[int, ...] = ()  # the numbers of the open ones, on it or on its gears

    def __post_init__(self) -> None:
        if self.lot == Lot():
            object.__setattr__(self, "lot", self._lot_from_counts())

    def _lot_from_counts(self) -> Lot:
        """Make the lot of a batch that was given only its counts and its plan."""
        counts = Counts(self.accepted, self.incomplete, self.rejected)
        declarations: tuple[Declaration, ...] = ()
        if self.plan != Plan():
            declarations = (Declaration(self.plan, by="", at=datetime.min, gears=0, failed=0),)
        return Lot(
            gears=counts.gears,
            finished=counts.finished,
            rejected=counts.rejected,
            failed=counts.failed,
            declarations=declarations,
        )

    @property
    def gears(self) -> int:
        """The number of its gears."""
        return self.accepted + self.incomplete + self.rejected

    @property
    def verdict(self) -> str:
        """The batch's verdict: accepted, incomplete or rejected."""
        state = self.state
        return REJECTED if state == SCRAPPED else state

    @property
    def state(self) -> str:
        """What people are shown: the verdict, or that every gear is scrapped."""
        if self.gears and self.scrapped == self.gears:
            return SCRAPPED
        verdict = self.lot.verdict
        if verdict == ACCEPTED and not self.accepted:  # every accepted gear has been scrapped
            return INCOMPLETE
        if verdict == ACCEPTED and self.questions:
            return INCOMPLETE
        return verdict

    @property
    def states(self) -> dict[str, int]:
        """The number of gears of each verdict, with any scrapped ones apart from the rejected."""
        counts = {ACCEPTED: self.accepted, REJECTED: self.rejected, INCOMPLETE: self.incomplete}
        return apart_from_scrap(counts, self.scrapped)

    def reasons(self, lang: str = "en") -> list[str]:
        """Say why it is not accepted, where the counts do not show it, and what would mend that."""
        finished, needed = self.lot.progress
        figures = {
            "plan": self.lot.rejecting_plan,
            "failed": self.lot.failed,
            "finished": finished,
            "n": needed,
        }
        names = [self._why_rejected(), self._why_incomplete()]
        if self._has_only_scrapped_rejects():
            names.append("rejects_scrapped")
        if self.plan.lot_size and self.gears > self.plan.lot_size:
            names.append("over_lot")
        reasons = [say(f"batches.{name}", lang, **figures) for name in names if name]
        if self.questions:
            numbers = ", ".join(map(str, self.questions))
            reasons.append(say("questions.batch_waits", lang, numbers=numbers))
        return reasons

    def _why_rejected(self) -> str | None:
        """Name the message for a rejection that the present plan and rejects do not explain."""
        lot = self.lot
        rejecting = lot.rejecting_plan
        if rejecting is None:
            return None
        if rejecting != lot.plan:
            return "earlier_plan_rejects" if rejecting.n else "rejected_before_plan"
        if lot.new_sample:
            return "rejects_remain"
        if lot.rejected < lot.plan.reject:
            return "mended_sample"
        return None

    def _why_incomplete(self) -> str | None:
        """Name the message for a plan that asks for more gears."""
        finished, needed = self.lot.progress
        if self.lot.verdict == INCOMPLETE and self.plan.n is not None and finished < needed:
            return "new_sample_short" if self.lot.new_sample else "too_few"
        return None

    def _has_only_scrapped_rejects(self) -> bool:
        """Whether inspection of every gear rejects it, though each reject has been scrapped."""
        return (
            self.state == REJECTED
            and not self.lot.plan.is_sampled
            and self.lot.rejecting_plan == self.lot.plan
            and self.rejected == self.scrapped
        )

    @property
    def disposition(self) -> Disposition | None:
        """The latest decision on the batch as a whole."""
        return next((decided for decided in self.dispositions if decided.serial is None), None)

    @cached_property
    def gear_dispositions(self) -> dict[str, Disposition]:
        """The latest decision on each gear that has had one of its own, by serial."""
        return {decided.serial: decided for decided in self.dispositions if decided.serial}

    @property
    def stopped_gears(self) -> list[Disposition]:
        """The decisions by which single gears are held or in rework."""
        decisions = self.gear_dispositions.values()
        return [decided for decided in decisions if decided.decision in (HOLD, REWORK)]

    @cached_property
    def standing(self) -> Standing:
        """Whether it may ship, and why."""
        return batch_standing(self)

    @property
    def changed_after_release(self) -> bool:
        """Whether the batch, or one of its gears, has changed since it was released."""
        if self.disposition and self.disposition.decision in RELEASES:
            return self.disposition.outdated  # which any change of a gear would make it
        return any(disposition.outdated for disposition in self.dispositions)

    @property
    def is_waiting(self) -> bool:
        """Whether it waits for a person's decision, or for more measurements."""
        if self.changed_after_release or self.questions:
            return True
        if self.disposition:
            return self.disposition.decision == HOLD
        return self.verdict != ACCEPTED

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        """Give the batch as plain values for JSON, with its reason in the language `lang`."""
        plans = [
            asdict(declared.plan) | {"by": declared.by, "at": _to_the_second(declared.at)}
            for declared in self.lot.declarations
        ]
        last_measured_at = self.last_measured_at
        return {
            "part": self.part,
            "batch": self.batch,
            "verdict": self.verdict,
            "gears": self.gears,
            "accepted": self.accepted,
            "rejected": self.rejected,
            "incomplete": self.incomplete,
            "scrapped": self.scrapped,
            "reason": " ".join(self.reasons(lang)),
            "last_measured_at": last_measured_at.isoformat(" ") if last_measured_at else None,
            "lot_size": self.plan.lot_size,
            "plan": asdict(self.plan),
            "plans": plans,
            "resubmissions": len(self.lot.resubmissions),
            "disposition": self.disposition.decision if self.disposition else None,
            "dispositions": [disposition.to_dict() for disposition in self.dispositions],
            "changed_after_release": self.changed_after_release,
            "questions": list(self.questions),
            **self.standing.to_dict(lang),
        }


def _to_the_second(time: datetime) -> str:
    return time.isoformat(" ", "seconds")
