"""Batches, with their present counts, plans and dispositions."""

from collections import defaultdict
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from acceptance.batches import CONCESSION, DECISIONS, RELEASE, Batch, Disposition, Plan, make_plan
from acceptance.outcomes import ACCEPTED, INCOMPLETE
from acceptance.sampling import next_severity
from schemas.problems import refusal
from storage import audit
from storage.catalogue import current_parts
from storage.database import Connection, Store
from storage.frames import among, intern, records
from storage.judgements import load_gears, tally

DECIDED = "SELECT event_id FROM events WHERE kind IN ('plan', 'disposition')"
JUDGED_TALLIES = f"""(FROM tallies WHERE event_id NOT IN ({DECIDED})
                      QUALIFY event_id = max(event_id) OVER (PARTITION BY batch_id))"""


def load_batches(
    connection: Connection, part: str | None = None, batch: str | None = None
) -> list[Batch]:
    """In order of first arrival."""
    rows = records(
        connection,
        f"""SELECT * RENAME (batch_id AS id) FROM batches JOIN {JUDGED_TALLIES} USING (batch_id)
            WHERE part = coalesce(?, part) AND batch = coalesce(?, batch)
            AND accepted + incomplete + rejected > 0 ORDER BY batch_id""",
        [part, batch],
    )
    changed = {row["id"]: row["event_id"] for row in rows}
    plans, decided = {}, {}
    for event in audit.load_events(connection, "plan", "disposition", part=part, batch=batch):
        detail = event["detail"]
        if detail["batch_id"] not in changed:
            continue
        if event["kind"] == "plan":
            plans[detail["batch_id"]] = Plan(**detail["plan"])
            changed[detail["batch_id"]] = max(changed[detail["batch_id"]], event["event_id"])
        else:
            decided[detail["batch_id"], detail["gear_id"]] = event
    gears = among("gear_id", [gear for _, gear in decided if gear])
    within = among("batch_id", [batch_id for batch_id, gear in decided if gear])
    sql = f"SELECT gear_id, max(event_id) FROM verdicts WHERE {within} AND {gears} GROUP BY 1"
    judged = dict(connection.execute(sql).fetchall())
    dispositions = defaultdict(list)
    for (batch_id, gear), event in decided.items():
        dispositions[batch_id].append(
            _disposition(event, judged[gear] if gear else changed[batch_id])
        )
    return [
        Batch(**row, plan=plans.get(row["id"], Plan()), dispositions=tuple(dispositions[row["id"]]))
        for row in rows
    ]


def find_batch(connection: Connection, part: str | None, batch: str) -> Batch:
    found = load_batches(connection, part, batch)
    if len(found) > 1:
        raise refusal("batches.which_part", batch=batch, known=", ".join(b.part for b in found))
    if not found:
        raise refusal("batches.no_such_batch", batch=batch)
    return found[0]


def declare_plan(
    store: Store,
    part: str | None,
    batch: str,
    actor: str,
    lot_size: int,
    sample: int | None = None,
    aql: float | None = None,
    level: str = "II",
    severity: str | None = None,
) -> Batch:
    """With no `severity`, the part's earlier sampled batches decide it.

    With a `part`, the plan may come before the first gear.
    """
    with store.writing() as connection:
        own = _stored_or_new(connection, part, batch)
        severity = severity or next_severity(
            (each.plan.severity, each.verdict == ACCEPTED, each.rejected > each.plan.accept)
            for each in load_batches(connection, own.part)
            if each.id < own.id and each.plan.severity and each.verdict != INCOMPLETE
        )
        plan = make_plan(lot_size, sample, aql, level, severity)
        if own.gears > lot_size:
            raise refusal("batches.lot_under_gears", gears=own.gears)
        _record(connection, actor, "plan", own, {"plan": asdict(plan)})
        return find_batch(connection, own.part, batch) if own.gears else replace(own, plan=plan)


def dispose(
    store: Store,
    part: str | None,
    batch: str,
    serial: str | None,
    decision: str,
    reason: str,
    actor: str,
) -> Disposition:
    """Releasing what was not accepted is recorded as a concession."""
    if decision not in DECISIONS:
        raise refusal(
            "batches.bad_choice", name="decision", given=decision, known=", ".join(DECISIONS)
        )
    reason = audit.require_reason(reason)
    with store.writing() as connection:
        own = find_batch(connection, part, batch)
        verdict, gear_id = own.verdict, None
        if serial:
            gears = load_gears(connection, own.part, batch, serial)
            if gears.empty:
                raise refusal("batches.no_such_gear", batch=batch, serial=serial)
            verdict, gear_id = gears.verdict[0], int(gears.gear_id[0])
        if decision == RELEASE and verdict != ACCEPTED:
            decision = CONCESSION
        what = {"serial": serial or None, "gear_id": gear_id, "verdict": verdict}
        detail = what | {"decision": decision, "reason": reason}
        _record(connection, actor, "disposition", own, detail)
        now = find_batch(connection, own.part, batch).dispositions
        return next(each for each in now if each.serial == what["serial"])


def _stored_or_new(connection: Connection, part: str | None, batch: str) -> Batch:
    if load_batches(connection, part, batch):
        return find_batch(connection, part, batch)
    if part is None or part not in current_parts(connection) or batch != (batch.strip() or None):
        raise refusal("batches.new_batch_needs_part", batch=batch)
    names = pd.DataFrame({"part": [part], "batch": [batch]})
    [batch_id] = intern(connection, "batches", "batch_id", names)
    return Batch(int(batch_id), 0, part, batch, 0, 0, 0, 0, None, None)


def _record(
    connection: Connection, actor: str, kind: str, batch: Batch, detail: dict[str, Any]
) -> None:
    named = {"batch_id": batch.id, "part": batch.part, "batch": batch.batch}
    tally(connection, audit.record(connection, actor, kind, named | detail), np.array([batch.id]))


def _disposition(event: dict[str, Any], last_changed: int) -> Disposition:
    detail = event["detail"]
    outdated = detail["decision"] in (RELEASE, CONCESSION) and last_changed > event["event_id"]
    return Disposition(
        detail["serial"],
        detail["decision"],
        detail["reason"],
        event["actor"],
        event["happened_at"],
        outdated,
    )
