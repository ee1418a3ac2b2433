"""Judging again: under a part's newest revision, or by rules that are newer than a verdict."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from acceptance.batches.batch import Batch
from acceptance.parts import editions
from acceptance.verdicts.outcomes import REJECTED
from plant.correct.changes import Change, changes_of
from plant.correct.differences import differing_gears
from plant.look_up.judging import judge_today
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
) -> list[Change]:
    """What today's rules and the newest revision change. With no `reason` it is only a preview.

    A gear of which nothing would change is left alone, so that its release stands.
    """
    reason = None if reason is None else audit.require_reason(reason)
    changes: list[Change] = []
    with store.reading() if reason is None else store.writing() as connection:
        batches = load_batches(connection, part, as_stored(connection, part, batch)[0])
        if not batches:
            raise refusal("batches.no_gears")
        for name, newest in current_parts(connection).items():
            own, event_id = [each for each in batches if each.part == name], 0
            revision = None if keep_revision else newest.revision
            detail = {"part": name, "batch": batch, "revision": revision, "reason": reason}
            for ids in in_portions(connection, np.array([each.id for each in own], int)):
                gears = _outdated(connection, gears_in(connection, ids), revision)
                if gears.empty:
                    continue
                judgement = judge_today(connection, _under(gears, revision))
                after = judgement.verdicts.gear_table
                matters = _matters(gears, after, own)
                changes += changes_of(connection, gears[matters], after[matters])
                if reason is not None:
                    event_id = event_id or audit.record(connection, actor, "rejudge", detail)
                    unchanged = ~matters & (gears.revision == after.revision).to_numpy()
                    save_judgement(connection, event_id, judgement.verdicts, unchanged)
    return changes


def judged_by_old_rules(connection: Connection, batches: Sequence[Batch]) -> Iterator[Change]:
    """The gears of an earlier edition that today's rules judge otherwise, by their own revision."""
    old = batches_judged_before(connection, (batch.id for batch in batches), editions.PRESENT)
    for ids in in_portions(connection, old):
        gears = gears_in(connection, ids)
        gears = gears[gears.edition < editions.PRESENT].reset_index(drop=True)
        gears = gears[_may_differ(connection, gears)].reset_index(drop=True)
        if len(gears):
            after = judge_today(connection, gears).verdicts.gear_table
            matters = _matters(gears, after, batches)
            yield from changes_of(connection, gears[matters], after[matters])


class OldVerdicts:
    """`judged_by_old_rules`, worked out again only for batches that have changed since."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[object, list[Change]]] = {}

    def of(self, store: Store, part: str | None = None, batch: str | None = None) -> list[Change]:
        with store.reading() as connection:
            batches = load_batches(connection, part, batch)
            stamps = {each.id: (each.event_id, each.plan, each.scrapped) for each in batches}
            stale = [b for b in batches if self._known.get(b.id, (None,))[0] != stamps[b.id]]
            found: dict[tuple[str, str], list[Change]] = {(b.part, b.batch): [] for b in stale}
            for change in judged_by_old_rules(connection, stale):
                found[change.part, change.batch].append(change)
        self._known |= {each.id: (stamps[each.id], found[each.part, each.batch]) for each in stale}
        return [change for each in batches for change in self._known[each.id][1]]


def _may_differ(connection: Connection, gears: pd.DataFrame) -> Array:
    """A gear measured once, with every value judged by limits that mean what they did, cannot."""
    doubtful = gears.remeasured | with_unjudged_values(connection, gears)
    for (part, revision, edition), own in gears.groupby(["part", "revision", "edition"]):
        then, now = (
            part_revision(connection, part, int(revision), n)
            for n in (int(edition), editions.PRESENT)
        )
        if (then.limits, then.requirements) != (now.limits, now.requirements):
            doubtful[own.index] = True
    return doubtful.to_numpy()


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
