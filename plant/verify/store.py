"""Verifying the store. Each step loads in a short turn and works after it, so stations go on."""

from collections.abc import Iterator

import numpy as np

from plant.correct.differences import differing_gears
from plant.look_up.judging import ready_to_judge
from plant.verify.originals import altered_readings
from schemas.columns import Array
from schemas.problems import SHOWN_PER_KIND, InputError, Problem, refusal, tidy
from schemas.progress import tell
from storage.database import Store
from storage.measurements.gears import in_portions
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
    with store.kept_open(writes=False):
        with store.reading() as connection:
            if not audit.last_event(connection):
                raise refusal("batches.no_gears")
            is_lost = head is not None and not audit.passes_through(connection, head)
        problems = [Problem("batches.lost_head", {"head": head})] if is_lost else []
        tell("progress.trail")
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
    done, total = 0, sum(map(len, portions))
    for batches in portions:
        tell("progress.batches", done=done, total=total)
        events = sealed.event_id[sealed.batch_id.isin(batches)].to_numpy()
        with store.reading() as connection:
            doubled = doubled_gears(connection, batches)
            miscounted = list(wrong_counts(connection, batches))
        yield from (Problem("batches.doubled_gear", row) for row in doubled)
        yield from broken_seals(store, batches, events)
        # A gear that is listed twice cannot be judged again.
        yield from _wrong_verdicts(
            store, np.setdiff1d(batches, [row["batch_id"] for row in doubled])
        )
        yield from miscounted
        done += len(batches)


def _wrong_verdicts(store: Store, batches: Array) -> Iterator[Problem]:
    try:
        with store.reading() as connection:
            gears = gears_in(connection, batches)
            if gears.empty:
                return
            stored, judge = with_checks(connection, gears), ready_to_judge(connection, gears)
        differing = differing_gears(stored, judge().verdicts)
    except (InputError, LookupError, TypeError, ValueError, AssertionError) as error:
        if isinstance(error, InputError) and error.problems[0].code.startswith("store."):
            raise
        # Altered rows can be anything, so they may not even load. Halving finds their batch.
        if len(batches) == 1:
            with store.reading() as connection:
                yield Problem("batches.unjudgeable", batch_names(connection, int(batches[0])))
        else:
            for half in np.array_split(batches, 2):
                yield from _wrong_verdicts(store, half)
        return
    for names in gears.iloc[differing][["part", "batch", "serial"]].to_dict("records"):
        yield Problem("batches.altered_verdict", names)
