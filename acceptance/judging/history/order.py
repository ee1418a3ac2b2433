"""Which of two sets is later, by arrival and by the clock, with all that people have said of it."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from acceptance.judging.clock import Moments, why_not_later
from acceptance.judging.grouping.grouped import Grouped
from acceptance.judging.terms import Terms
from acceptance.judging.trail import Trail
from acceptance.verdicts.outcomes import Uncleared
from schemas.columns import Array, Mask, Positions
from schemas.placeholders.columns import NAME_COLUMNS
from schemas.times import MISSING, OF_UPLOAD

# Taken from the place of an upload that is settled as history, which puts it before all others.
_LONG_AGO = 2**31


class Comparison(NamedTuple):
    """A newer set beside an older one. One entry a pair."""

    arrival_lead: Array  # over 0 if it arrived later, and 0 if the two came together
    clock: Array  # 0 if it is later by the clock, or else an `Uncleared`
    was_sent_before: Mask  # it equals a void set that arrived before the older one

    @property
    def is_later(self) -> Mask:
        """Whether the newer set is later in every way."""
        is_later_by_clock: Mask = self.clock == 0
        return is_later_by_clock & (self.arrival_lead >= 0) & ~self.was_sent_before


class Order(NamedTuple):
    """Where each set stands in time. One entry a set."""

    begins: Moments  # in these two, `upload` is the set's place in the order of arrival
    ends: Moments
    upload: Array
    first_place: Array  # that of an equal void set that came earlier, or else its own
    first_time: Array  # when that one ended, or else when this one did
    known_by: Array  # its upload; or a replaced one, if that held the very same set
    ordered_by: Array  # the event that put it after all that arrived before it, or 0

    @property
    def place(self) -> Array:
        """Each set's place in the order of arrival."""
        return self.ends.upload

    def of(self, sets: Positions) -> "Order":
        """Keep only these sets."""
        return Order(
            begins=self.begins.of(sets),
            ends=self.ends.of(sets),
            upload=self.upload[sets],
            first_place=self.first_place[sets],
            first_time=self.first_time[sets],
            known_by=self.known_by[sets],
            ordered_by=self.ordered_by[sets],
        )

    def without_orderings(self) -> "Order":
        """Give the order as it would be if no upload had been settled."""
        moved_back = np.where(self.place < 0, _LONG_AGO, 0)
        place = self.place + moved_back
        return self._replace(
            begins=self.begins._replace(upload=place),
            ends=self.ends._replace(upload=place),
            first_place=self.first_place + moved_back,
            ordered_by=np.zeros_like(self.ordered_by),
        )

    def compare(
        self, new: Positions, old: Positions, known_since: Array | None = None
    ) -> Comparison:
        """Compare the sets `new` and `old`, pair by pair.

        `known_since` gives each set an earlier place, where part of it had arrived before.
        """
        newer = self.begins.of(new)
        older = self.ends.of(old)
        place = self.place if known_since is None else known_since
        arrival_lead = place[new] - older.upload
        clock = why_not_later(newer, older)
        was_sent_before = (
            (self.first_place[new] < self.place[new])
            & (self.first_place[new] < self.first_place[old])
            & (self.upload[new] != self.upload[old])
        )

        is_ordered = self.ordered_by[new] > 0
        # What arrived after a settled upload may be later, unless both clocks say that it is not.
        is_plainly_later = (clock == 0) & ((newer.timing | older.timing) & OF_UPLOAD == 0)
        overtakes = is_plainly_later & (self.upload[old] < self.ordered_by[new])
        return Comparison(
            arrival_lead=np.where(overtakes, np.maximum(arrival_lead, 0), arrival_lead),
            clock=np.where(is_ordered & (arrival_lead > 0), 0, clock),
            was_sent_before=was_sent_before,
        )

    def are_one_run(self, one: Positions, other: Positions) -> Mask:
        """Whether two sets came together with no time between them, or have the very same time."""
        clock = why_not_later(self.begins.of(one), self.ends.of(other))
        is_one_file = self.upload[one] == self.upload[other]
        is_same_time = clock == Uncleared.SAME_TIME
        return np.asarray(is_same_time | (is_one_file & (clock == Uncleared.SAME_DAY)))


def order_of(grouped: Grouped, voided: Grouped | None, terms: Terms, trail: Trail) -> Order:
    """Place each set in time. `voided` holds the same gears' sets from void uploads."""
    gear = grouped.measured.gear
    upload = grouped.uploads
    place, ordered_by = _places(gear, upload, terms, trail)
    begins = grouped.moments.of(grouped.sets.first)._replace(upload=place)
    ends = grouped.moments.of(grouped.sets.last)._replace(upload=place)

    first_place = place.copy()
    first_time = ends.counted.copy()
    known_by = upload.copy()
    if voided is not None:
        equal = _equal_void_sets(grouped, voided, trail)
        is_remembered = terms.remembers_void_sets[gear[equal.index]]
        equal = equal[is_remembered & (equal.place <= place[equal.index])]
        first_place[equal.index] = equal.place
        first_time[equal.index] = equal.time
        replaced = equal[equal.place == place[equal.index]]
        known_by[replaced.index] = replaced.upload
    return Order(begins, ends, upload, first_place, first_time, known_by, ordered_by)


def _places(gear: Array, upload: Array, terms: Terms, trail: Trail) -> tuple[Array, Array]:
    """Give each set's place in the order of arrival, and the event that settled it as in order."""
    place = trail.places(upload)
    is_history = np.zeros(len(upload), bool)
    ordered_by = np.zeros(len(upload), np.int64)
    for ordering in trail.orderings:
        gears = ordering.gears[terms.heeds_orderings[ordering.gears]]
        is_concerned = (upload == ordering.upload) & np.isin(gear, gears)
        is_history[is_concerned] = ordering.as_history
        ordered_by[is_concerned] = 0 if ordering.as_history else ordering.event
    return np.where(is_history, place - _LONG_AGO, place), ordered_by


def _equal_void_sets(grouped: Grouped, voided: Grouped, trail: Trail) -> pd.DataFrame:
    """Find the `upload`, `place` and `time` of the first equal void set, indexed by the set."""
    every_void_set = np.arange(len(voided.sets.starts))
    void_sets = pd.DataFrame(
        {
            "content": _contents(voided, every_void_set),
            "upload": voided.uploads,
            "place": trail.places(voided.uploads),
            "time": voided.moments.counted[voided.sets.last],
        }
    )
    firsts = void_sets.sort_values(["place", "upload"]).drop_duplicates("content")
    candidates = np.flatnonzero(np.isin(grouped.measured.gear, voided.measured.gear))
    contents = pd.DataFrame({"content": _contents(grouped, candidates)}, candidates)
    return contents.join(firsts.set_index("content"), on="content", how="inner")


def _contents(grouped: Grouped, chosen: Positions) -> Array:
    """Hash each chosen set, alike for sets of the same readings of the same gear."""
    sets = grouped.sets.of(chosen)
    moments = grouped.moments.of(sets.rows)
    readings = grouped.readings.iloc[sets.rows]
    described = readings[["gear", *NAME_COLUMNS, "flank", "section", "tooth", "value"]].assign(
        gear=readings.gear.astype(np.int64),
        time=np.where(moments.timing & MISSING, 0, moments.stated),
    )
    hashes = pd.util.hash_pandas_object(described, index=False).to_numpy()
    return np.add.reduceat(hashes, sets.starts)
