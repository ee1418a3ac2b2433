"""Mending mistakes without erasing: voiding an upload, and judging under a new revision."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from acceptance.judging.judge import Judgement, judge
from acceptance.specification import Specification
from acceptance.verdicts import Verdicts
from schemas.columns import Array
from schemas.problems import refusal
from storage import audit
from storage.catalogue import current_parts
from storage.database import Connection, Store
from storage.frames import among, query, scalar
from storage.gears import batch_ids, in_portions, specifications_of
from storage.judgements import (
    gears_in,
    load_gears,
    save_checks,
    save_judgement,
    save_verdicts,
    with_checks,
)
from storage.readings import load_readings
from storage.uploads import NOT_VOID

_OF_A_GEAR = ["verdict", "revision", "missing", "remeasured", "measured_at"]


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
        if not 0 < upload < 2**31 or not scalar(connection, f"{live} AND upload_id = ?", [upload]):
            raise refusal("batches.no_such_upload", upload=upload)
        gears = load_gears(connection, upload=upload)
        event_id = audit.record(connection, actor, "void", {"upload": upload, "reason": reason})
        connection.execute("INSERT INTO voids VALUES (?, ?)", [upload, event_id])
        within = among("batch_id", gears.batch_id.to_numpy())
        sql = f"SELECT gear_id FROM verdicts WHERE {within} AND event_id IN ({live})"
        remains = gears.gear_id.isin(query(connection, sql).gear_id)
        gone, kept = gears[~remains], gears[remains].reset_index(drop=True)
        ended = gone.assign(verdict=None, measured_at=pd.NaT)
        changes = [Change(g.part, g.batch, g.serial, g.verdict, None) for g in gone.itertuples()]
        if len(kept):
            judgement, specifications = judge_stored(connection, kept)
            save_checks(connection, event_id, judgement, specifications)
            changes += _changes(kept, judgement)
            ended = pd.concat([ended, judgement.verdicts.gear_table])
        save_verdicts(connection, event_id, ended.astype({"verdict": "str", "missing": "str"}))
        return changes


def rejudge(
    store: Store, part: str, batch: str | None, reason: str | None, actor: str
) -> list[Change]:
    """The verdicts that the newest revision changes. With no `reason` it is only a preview.

    A gear of which nothing would change is left alone, so that its release stands.
    """
    reason = None if reason is None else audit.require_reason(reason)
    changes: list[Change] = []
    event_id = 0
    with store.reading() if reason is None else store.writing() as connection:
        portions = in_portions(connection, batch_ids(connection, part, batch))
        if not portions:
            raise refusal("batches.no_gears")
        for batches in portions:
            gears = _outdated(connection, gears_in(connection, batches))
            if gears.empty:
                continue
            judgement, specifications = judge_stored(connection, gears.assign(revision=0))
            changes += _changes(gears, judgement)
            if reason is not None:
                revision = current_parts(connection)[part].revision
                detail = {"part": part, "batch": batch, "revision": revision, "reason": reason}
                event_id = event_id or audit.record(connection, actor, "rejudge", detail)
                save_judgement(connection, event_id, judgement, specifications)
    return changes


def differing_gears(one: Verdicts, other: Verdicts) -> Array:
    """The positions at which two judgements of the same gears differ in anything at all."""
    limits = pd.Index([*dict.fromkeys(x.to_json() for x in (*one.limits, *other.limits))])
    gears, checks = [], []
    for side, each in ((1, one), (-1, other)):
        own = limits.get_indexer([limit.to_json() for limit in each.limits])
        checks.append(each.check_table.assign(limit=own[each.check_table.limit], side=side))
        gears.append(each.gear_table[_OF_A_GEAR].assign(gear=np.arange(len(each)), side=side))
    return np.union1d(_unmatched(gears), _unmatched(checks))


def _unmatched(sides: list[pd.DataFrame]) -> Array:
    rows = pd.concat(sides)
    names = [name for name in rows if name != "side"]
    return rows.gear[~rows.duplicated(names, keep=False) | rows.duplicated()].to_numpy()


def _outdated(connection: Connection, gears: pd.DataFrame) -> pd.DataFrame:
    if gears.empty:
        return gears
    newest = judge_stored(connection, gears.assign(revision=0))[0].verdicts
    differing = differing_gears(with_checks(connection, gears), newest)
    return gears.iloc[differing].reset_index(drop=True)


def _changes(gears: pd.DataFrame, judgement: Judgement) -> list[Change]:
    both = gears.assign(after=judgement.verdicts.gear_table.verdict.astype(str))
    differing = both[both.verdict.astype(str) != both.after]
    return [Change(g.part, g.batch, g.serial, g.verdict, g.after) for g in differing.itertuples()]
