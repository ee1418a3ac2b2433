"""Verifying the store. Each step holds it only to load, so that stations can go on uploading."""

from collections.abc import Iterator, Sequence

import numpy as np

from plant.correct.differences import differing_gears
from plant.look_up.judging import ready_to_judge
from plant.verify.originals import altered_readings
from schemas.columns import Array
from schemas.frames.gears import Gears
from schemas.frames.readings import GEAR_KEY
from schemas.problems import SHOWN_PER_KIND, InputError, Problem, refusal, tidy
from schemas.progress import tell
from storage.database import Store
from storage.measurements.gears import in_portions
from storage.results.questions import altered_questions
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

# Altered rows can be anything, so loading or judging them can fail in any of these ways.
_FAILURES = (InputError, LookupError, TypeError, ValueError, AssertionError)


def verify(store: Store, head: str | None = None) -> list[Problem]:
    """List every sign that the store has been altered. An empty store raises `InputError`.

    `head` is a hash at which the audit trail once ended, and through which it must still pass.
    """
    with store.kept_open(writes=False):
        problems = _lost_head(store, head)
        tell("progress.trail")
        problems += altered_trail(store)
        problems += altered_files(store)
        are_originals_sound = not problems
        problems += _altered_batches(store)
        if are_originals_sound:
            for upload in _uploads_with_broken_seals(problems)[:SHOWN_PER_KIND]:
                problems += altered_readings(store, upload)
    return tidy(problems, store.path.name)


def _lost_head(store: Store, head: str | None) -> list[Problem]:
    with store.reading() as connection:
        if not audit.last_event(connection):
            raise refusal("batches.no_gears")
        if head is None or audit.passes_through(connection, head):
            return []
    return [Problem("batches.lost_head", {"head": head})]


def _uploads_with_broken_seals(problems: Sequence[Problem]) -> list[int]:
    unsealed = [problem for problem in problems if problem.code == "batches.unsealed_readings"]
    return sorted({problem.params["event"] for problem in unsealed})


def _altered_batches(store: Store) -> Iterator[Problem]:
    """Check every batch that is stored or sealed, as many at a time as fit in little memory."""
    with store.reading() as connection:
        sealed = seals.sealed_batches(connection)
        yield from renamed_batches(connection)
        yield from altered_questions(connection)
        portions = in_portions(connection, np.union1d(every_batch(connection), sealed.batch_id))
    total = sum(map(len, portions))
    done = 0
    for batches in portions:
        tell("progress.batches", done=done, total=total)
        events = sealed.event_id[sealed.batch_id.isin(batches)].to_numpy()
        yield from _altered_portion(store, batches, events)
        done += len(batches)


def _altered_portion(store: Store, batches: Array, events: Array) -> Iterator[Problem]:
    """Hold readings and verdicts against their seals, then judge and count the gears again."""
    with store.reading() as connection:
        doubled = doubled_gears(connection, batches)
        miscounted = list(wrong_counts(connection, batches))
    for gear in doubled:
        yield Problem("batches.doubled_gear", gear)
    yield from broken_seals(store, batches, events)
    # A gear that is listed twice cannot be judged again.
    judgeable = np.setdiff1d(batches, [gear["batch_id"] for gear in doubled])
    yield from _wrong_verdicts(store, judgeable)
    yield from miscounted


def _wrong_verdicts(store: Store, batches: Array) -> Iterator[Problem]:
    try:
        differing = _judged_otherwise(store, batches)
    except _FAILURES as error:
        if isinstance(error, InputError) and error.problems[0].code.startswith("store."):
            raise
        yield from _find_unjudgeable(store, batches)
        return
    for names in differing[list(GEAR_KEY)].itertuples(index=False):
        yield Problem("batches.altered_verdict", dict(zip(GEAR_KEY, names, strict=True)))


def _judged_otherwise(store: Store, batches: Array) -> Gears:
    """Judge the batches' gears again, and give those whose stored verdict or checks differ."""
    with store.reading() as connection:
        gears = gears_in(connection, batches)
        if gears.empty:
            return gears
        stored = with_checks(connection, gears)
        judge = ready_to_judge(connection, gears)
    return gears.iloc[differing_gears(stored, judge().verdicts)]


def _find_unjudgeable(store: Store, batches: Array) -> Iterator[Problem]:
    """Halve the batches until the one that fails is found. The others are checked as usual."""
    if len(batches) == 1:
        with store.reading() as connection:
            yield Problem("batches.unjudgeable", batch_names(connection, int(batches[0])))
        return
    for half in np.array_split(batches, 2):
        yield from _wrong_verdicts(store, half)
