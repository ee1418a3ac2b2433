"""What people decide of a batch: its plan, its resubmission, and its disposition."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import pandas as pd

from acceptance.batches.batch import CONCESSION, DECISIONS, RELEASE, REWORK, Batch, Disposition
from acceptance.batches.lots import make_plan
from acceptance.batches.sampling import next_severity, should_stop
from acceptance.parts.rework import parse_touches
from acceptance.verdicts.outcomes import ACCEPTED
from plant.look_up.judging import judge_today
from schemas.problems import Problem, refusal
from storage.database import Store
from storage.measurements.gears import last_gear_id, specifications_of
from storage.measurements.history import save_rework
from storage.measurements.names import as_stored
from storage.migrations import Connection
from storage.results.batches import empty_batch, find_batch, load_batches, save_decision
from storage.results.verdicts import load_gears, load_verdicts, save_judgement
from storage.setup.catalogue import current_parts
from storage.trail import audit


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
        stored_name, _, warnings = as_stored(connection, part, batch)
        own = _stored_or_new(connection, part, stored_name or batch)
        earlier = (each for each in load_batches(connection, own.part) if each.id < own.id)
        history = list(filter(None, (each.lot.original_inspection() for each in earlier)))
        plan = make_plan(lot_size, sample, aql, level, severity or next_severity(history))
        if own.gears > lot_size:
            raise refusal("batches.lot_under_gears", gears=own.gears)
        if stop := plan.kind != "every_gear" and should_stop(history):
            warnings.append(Problem("batches.stop_sampling", {"part": own.part}))
        save_decision(connection, actor, "plan", own, {"plan": asdict(plan), "should_stop": stop})
        now = find_batch(connection, own.part, own.batch) if own.gears else replace(own, plan=plan)
        return replace(now, warnings=tuple(warnings))


def resubmit(store: Store, part: str | None, batch: str, reason: str, actor: str) -> Batch:
    """From now on the lot is judged by a new sample: gears that it has not had measured."""
    reason = audit.require_reason(reason)
    with store.writing() as connection:
        own = find_batch(connection, part, batch)
        if not (own.plan.is_sampled and own.lot.rejecting_plan):
            raise refusal("batches.cannot_resubmit")
        if (left := (own.plan.lot_size or 0) - own.gears) < (own.plan.n or 0):
            raise refusal("batches.no_new_sample", left=max(left, 0), n=own.plan.n)
        last = last_gear_id(connection)
        save_decision(
            connection, actor, "resubmission", own, {"reason": reason, "last_gear_id": last}
        )
        return find_batch(connection, own.part, own.batch)


def dispose(
    store: Store,
    part: str | None,
    batch: str,
    serial: str | None,
    decision: str,
    reason: str,
    actor: str,
    touches: Sequence[str] = (),
) -> Disposition:
    """Record a decision on a batch, or on one of its gears.

    Releasing what was not accepted is recorded as a concession. A rework may name what it
    `touches`, and the earlier passes of those characteristics then lapse.
    """
    if touches and decision != REWORK:
        raise refusal("batches.touches_need_rework")
    if decision not in DECISIONS:
        raise refusal(
            "batches.bad_choice", name="decision", given=decision, known=", ".join(DECISIONS)
        )
    reason = audit.require_reason(reason)
    with store.writing() as connection:
        own = find_batch(connection, part, batch)
        verdict, gear_id = own.verdict, None
        if serial:
            serial = as_stored(connection, own.part, own.batch, serial)[1]
            gears = load_verdicts(connection, own.part, own.batch, serial).gear_table
            if gears.empty:
                raise refusal("batches.no_such_gear", batch=batch, serial=serial)
            verdict, gear_id = gears.verdict[0], int(gears.gear_id[0])
        if decision == RELEASE and verdict != ACCEPTED:
            decision = CONCESSION
        what = {"serial": serial or None, "gear_id": gear_id, "verdict": verdict}
        detail = what | {"decision": decision, "reason": reason}
        if touches:
            gears = load_gears(connection, own.part, own.batch, serial or None)
            detail["touches"] = parse_touches(touches, specifications_of(connection, gears)[1])
        save_decision(connection, actor, "disposition", own, detail)
        if detail.get("touches"):
            named = {"batch_id": own.id, "part": own.part, "batch": own.batch}
            _let_passes_lapse(connection, gears, named | detail, actor)
        now = find_batch(connection, own.part, own.batch).dispositions
        return next(each for each in now if each.serial == what["serial"])


def _let_passes_lapse(
    connection: Connection, gears: pd.DataFrame, detail: dict[str, Any], actor: str
) -> None:
    """It has an event of its own, since a decision's event never judges."""
    event_id = save_rework(connection, detail, actor)
    save_judgement(connection, event_id, judge_today(connection, gears).verdicts)


def _stored_or_new(connection: Connection, part: str | None, batch: str) -> Batch:
    if load_batches(connection, part, batch):
        return find_batch(connection, part, batch)
    if part is None or part not in current_parts(connection) or batch != (batch.strip() or None):
        raise refusal("batches.new_batch_needs_part", batch=batch)
    return empty_batch(connection, part, batch)
