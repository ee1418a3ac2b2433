"""Where neither clock nor arrival tells a gear's history, and what answers have said of it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from acceptance.judging.asking.found import Scene
from acceptance.judging.history.order import Order
from acceptance.judging.trail import Trail
from acceptance.questions.doubts import cause_of
from acceptance.questions.effects import Effect
from schemas.columns import Array, Mask, Positions, pairs_within
from schemas.times import DATE_ONLY, DAY, MISSING

UNKNOWN_ORDER = "unknown_order"
FAILURE_AGAIN = "failure_again"


class Said(NamedTuple):
    """What answers say of some pairs of sets, or of some sets."""

    yes: Mask  # the pass is later; or the failure is new
    no: Mask
    nothing_yet: Mask  # it is to be asked


class Unknowns(NamedTuple):
    """Finds what must be asked about the `chosen` sets. Other positions here are among those."""

    scene: Scene
    chosen: Positions
    order: Order  # of the chosen sets

    def pass_is_later(self, failed: Positions, good: Positions, may_clear: Mask) -> Said:
        """Look at each pair in which the good set `may_clear` the failure, if it is later."""
        is_asked = may_clear & self._asks(failed) & self._lack_order(failed, good)
        pairs = zip(self.chosen[failed[is_asked]], self.chosen[good[is_asked]], strict=True)
        causes = (order_cause(self.scene, *pair) for pair in pairs)
        return self._said(is_asked, causes, Effect.PASS_IS_LATER, Effect.PASS_IS_EARLIER)

    def failure_is_new(
        self, is_repeated_failure: Mask, is_continued: Mask, series: Array, is_good: Mask
    ) -> Said:
        """Look at each failure that repeats a stored one. `is_continued` is as in `Source`."""
        is_asked = is_repeated_failure & (self.order.ends.timing & (DATE_ONLY | MISSING) > 0)
        if is_asked.any():
            is_copy = np.isin(self.order.upload, _renamed_copies(self.scene.trail))
            is_asked &= self._asks(np.arange(len(series))) & (~is_continued | is_copy)
            is_asked &= ~self._come_with_later_pass(is_asked, series, is_good)
        causes = (repeat_cause(self.scene, chosen) for chosen in self.chosen[is_asked])
        return self._said(is_asked, causes, Effect.FAILURE_IS_NEW, Effect.FAILURE_IS_REPEAT)

    def _asks(self, sets: Positions) -> Mask:
        asks: Mask = self.scene.terms.asks[self.scene.grouped.measured.gear[self.chosen[sets]]]
        return asks

    def _lack_order(self, failed: Positions, good: Positions) -> Mask:
        """For each pair, whether only a person can tell which set came first."""
        order = self.order
        old = order.ends.of(failed)
        new = order.begins.of(good)
        is_timed = old.timing & (DATE_ONLY | MISSING) == 0
        is_same_day = old.counted // DAY == new.counted // DAY
        has_no_time = new.timing & MISSING > 0
        drop = _drops(order.upload, self.scene.trail)

        has_only_its_date = new.is_date & is_timed & is_same_day & (new.upload >= old.upload)
        is_at_station = has_no_time & (drop[good] > 0) & (new.upload > old.upload)
        are_together = (drop[good] > 0) & (drop[good] == drop[failed]) & (new.upload != old.upload)
        may_be_either = has_no_time | (new.is_date & (is_same_day | (old.timing & MISSING > 0)))
        is_unknown = has_only_its_date | is_at_station | (are_together & ~is_timed & may_be_either)
        # The settling of an upload has given the order already.
        is_settled = (order.ordered_by > 0) | (order.place < 0)
        return np.asarray(is_unknown & ~is_settled[good] & ~is_settled[failed])

    def _come_with_later_pass(self, is_failure: Mask, series: Array, is_good: Mask) -> Mask:
        """Whether each failure's own file has a pass of a later day, as a whole export does."""
        failures = np.flatnonzero(is_failure)
        passes = np.flatnonzero(is_good)
        left, right = pairs_within(series[failures], series[passes])
        old = failures[left]
        new = passes[right]
        ends = self.order.ends
        is_later = (ends.counted[new] // DAY > ends.counted[old] // DAY) & (
            ends.timing[new] & MISSING == 0
        )
        is_of_its_file = self.order.upload[new] == self.order.upload[old]
        return np.bincount(old[is_later & is_of_its_file], minlength=len(series)) > 0

    def _said(self, is_asked: Mask, causes: Iterable[str], yes: Effect, no: Effect) -> Said:
        answers = self.scene.trail.answers
        effects = np.full(len(is_asked), None, object)
        if answers and is_asked.any():
            effects[is_asked] = [answers.get(cause) for cause in causes]
        return Said(effects == yes, effects == no, is_asked & (effects != yes) & (effects != no))


def order_cause(scene: Scene, failed: int, good: int) -> str:
    """Name the doubt about the order of two sets."""
    return cause_of(UNKNOWN_ORDER, scene.facts_of(failed), scene.facts_of(good))


def repeat_cause(scene: Scene, repeat: int) -> str:
    """Name the doubt whether a set is a new failure."""
    return cause_of(FAILURE_AGAIN, scene.facts_of(repeat))


def _drops(uploads: Array, trail: Trail) -> Array:
    """Give one number to the uploads that were dropped together at the station, and others 0."""
    drops = np.zeros(len(uploads), np.int64)
    numbers: dict[str, int] = {}
    for upload, arrival in trail.arrivals.items():
        if arrival.dropped:
            drops[uploads == upload] = numbers.setdefault(arrival.dropped, upload)
    return drops


def _renamed_copies(trail: Trail) -> list[int]:
    """List the uploads whose bytes had come before, under another name."""
    first_names: dict[str, str] = {}
    copies = []
    for upload in sorted(trail.arrivals, key=trail.place_of):
        arrival = trail.arrivals[upload]
        if first_names.setdefault(arrival.sha256, arrival.name) != arrival.name:
            copies.append(upload)
    return copies
