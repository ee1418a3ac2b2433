"""Files that name different batches, and that an option has put into one.

Their serials may name different gears, so a pass in one says nothing of a failure in the other.
"""

from typing import NamedTuple

import numpy as np

from acceptance.judging.trail import Trail
from acceptance.questions.doubts import cause_of
from acceptance.questions.effects import Effect
from acceptance.questions.of_identity import MERGED_BATCHES
from schemas.columns import Array, Mask
from schemas.names import as_latin_capitals


class Meeting(NamedTuple):
    """The batch that an option gave, and the two that the files name."""

    batch: str
    one: str
    other: str

    @property
    def cause(self) -> str:
        """The same for all such files, so that one answer holds for those that come later."""
        return cause_of(MERGED_BATCHES, *self)


def any_is_renamed(trail: Trail) -> bool:
    """Whether an option has replaced the batch of any of the uploads."""
    return any(arrival.named_batch for arrival in trail.arrivals.values())


def meeting_of(trail: Trail, upload: int, other_upload: int) -> Meeting | None:
    """Say which batches two uploads of one gear name; None unless they are known to differ."""
    one = trail.named_batch(upload)
    other = trail.named_batch(other_upload)
    if one is None or other is None or as_latin_capitals(one) == as_latin_capitals(other):
        return None
    batch = trail.arrivals[upload if one else other_upload].given_batch
    return Meeting(batch, *sorted([one or batch, other or batch]))


def may_be_other_gears(trail: Trail, uploads: Array, other_uploads: Array) -> Mask:
    """For each pair of one gear's uploads, whether they meet so, and no answer has allowed it."""
    is_doubted = np.zeros(len(uploads), bool)
    if any_is_renamed(trail):
        for pair, (one, other) in enumerate(zip(uploads, other_uploads, strict=True)):
            if meeting := meeting_of(trail, one, other):
                is_doubted[pair] = trail.answers.get(meeting.cause) is not Effect.DISREGARD
    return is_doubted
