"""A batch: its counts, its lot's verdict, and what people decided about it."""

from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Any

from acceptance.batches.lots import Declaration, Lot, Plan
from acceptance.parts.rework import touches_text
from acceptance.verdicts.outcomes import ACCEPTED, INCOMPLETE, REJECTED, SCRAPPED, apart_from_scrap
from schemas.messages import say
from schemas.problems import Problem

RELEASE = "release"
HOLD = "hold"
REWORK = "rework"
SCRAP = "scrap"
CONCESSION = "concession"
DECISIONS = (RELEASE, HOLD, REWORK, SCRAP, CONCESSION)


@dataclass(frozen=True)
class Disposition:
    """It stands beside the computed verdict, and never replaces it."""

    serial: str | None  # None for the whole batch
    decision: str
    reason: str
    by: str
    at: datetime
    outdated: bool  # a release whose gears have been judged again since
    touches: tuple[str, ...] = ()  # of a rework: what must be measured again

    def text(self, lang: str = "en", longest: int | None = None) -> str:
        """With `longest`, the reason is on one line and cut to that many characters."""
        reason = self.reason if longest is None else " ".join(self.reason.split())
        reason = f"{reason[:longest]}…" if longest and len(reason) > longest else reason
        at = say("report.time", lang, at=self.at)
        return f"{self.decision_text(lang)}: {reason} ({self.by}, {at})"

    def decision_text(self, lang: str = "en") -> str:
        """The decision in words, with what a rework touches."""
        decision = say(f"batches.{self.decision}", lang)
        if not self.touches:
            return decision
        what = touches_text(self.touches, lang)
        return say("batches.touching", lang, decision=decision, what=what)


@dataclass(frozen=True)
class Batch:
    id: int
    event_id: int  # the last one that judged any of its gears
    part: str
    batch: str
    accepted: int  # and so fit to ship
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

    def __post_init__(self) -> None:
        if self.lot == Lot():  # it was made from counts alone
            declared = (Declaration(self.plan, "", datetime.min, 0, 0),) * (self.plan != Plan())
            counts = (self.gears, self.accepted + self.rejected, self.rejected, self.rejected)
            object.__setattr__(self, "lot", Lot(*counts, declarations=declared))

    @property
    def gears(self) -> int:
        return self.accepted + self.incomplete + self.rejected

    @property
    def verdict(self) -> str:
        return REJECTED if self.state == SCRAPPED else self.state

    @property
    def state(self) -> str:
        """What people are shown: the verdict, or that every gear is scrapped."""
        if self.gears and self.scrapped == self.gears:
            return SCRAPPED
        verdict = self.lot.verdict
        return INCOMPLETE if verdict == ACCEPTED and not self.accepted else verdict

    @property
    def states(self) -> dict[str, int]:
        counts = {ACCEPTED: self.accepted, REJECTED: self.rejected, INCOMPLETE: self.incomplete}
        return apart_from_scrap(counts, self.scrapped)

    def reasons(self, lang: str = "en") -> list[str]:
        """Why it is not accepted, where the counts do not show it, and what would change that."""
        lot, rejecting = self.lot, self.lot.rejecting_plan
        finished, needed = lot.progress
        due = {
            "earlier_plan_rejects" if rejecting and rejecting.n else "rejected_before_plan": (
                rejecting not in (None, lot.plan)
            ),
            "rejects_remain" if lot.new_sample else "mended_sample": (
                rejecting == lot.plan and (lot.new_sample or lot.rejected < lot.plan.reject)
            ),
            "new_sample_short" if lot.new_sample else "too_few": (
                lot.verdict == INCOMPLETE and self.plan.n is not None and finished < needed
            ),
            "rejects_scrapped": (
                self.state == REJECTED
                and not lot.plan.is_sampled
                and rejecting == lot.plan
                and self.rejected == self.scrapped
            ),
            "over_lot": self.gears > (self.plan.lot_size or self.gears),
        }
        figures = {"plan": rejecting, "failed": lot.failed, "finished": finished, "n": needed}
        return [say(f"batches.{name}", lang, **figures) for name, holds in due.items() if holds]

    @property
    def disposition(self) -> Disposition | None:
        return next((each for each in self.dispositions if each.serial is None), None)

    @property
    def changed_after_release(self) -> bool:
        return any(each.outdated for each in self.dispositions)

    @property
    def is_waiting(self) -> bool:
        """For a person's decision, or for more measurements."""
        if self.changed_after_release:
            return True
        return self.disposition.decision == HOLD if self.disposition else self.verdict != ACCEPTED

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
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
            "last_measured_at": self.last_measured_at and self.last_measured_at.isoformat(" "),
            "lot_size": self.plan.lot_size,
            "plan": asdict(self.plan),
            "plans": [
                asdict(each.plan) | {"by": each.by, "at": each.at.isoformat(" ", "seconds")}
                for each in self.lot.declarations
            ],
            "resubmissions": len(self.lot.resubmissions),
            "disposition": self.disposition and self.disposition.decision,
            "dispositions": [
                vars(each) | {"at": each.at.isoformat(" ", "seconds")} for each in self.dispositions
            ],
            "changed_after_release": self.changed_after_release,
        }
