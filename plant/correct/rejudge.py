"""Judging again: under a part's newest revision, or by rules that are newer than a verdict."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from acceptance.batches.batch import Batch
from acceptance.parts import editions
from acceptance.verdicts.gears import Verdicts
from acceptance.verdicts.outcomes import REJECTED
from plant.correct.changes import Changes, changes_of, lot_changes
from plant.correct.differences import differing_gears
from plant.look_up.judging import judge_today
from schemas.characteristics import DERIVED
from schemas.columns import Mask
from schemas.frames.gears import JudgedGears, StoredGears
from schemas.problems import refusal
from storage.database import Connection, Store
from storage.measurements.gears import in_portions
from storage.measurements.names import as_stored
from storage.results.batches import load_batches
from storage.results.verdicts import (
    batches_judged_before,
    gears_in,
    save_judgement,
    with_a_past,
    with_checks,
    with_unjudged_values,
)
from storage.setup.catalogue import current_parts, part_revision
from storage.trail import audit


def rejudge(
    store: Store,
    part: str | None,
    batch: str | None,
    reason: str | None,
    actor: str,
    keep_revision: bool = False,
) -> Changes:
    """Judge gears again by today's rules and the newest revision, and give what changes.

    With no `reason` it is only a preview. A gear of which nothing would change is left alone, so
    that its release stands.
    """
    if reason is None:
        transaction = store.reading()
    else:
        reason = audit.require_reason(reason)
        transaction = store.writing()
    changes = Changes()
    with transaction as connection:
        stored_name, _, _ = as_stored(connection, part, batch)
        batches = load_batches(connection, part, stored_name)
        if not batches:
            raise refusal("batches.no_gears")
        for name, newest in current_parts(connection).items():
            of_part = [stored for stored in batches if stored.part == name]
            revision = None if keep_revision else newest.revision
            event_id = None  # one for each part, and only if a gear is judged again
            for before, verdicts in _judge_outdated(connection, of_part, revision):
                after = verdicts.gear_table
                changes.add(_changes(connection, before, after, of_part))
                if reason is None:
                    continue
                if event_id is None:
                    detail = {"part": name, "batch": batch, "revision": revision, "reason": reason}
                    event_id = audit.record(connection, actor, "rejudge", detail)
                has_new_revision = (before.revision != after.revision).to_numpy()
                has_news = _matters(before, after, of_part) | has_new_revision
                save_judgement(connection, event_id, verdicts, unchanged=~has_news)
    return changes


def judged_by_old_rules(connection: Connection, batches: Sequence[Batch]) -> Changes:
    """Find the gears of an earlier edition that today's rules judge otherwise.

    Each keeps the revision of its part that it has.
    """
    changes = Changes()
    old = batches_judged_before(connection, (batch.id for batch in batches), editions.PRESENT)
    for batch_ids in in_portions(connection, old):
        gears = gears_in(connection, batch_ids)
        gears = gears[gears.edition < editions.PRESENT].reset_index(drop=True)
        gears = gears[_may_differ(connection, gears)].reset_index(drop=True)
        if len(gears):
            after = judge_today(connection, gears).verdicts.gear_table
            changes.add(_changes(connection, gears, after, batches))
    return changes


class _Remembered(NamedTuple):
    """What was found in a batch, and the state that the batch was in."""

    stamp: object
    changes: Changes


class OldVerdicts:
    """A cache of `judged_by_old_rules`, worked out again only for batches that have changed."""

    def __init__(self) -> None:
        self._by_batch: dict[int, _Remembered] = {}

    def of(self, store: Store, part: str | None = None, batch: str | None = None) -> Changes:
        """Give what today's rules would change in this part and batch, or in all."""
        with store.reading() as connection:
            batches = load_batches(connection, part, batch)
            stale = [stored for stored in batches if not self._is_current(stored)]
            fresh_changes = judged_by_old_rules(connection, stale)
        self._remember(stale, fresh_changes)
        changes = Changes()
        for stored in batches:
            changes.add(self._by_batch[stored.id].changes)
        return changes

    def _is_current(self, batch: Batch) -> bool:
        remembered = self._by_batch.get(batch.id)
        return remembered is not None and remembered.stamp == _stamp(batch)

    def _remember(self, batches: Sequence[Batch], changes: Changes) -> None:
        by_name = {(batch.part, batch.batch): Changes() for batch in batches}
        for change in changes:
            by_name[change.part, change.batch].append(change)
        for lot in changes.lots:
            by_name[lot.part, lot.batch].lots.append(lot)
        for batch in batches:
            self._by_batch[batch.id] = _Remembered(_stamp(batch), by_name[batch.part, batch.batch])


def _stamp(batch: Batch) -> object:
    """Gather all of a batch that bears on what judging it again would change."""
    return batch.event_id, batch.lot, batch.scrapped, batch.disposition


def _judge_outdated(
    connection: Connection, batches: Sequence[Batch], revision: int | None
) -> Iterator[tuple[JudgedGears, Verdicts]]:
    """Give, portion by portion, the gears that would be judged otherwise, and their new verdicts.

    With no `revision`, each gear keeps the one that it has.
    """
    for batch_ids in in_portions(connection, np.array([batch.id for batch in batches], int)):
        gears = gears_in(connection, batch_ids)
        if gears.empty:
            continue
        today = _judge_under(connection, gears, revision)
        differing = differing_gears(with_checks(connection, gears), today)
        if len(differing):
            outdated = gears.iloc[differing].reset_index(drop=True)
            yield outdated, _judge_under(connection, outdated, revision)


def _judge_under(connection: Connection, gears: StoredGears, revision: int | None) -> Verdicts:
    if revision is not None:
        gears = gears.assign(revision=revision)
    return judge_today(connection, gears).verdicts


def _may_differ(connection: Connection, gears: JudgedGears) -> Mask:
    """Tell for each gear whether today's rules must judge it to know that they agree.

    They need not if it was measured and judged once, and every value met a limit of its own that
    still means what it did. Its sizes and curves were then converted by its own revision.
    """
    is_doubtful = gears.remeasured | with_unjudged_values(connection, gears)
    is_doubtful |= with_a_past(connection, gears)
    for _, alike in gears.groupby(["part", "revision", "edition"]):
        first = alike.iloc[0]
        then = part_revision(connection, first.part, int(first.revision), int(first.edition))
        now = part_revision(connection, first.part, int(first.revision))
        has_derived = any(limit.characteristic in DERIVED for limit in now.limits)
        if has_derived or then.limits != now.limits or then.requirements != now.requirements:
            is_doubtful[alike.index] = True
    return is_doubtful.to_numpy()


def _changes(
    connection: Connection, before: JudgedGears, after: JudgedGears, batches: Sequence[Batch]
) -> Changes:
    """List the changes that matter, of gears and of lots."""
    matters = _matters(before, after, batches)
    gears = changes_of(connection, before[matters], after[matters])
    return Changes(gears, lot_changes(connection, batches, before, after))


def _matters(before: JudgedGears, after: JudgedGears, batches: Sequence[Batch]) -> Mask:
    """Tell for each gear whether its verdict changes, or a sampled lot learns that it failed."""
    sampled_ids = [batch.id for batch in batches if _was_ever_sampled(batch)]
    verdict = after.verdict.astype(str)
    differs = verdict != before.verdict.astype(str)
    is_newly_mended = after.has_failed & ~before.has_failed & (verdict != REJECTED)
    return (differs | (is_newly_mended & before.batch_id.isin(sampled_ids))).to_numpy()


def _was_ever_sampled(batch: Batch) -> bool:
    return any(declaration.plan.is_sampled for declaration in batch.lot.declarations)
