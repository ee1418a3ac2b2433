"""Batches, with their present counts, plans and dispositions."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from acceptance.batches.batch import CONCESSION, RELEASE, SCRAP, Batch, Disposition
from acceptance.batches.lots import Declaration, Lot, NewSample, Plan, Resubmission
from acceptance.verdicts.outcomes import ACCEPTED, INCOMPLETE, REJECTED, VERDICTS
from schemas.problems import refusal
from storage.database import Connection
from storage.frames import among, intern, records
from storage.measurements.names import as_stored
from storage.results.scrap import scrapped_by
from storage.results.verdicts import gears_in, tally
from storage.trail import audit

DECISIONS_OF_PEOPLE = ("plan", "resubmission", "disposition")
DECIDED = f"SELECT event_id FROM events WHERE kind IN {DECISIONS_OF_PEOPLE}"
JUDGED_TALLIES = f"""(FROM tallies WHERE event_id NOT IN ({DECIDED})
                      QUALIFY event_id = max(event_id) OVER (PARTITION BY batch_id))"""

_APART_FROM_COUNTS = ("id", "event_id", "part", "batch", "first_measured_at", "last_measured_at")

Event = dict[str, Any]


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
    events = audit.load_events(connection, *DECISIONS_OF_PEOPLE, part=part, batch=batch)
    by_batch = defaultdict(list)
    for event in events:
        by_batch[event["detail"]["batch_id"]].append(event)
    counts = _counts_at_plans(connection, events)
    changed = _last_changes(connection, rows, by_batch)
    singled_out = _singled_out(connection, events)
    return [
        _batch(row, by_batch[row["id"]], counts, changed, singled_out.get(row["id"]))
        for row in rows
    ]


def batch_if_judged(connection: Connection, batch: Batch, judged: pd.DataFrame) -> Batch:
    """The batch as it would be, if some of its gears had the verdicts in `judged`."""
    present = gears_in(connection, np.array([batch.id]))
    columns = ["batch_id", "gear_id", "verdict", "remeasured", "has_failed"]
    others = present[~present.gear_id.isin(judged.gear_id)]
    gears = pd.concat([each[columns].astype({"verdict": "str"}) for each in (others, judged)])
    row = {name: getattr(batch, name) for name in _APART_FROM_COUNTS}
    row |= {verdict: int((gears.verdict == verdict).sum()) for verdict in VERDICTS}
    row["first_pass"] = int(((gears.verdict == ACCEPTED) & ~gears.remeasured).sum())
    row["mended"] = int(((gears.verdict != REJECTED) & gears.has_failed).sum())
    events = audit.load_events(connection, *DECISIONS_OF_PEOPLE, part=batch.part, batch=batch.batch)
    decisions = [event["detail"] for event in _of_kind(events, "disposition")]
    gears = gears.reset_index(drop=True)
    gears["scrapped"] = scrapped_by(decisions, gears)
    return _batch(row, events, _counts_at_plans(connection, events), {}, gears)


def _of_kind(events: list[Event], kind: str) -> list[Event]:
    return [event for event in events if event["kind"] == kind]


def _counts_at_plans(connection: Connection, events: list[Event]) -> dict[int, tuple[int, int]]:
    """For each plan's event, the gears that were stored by then, and those that had failed."""
    if not (plans := [event["event_id"] for event in _of_kind(events, "plan")]):
        return {}
    sql = f"""SELECT event_id, accepted + incomplete + rejected, rejected + mended FROM tallies
              WHERE {among("event_id", plans)}"""
    return {event: (gears, failed) for event, gears, failed in connection.execute(sql).fetchall()}


def _last_changes(
    connection: Connection, rows: list[dict[str, Any]], by_batch: dict[int, list[Event]]
) -> dict[tuple[int, int | None], int]:
    """The last event with news of each batch, and gear, that was judged since it was released."""
    releases = [
        event["detail"]
        for row in rows
        for event in _of_kind(by_batch[row["id"]], "disposition")
        if event["detail"]["decision"] in (RELEASE, CONCESSION)
        and event["event_id"] < row["event_id"]
    ]
    if not releases:
        return {}
    sql = f"""SELECT batch_id, gear_id, max(event_id) FROM verdicts
              WHERE {among("batch_id", (each["batch_id"] for each in releases))} AND NOT unchanged
              GROUP BY ROLLUP (batch_id, gear_id) HAVING gear_id IS NULL
              OR ({among("gear_id", (each["gear_id"] for each in releases if each["gear_id"]))})"""
    return {(batch, gear): event for batch, gear, event in connection.execute(sql).fetchall()}


def _singled_out(connection: Connection, events: list[Event]) -> dict[int, pd.DataFrame]:
    """By batch, with `scrapped`: the gears that a scrapping or a resubmission may bear on."""
    decisions = [event["detail"] for event in _of_kind(events, "disposition")]
    scraps = [each for each in decisions if each["decision"] == SCRAP]
    whole = [each["batch_id"] for each in scraps if not each["gear_id"]]
    whole += [event["detail"]["batch_id"] for event in _of_kind(events, "resubmission")]
    if not (scraps or whole):
        return {}
    singly = among("gear_id", (each["gear_id"] for each in scraps if each["gear_id"]))
    batches = np.array([*whole, *(each["batch_id"] for each in scraps)])
    gears = gears_in(connection, batches, chosen=f"(({singly}) OR ({among('batch_id', whole)}))")
    return dict(iter(gears.assign(scrapped=scrapped_by(decisions, gears)).groupby("batch_id")))


def _batch(
    row: dict[str, Any],
    events: list[Event],
    counts: dict[int, tuple[int, int]],
    changed: dict[tuple[int, int | None], int],
    singled_out: pd.DataFrame | None,
) -> Batch:
    plans, resubmissions = _of_kind(events, "plan"), _of_kind(events, "resubmission")
    scrap = [] if singled_out is None else list(singled_out.verdict[singled_out.scrapped])
    lot = Lot(
        gears=row[ACCEPTED] + row[INCOMPLETE] + row[REJECTED],
        finished=row[ACCEPTED] + row[REJECTED],
        rejected=row[REJECTED],
        failed=row[REJECTED] + row.pop("mended"),
        scrapped_unfinished=scrap.count(INCOMPLETE),
        declarations=tuple(_declaration(e, *counts.get(e["event_id"], (0, 0))) for e in plans),
        resubmissions=tuple(
            Resubmission(e["detail"]["reason"], e["actor"], e["happened_at"]) for e in resubmissions
        ),
        new_sample=_new_sample(singled_out, resubmissions),
    )
    for verdict in scrap:
        row[verdict] -= 1
    row[REJECTED] += len(scrap)
    replanned = max((event["event_id"] for event in (*plans, *resubmissions)), default=0)
    latest = {event["detail"]["gear_id"]: event for event in _of_kind(events, "disposition")}
    dispositions = (
        _disposition(event, max(changed.get((row["id"], gear), 0), 0 if gear else replanned))
        for gear, event in latest.items()
    )
    return Batch(
        **row, plan=lot.plan, dispositions=tuple(dispositions), scrapped=len(scrap), lot=lot
    )


def _declaration(event: Event, gears: int, failed: int) -> Declaration:
    detail, made = event["detail"], (event["actor"], event["happened_at"])
    return Declaration(
        Plan(**detail["plan"]), *made, gears, failed, detail.get("should_stop", False)
    )


def _new_sample(gears: pd.DataFrame | None, resubmissions: list[Event]) -> NewSample | None:
    if gears is None or not resubmissions:
        return None
    is_new = gears.gear_id > resubmissions[-1]["detail"]["last_gear_id"]
    is_first = gears.gear_id <= resubmissions[0]["detail"]["last_gear_id"]
    rejected = gears.verdict == REJECTED
    failed = rejected | gears.has_failed
    return NewSample(
        finished=int((is_new & (gears.verdict != INCOMPLETE)).sum()),
        failed=int(failed.where(is_new, rejected & ~gears.scrapped).sum()),
        first_sample_failed=int((is_first & failed).sum()),
    )


def find_batch(connection: Connection, part: str | None, batch: str) -> Batch:
    found = load_batches(connection, part, as_stored(connection, part, batch)[0])
    if len(found) > 1:
        raise refusal("batches.which_part", batch=batch, known=", ".join(b.part for b in found))
    if not found:
        raise refusal("batches.no_such_batch", batch=batch)
    return found[0]


def empty_batch(connection: Connection, part: str, batch: str) -> Batch:
    """One that has no gears yet, so that it can be given a plan."""
    names = {"part": [part], "batch": [batch]}
    [batch_id] = intern(connection, "batches", "batch_id", names)
    return Batch(int(batch_id), 0, part, batch, 0, 0, 0, 0, None, None)


def save_decision(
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
        tuple(detail.get("touches", ())),
    )
