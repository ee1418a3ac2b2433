"""Voiding an upload: it stays stored, but no longer counts."""

import pandas as pd

from plant.correct.changes import Change, changes_of
from plant.look_up.judging import judge_today
from schemas.problems import refusal
from storage.database import Store
from storage.measurements.uploads import is_live, save_void
from storage.migrations import Connection
from storage.results.verdicts import load_gears, save_checks, save_verdicts, still_named
from storage.trail import audit


def void_upload(store: Store, upload: int, reason: str, actor: str) -> list[Change]:
    reason = audit.require_reason(reason)
    with store.writing() as connection:
        require_live(connection, upload)
        gears = load_gears(connection, upload=upload)
        event_id = save_void(connection, upload, reason, actor)
        remains = still_named(connection, gears)
        gone, kept = gears[~remains], gears[remains].reset_index(drop=True)
        after = gone.assign(verdict=None, measured_at=pd.NaT, has_failed=False)
        if len(kept):
            judgement = judge_today(connection, kept)
            save_checks(connection, event_id, judgement.verdicts)
            after = pd.concat([after, judgement.verdicts.gear_table])
        after = after.astype({"verdict": "str", "missing": "str"}).assign(unchanged=False)
        save_verdicts(connection, event_id, after)
        changes = changes_of(connection, pd.concat([gone, kept]), after)
    return [change for change in changes if change.before != change.after]


def require_live(connection: Connection, upload: int) -> None:
    if not is_live(connection, upload):
        raise refusal("batches.no_such_upload", upload=upload)
