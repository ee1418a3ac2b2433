"""Mending mistakes without erasing: voiding an upload, and judging under a new revision."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from acceptance.judging.judge import Judgement, judge
from acceptance.specification import Specification
from schemas.problems import refusal
from storage import audit
from storage.database import Connection, Store
from storage.frames import among, append, query, scalar
from storage.gears import specifications_of
from storage.judgements import load_gears, save_judgement, tally
from storage.readings import load_readings
from storage.uploads import NOT_VOID


@dataclass(frozen=True)
class Change:
    part: str
    batch: str
    serial: str
    before: str
    after: str | None  # None for a gear that only a void upload named


def judge_stored(
    connection: Connection, gears: pd.DataFrame
) -> tuple[Judgement, list[Specification]]:
    held_to, specifications, _ = specifications_of(connection, gears)
    readings = load_readings(connection, gears)
    return judge(gears.assign(held_to=held_to), readings, specifications), specifications


def void_upload(store: Store, upload: int, reason: str, actor: str) -> list[Change]:
    reason = audit.require_reason(reason)
    live = f"SELECT upload_id FROM uploads WHERE {NOT_VOID}"
    with store.writing() as connection:
        if not scalar(connection, f"{live} AND upload_id = ?", [upload]):
            raise refusal("batches.no_such_upload", upload=upload)
        gears = load_gears(connection, upload=upload)
        event_id = audit.record(connection, actor, "void", {"upload": upload, "reason": reason})
        connection.execute("INSERT INTO voids VALUES (?, ?)", [upload, event_id])
        batches = gears.batch_id.to_numpy()
        within = among("batch_id", batches)
        sql = f"SELECT gear_id FROM verdicts WHERE {within} AND event_id IN ({live})"
        remains = gears.gear_id.isin(query(connection, sql).gear_id)
        gone, kept = gears[~remains], gears[remains].reset_index(drop=True)
        ended = gone[["batch_id", "gear_id", "revision", "missing", "remeasured"]]
        append(connection, "verdicts", dict(ended.assign(event_id=event_id).items()))
        changes = [Change(g.part, g.batch, g.serial, g.verdict, None) for g in gone.itertuples()]
        if len(kept):
            judgement, specifications = judge_stored(connection, kept)
            save_judgement(connection, event_id, judgement, specifications)
            changes += _changes(kept, judgement)
        tally(connection, event_id, np.setdiff1d(batches, kept.batch_id))
        return changes


def rejudge(
    store: Store, part: str, batch: str | None, reason: str | None, actor: str
) -> list[Change]:
    """The verdicts that the newest revision changes. With no `reason` it is only a preview."""
    with store.reading() if reason is None else store.writing() as connection:
        gears = load_gears(connection, part, batch)
        if gears.empty:
            raise refusal("batches.no_gears")
        judgement, specifications = judge_stored(connection, gears.assign(revision=0))
        changes = _changes(gears, judgement)
        if reason is not None:
            detail = {"part": part, "batch": batch, "revision": specifications[0].revision}
            detail |= {"reason": audit.require_reason(reason), "changed": len(changes)}
            event_id = audit.record(connection, actor, "rejudge", detail)
            save_judgement(connection, event_id, judgement, specifications)
        return changes


def _changes(gears: pd.DataFrame, judgement: Judgement) -> list[Change]:
    both = gears.assign(after=judgement.verdicts.gear_table.verdict.astype(str))
    differing = both[both.verdict.astype(str) != both.after]
    return [Change(g.part, g.batch, g.serial, g.verdict, g.after) for g in differing.itertuples()]
