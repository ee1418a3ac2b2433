"""What stands against shipping a gear, by the table of docs/shipping.md.

It shares nothing with acceptance/batches/shipping.py. Verdicts and open questions are given to it;
decisions and changes it remembers for itself. All acts share one count.
"""

from collections import defaultdict
from typing import NamedTuple

STOPS = ("hold", "rework", "scrap")
WHOLE = None  # in place of a serial


class Decision(NamedTuple):
    name: str = ""  # as it was asked for
    act: int = 0
    was_accepted: bool = False


class Seen(NamedTuple):
    """What is known of a gear and its batch, apart from decisions."""

    verdict: str
    in_question: bool  # the gear or its batch
    lot_is_rejected: bool  # by a sample
    batch_verdict: str


class Ledger:
    """One batch's decisions and changes, by serial."""

    def __init__(self):
        self.decisions = defaultdict(Decision)
        self.changed = defaultdict(int)
        self.touched = 0  # the last act that may have changed it, as an answer may

    def change(self, serials, act):
        for serial in (*serials, WHOLE):
            self.changed[serial] = act
        self.touched = act

    def is_released(self, serial):
        decision = self.decisions[serial]
        return decision.name in ("release", "concession") and decision.act > self.changed[serial]

    def has_concession(self, serial):
        decision = self.decisions[serial]
        is_plain_release = decision.name == "release" and decision.was_accepted
        return self.is_released(serial) and not is_plain_release

    def against(self, serial, seen):
        """All that forbids the gear to ship."""
        of_batch = self.decisions[WHOLE]
        of_gear = self.decisions[serial]
        by_itself = self.has_concession(serial)
        with_batch = self.is_released(WHOLE) and of_batch.name == "concession"
        knew_the_lot = by_itself and of_gear.act > self.changed[WHOLE]
        objections = {
            "in question": seen.in_question,
            "gear stopped": of_gear.name in STOPS,
            "batch stopped": of_batch.name in ("hold", "rework"),
            "batch scrapped": of_batch.name == "scrap" and of_gear.act < of_batch.act,
            "not accepted": seen.verdict != "accepted" and not (by_itself or with_batch),
            "not released": not (by_itself or self.is_released(WHOLE)),
            "lot rejected": seen.lot_is_rejected
            and not (knew_the_lot or self.has_concession(WHOLE)),
        }
        return [name for name, stands in objections.items() if stands]

    def must_ship(self, serial, seen):
        """Whether it is plainly good, or plainly conceded, and nothing has happened since."""
        if self.against(serial, seen):
            return False
        if self.has_concession(serial) and self.decisions[serial].act >= self.touched:
            return True
        of_batch = self.decisions[WHOLE]
        is_good = seen.verdict == "accepted" and seen.batch_verdict == "accepted"
        is_fresh = self.is_released(WHOLE) and of_batch.act >= self.touched
        return is_fresh and (is_good or of_batch.name == "concession")
