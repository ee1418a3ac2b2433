"""Batches, with their present counts, plans and dispositions."""

from collections import defaultdict
from dataclasses import asdict
from typing import Any

from acceptance.batches import CONCESSION, DECISIONS, RELEASE, Batch, Disposition, Plan, make_plan
from acceptance.outcomes import ACCEPTED, INCOMPLETE
from acceptance.sampling import next_severity
from schemas.problems import refusal
from storage import audit
from storage.database import Connection, Store
from storage.frames import among, records
from storage.judgements import load_gears


def load_batches(
    connection: Connection, part: str | None = None, batch: str | None = None
) -> list[Batch]:
    """In order of first arrival."""
    rows = records(
        connection,
        """SELECT * RENAME (batch_id AS id) FROM batches JOIN current_tallies USING (batch_id)
           WHERE part = coalesce(?, part) AND batch = coalesce(?, batch)
           AND accepted + incomplete + rejected > 0 ORDER BY batch_id""",
        [part, batch],
    )
    changed = {row["id"]: row["event_id"] for row in rows}
    plans, decided = {}, {}
    for event in audit.load_events(connection, "plan", "disposition"):
        detail = event["detail"]
        if detail["batch_id"] not in changed:
            continue
        if event["kind"] == "plan":
            plans[detail["batch_id"]] = Plan(**detail["plan"])
            changed[detail["batch_id"]] = max(changed[detail["batch_id"]], event["event_id"])
        else:
            decided[detail["batch_id"], detail["gear_id"]] = event
    gears = among("gear_id", [gear for _, gear in decided if gear])
    sql = f"SELECT gear_id, max(event_id) FROM verdicts WHERE {gears} GROUP BY gear_id"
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
    """With no `severity`, the part's earlier sampled batches decide it."""
    with store.writing() as connection:
        own = find_batch(connection, part, batch)
        severity = severity or next_severity(
            (each.plan.severity, each.verdict == ACCEPTED, each.rejected > each.plan.accept)
            for each in load_batches(connection, own.part)
            if each.id < own.id and each.plan.severity and each.verdict != INCOMPLETE
        )
        plan = make_plan(lot_size, sample, aql, level, severity)
        if own.gears > lot_size:
            raise refusal("batches.lot_under_gears", gears=own.gears)
        audit.record(connection, actor, "plan", _named(own) | {"plan": asdict(plan)})
        return find_batch(connection, own.part, batch)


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
        detail = _named(own) | what | {"decision": decision, "reason": reason}
        audit.record(connection, actor, "disposition", detail)
        now = find_batch(connection, own.part, batch).dispositions
        return next(each for each in now if each.serial == what["serial"])


def _named(batch: Batch) -> dict[str, Any]:
    return {"batch_id": batch.id, "part": batch.part, "batch": batch.batch}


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
