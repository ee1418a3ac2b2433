"""A batch's verdict."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from acceptance.outcomes import ACCEPTED, INCOMPLETE, REJECTED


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

    @property
    def gears(self) -> int:
        return self.accepted + self.incomplete + self.rejected

    @property
    def verdict(self) -> str:
        """That of its worst gear."""
        if self.rejected:
            return REJECTED
        return ACCEPTED if self.accepted and not self.incomplete else INCOMPLETE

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
        }
