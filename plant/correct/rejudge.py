"""Judging again: under a part's newest revision, or by rules that are newer than a verdict."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from acceptance.batches.batch import Batch
from acceptance.parts import editions
from acceptance.verdicts.outcomes import REJECTED
from plant.correct.changes import Changes, changes_of, lot_changes
from plant.correct.differences import differing_gears
from plant.look_up.judging import judge_today
from schemas.characteristics import DERIVED
from schemas.columns import Array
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
    """What today's rules and the newest revision change. With no `reason` it is only a preview.

    A gear of which nothing would change is left alone, so that its release stands.
    """
    reason = None if reason is None else audit.require_reason(reason)
    changes = Changes()
    with store.reading() if reason is None else store.writing() as connection:
        batches = load_batches(connection, part, as_stored(connection, part, batch)[0])
        if not batches:
            raise refusal("batches.no_gears")
        for name, newest in current_parts(connection).items():
            of_part = np.array([each.id for each in batches if each.part == name], int)
            event_id = 0
            revision = None if keep_revision else newest.revision
            detail = {"part": name, "batch": batch, "revision": revision, "reason": reason}
            for ids in in_portions(connection, of_part):
                gears = _outdated(connection, gears_in(connection, ids), revision)
                if gears.empty:
                    continue
                judgement = judge_today(connection, _under(gears, revision))
                after = judgement.verdicts.gear_table
                changes.add(_changes(connection, gears, after, batches))
                if reason is not None:
                    event_id = event_id or audit.record(connection, actor, "rejudge", detail)
                    is_moved = (gears.revision != after.revision).to_numpy()
                    unchanged = ~(_matters(gears, after, batches) | is_moved)
                    save_judgement(connection, event_id, judgement.verdicts, unchanged)
    return changes


def judged_by_old_rules(connection: Connection, batches: Sequence[Batch]) -> Changes:
    """The gears of an earlier edition that today's rules judge otherwise, by their own revision."""
    changes = Changes()
    old = batches_judged_before(connection, (batch.id for batch in batches), editions.PRESENT)
    for ids in in_portions(connection, old):
        gears = gears_in(connection, ids)
        gears = gears[gears.edition < editions.PRESENT].reset_index(drop=True)
        gears = gears[_may_differ(connection, gears)].reset_index(drop=True)
        if len(gears):
            after = judge_today(connection, gears).verdicts.gear_table
            changes.add(_changes(connection, gears, after, batches))
    return changes


class OldVerdicts:
    """`judged_by_old_rules`, worked out again only for batches that have changed since."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[object, Changes]] = {}

    def of(self, store: Store, part: str | None = None, batch: str | None = None) -> Changes:
        with store.reading() as connection:
            batches = load_batches(connection, part, batch)
            stamps = {b.id: (b.event_id, b.lot, b.scrapped, b.disposition) for b in batches}
            stale = [b for b in batches if self._known.get(b.id, (None,))[0] != stamps[b.id]]
            changes = judged_by_old_rules(connection, stale)
        found = {(each.part, each.batch): Changes() for each in stale}
        for change in changes:
            found[change.part, change.batch].append(change)
        for lot in changes.lots:
            found[lot.part, lot.batch].lots.append(lot)
        self._known |= {each.id: (stamps[each.id], found[each.part, each.batch]) for each in stale}
        every = Changes()
        for each in batches:
            every.add(self._known[each.id][1])
        return every


def _may_differ(connection: Connection, gears: pd.DataFrame) -> Array:
    """For each gear, whether today's rules must judge it to tell that they agree.

    They need not if it was measured and judged once, and every value met a limit of its own that
    still means what it did. Its sizes and curves were then converted by its own revision.
    """
    doubtful = gears.remeasured | with_unjudged_values(connection, gears)
    doubtful |= with_a_past(connection, gears)
    for (part, revision, edition), alike in gears.groupby(["part", "revision", "edition"]):
        then = part_revision(connection, part, int(revision), int(edition))
        now = part_revision(connection, part, int(revision))
        derives = any(limit.characteristic in DERIVED for limit in now.limits)
        if derives or (then.limits, then.requirements) != (now.limits, now.requirements):
            doubtful[alike.index] = True
    return doubtful.to_numpy()


def _changes(
    connection: Connection, before: pd.DataFrame, after: pd.DataFrame, batches: Sequence[Batch]
) -> Changes:
    matters = _matters(before, after, batches)
    gears = changes_of(connection, before[matters], after[matters])
    return Changes(gears, lot_changes(connection, batches, before, after))


def _matters(before: pd.DataFrame, after: pd.DataFrame, batches: Sequence[Batch]) -> Array:
    """The verdict changes, or a sampled lot learns that the gear had failed."""
    sampled = [b.id for b in batches if any(each.plan.is_sampled for each in b.lot.declarations)]
    verdict = after.verdict.astype(str)
    is_mended = after.has_failed & ~before.has_failed & (verdict != REJECTED)
    differs = verdict != before.verdict.astype(str)
    return (differs | (is_mended & before.batch_id.isin(sampled))).to_numpy()


def _under(gears: pd.DataFrame, revision: int | None) -> pd.DataFrame:
    return gears if revision is None else gears.assign(revision=revision)


def _outdated(connection: Connection, gears: pd.DataFrame, revision: int | None) -> pd.DataFrame:
    if gears.empty:
        return gears
    today = judge_today(connection, _under(gears, revision)).verdicts
    return gears.iloc[differing_gears(with_checks(connection, gears), today)].reset_index(drop=True)
