"""All that a report is made from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from acceptance.batches.batch import Batch
from acceptance.parts.specification import Specification
from acceptance.questions.question import Question
from acceptance.verdicts.attempts import Attempt
from acceptance.verdicts.gears import Gear


@dataclass(frozen=True)
class Subject:
    """A batch with its gears and their history, as the store had them at one moment."""

    plant: str  # the plant's name, or empty
    batch: Batch
    gears: Sequence[Gear]
    specifications: Sequence[Specification]  # each revision that judged a gear
    uploads: Sequence[Mapping[str, Any]]
    attempts: Sequence[Attempt]  # of whatever was measured more than once, or has lapsed
    settlements: Sequence[Mapping[str, Any]] = ()
    questions: Sequence[Question] = ()  # the open and the answered ones, oldest first
    to_judge_again: Sequence[str] = ()  # serials that today's rules would judge otherwise
    measured_between: Sequence[datetime] = ()  # the first and the last reading that counts
    as_of: int = 0  # the last event of the audit trail at that moment
