"""A batch: its inspection plan, its verdict, and what a person decided about it."""

from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

from acceptance.outcomes import ACCEPTED, INCOMPLETE, REJECTED
from acceptance.sampling import NORMAL, sample_for
from schemas.messages import say
from schemas.problems import refusal
from schemas.units import format_number

RELEASE, HOLD, CONCESSION = "release", "hold", "concession"
DECISIONS = (RELEASE, HOLD, "rework", "scrap", CONCESSION)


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


@dataclass(frozen=True)
class Disposition:
    """It stands beside the computed verdict, and never replaces it."""

    serial: str | None  # None for the whole batch
    decision: str
    reason: str
    by: str
    at: datetime
    outdated: bool  # a release whose gears have been judged again since

    def text(self, lang: str = "en", longest: int | None = None) -> str:
        """With `longest`, the reason is on one line and cut to that many characters."""
        reason = self.reason if longest is None else " ".join(self.reason.split())
        reason = f"{reason[:longest]}…" if longest and len(reason) > longest else reason
        decision, at = say(f"batches.{self.decision}", lang), say("report.time", lang, at=self.at)
        return f"{decision}: {reason} ({self.by}, {at})"


@dataclass(frozen=True)
class Batch:
    id: int
    event_id: int  # the last one that judged any of its gears
    part: str
    batch: str
    accepted: int
    incomplete: int
    rejected: int
    first_pass: int  # accepted with no re-measurement
    first_measured_at: datetime | None
    last_measured_at: datetime | None
    plan: Plan = Plan()
    dispositions: tuple[Disposition, ...] = ()  # the latest for the batch and for each gear

    @property
    def gears(self) -> int:
        return self.accepted + self.incomplete + self.rejected

    @property
    def verdict(self) -> str:
        plan = self.plan
        if self.rejected >= plan.reject:
            return REJECTED
        # More gears than the lot holds means that the lot, and so the sample, is wrong.
        if plan.lot_size is not None and self.gears > plan.lot_size:
            return INCOMPLETE
        needed = self.gears if plan.n is None else plan.n
        return ACCEPTED if self.accepted and self.accepted + self.rejected >= needed else INCOMPLETE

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
            "last_measured_at": self.last_measured_at and self.last_measured_at.isoformat(" "),
            "lot_size": self.plan.lot_size,
            "plan": asdict(self.plan),
            "disposition": self.disposition and self.disposition.decision,
            "dispositions": [
                vars(each) | {"at": each.at.isoformat(" ", "seconds")} for each in self.dispositions
            ],
            "changed_after_release": self.changed_after_release,
        }
