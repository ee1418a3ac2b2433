"""Verifying the store. Each step takes its own turn at the lock, so stations go on working."""

from collections.abc import Iterator

import numpy as np

from plant.correct.differences import differing_gears
from plant.look_up.judging import judge_stored
from plant.verify.originals import altered_readings
from schemas.columns import Array
from schemas.problems import SHOWN_PER_KIND, InputError, Problem, refusal, tidy
from storage.database import Store
from storage.measurements.gears import in_portions
from storage.migrations import Connection
from storage.results.verdicts import gears_in, with_checks
from storage.trail import audit, seals
from storage.trail.integrity import (
    altered_files,
    altered_trail,
    batch_names,
    broken_seals,
    doubled_gears,
    every_batch,
    renamed_batches,
    wrong_counts,
)


def verify(store: Store, head: str | None = None) -> list[Problem]:
    """`head` is one that the trail had earlier, and so must still pass through."""
    with store.reading() as connection:
        if not audit.last_event(connection):
            raise refusal("batches.no_gears")
        is_lost = head is not None and not audit.passes_through(connection, head)
    problems = [Problem("batches.lost_head", {"head": head})] if is_lost else []
    problems += [*altered_trail(store), *altered_files(store)]
    can_read_again = not problems
    problems += _altered_batches(store)
    if can_read_again:
        broken = {p.params["event"] for p in problems if p.code == "batches.unsealed_readings"}
        for upload in sorted(broken)[:SHOWN_PER_KIND]:
            problems += altered_readings(store, upload)
    return tidy(problems, store.path.name)


def _altered_batches(store: Store) -> Iterator[Problem]:
    """Readings and verdicts against their seals; then the gears are judged and counted again."""
    with store.reading() as connection:
        sealed = seals.sealed_batches(connection)
        yield from renamed_batches(connection)
        portions = in_portions(connection, np.union1d(every_batch(connection), sealed.batch_id))
    for batches in portions:
        events = sealed.event_id[sealed.batch_id.isin(batches)].to_numpy()
        with store.reading() as connection:
            doubled = doubled_gears(connection, batches)
            yield from (Problem("batches.doubled_gear", row) for row in doubled)
            yield from broken_seals(connection, batches, events)
            # A gear that is listed twice cannot be judged again.
            sound = np.setdiff1d(batches, [row["batch_id"] for row in doubled])
            yield from _wrong_verdicts(connection, sound)
            yield from wrong_counts(connection, batches)


def _wrong_verdicts(connection: Connection, batches: Array) -> Iterator[Problem]:
    try:
        gears = gears_in(connection, batches)
        if gears.empty:
            return
        stored = with_checks(connection, gears)
        differing = differing_gears(stored, judge_stored(connection, gears).verdicts)
    except (InputError, LookupError, TypeError, ValueError, AssertionError):
        # Altered rows can be anything, so they may not even load. Halving finds their batch.
        if len(batches) == 1:
            yield Problem("batches.unjudgeable", batch_names(connection, int(batches[0])))
        else:
            for half in np.array_split(batches, 2):
                yield from _wrong_verdicts(connection, half)
        return
    for names in gears.iloc[differing][["part", "batch", "serial"]].to_dict("records"):
        yield Problem("batches.altered_verdict", names)
