"""Batches' counts, and what people decided of them. `acceptance` makes a `Batch` of those."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from acceptance.batches.batch import Batch
from acceptance.batches.building import Event, StoredBatch, build_batch, of_kind
from acceptance.batches.counts import Counts, count_gears
from acceptance.batches.dispositions import RELEASES, SCRAP
from schemas.columns import Array
from schemas.problems import refusal
from storage.database import Connection
from storage.frames import among, intern, query, records
from storage.measurements.gears import current_verdicts
from storage.measurements.names import as_stored
from storage.results.questions import open_by_batch
from storage.trail import audit

DECISIONS_OF_PEOPLE = ("plan", "resubmission", "disposition")
# SQL for the events of those decisions, and for each batch's tally when it was last judged.
DECIDED = f"SELECT event_id FROM events WHERE kind IN {DECISIONS_OF_PEOPLE}"
JUDGED_TALLIES = f"""(FROM tallies WHERE event_id NOT IN ({DECIDED})
                      QUALIFY event_id = max(event_id) OVER (PARTITION BY batch_id))"""


def load_batches(
    connection: Connection,
    part: str | None = None,
    batch: str | None = None,
    ids: Array | None = None,
) -> list[Batch]:
    """Load the batches that have gears, in order of first arrival; with `ids`, only those."""
    chosen = "true" if ids is None else among("batch_id", ids)
    rows = records(
        connection,
        f"""FROM batches JOIN {JUDGED_TALLIES} USING (batch_id)
            WHERE part = coalesce(?, part) AND batch = coalesce(?, batch) AND {chosen}
            AND accepted + incomplete + rejected > 0 ORDER BY batch_id""",
        [part, batch],
    )
    events = audit.load_events(
        connection, *DECISIONS_OF_PEOPLE, part=part, batch=batch, batch_ids=ids
    )
    events_by_batch = defaultdict(list)
    for event in events:
        events_by_batch[event["detail"]["batch_id"]].append(event)
    counts_at_plans = _counts_at_plans(connection, events)
    last_news = _last_news(connection, _releases_judged_since(rows, events_by_batch))
    gears = _scrapped_or_resubmitted_gears(connection, events)
    questions = open_by_batch(connection)

    batches = []
    for row in rows:
        batch_id = row["batch_id"]
        record = StoredBatch(
            id=batch_id,
            event_id=row["event_id"],
            part=row["part"],
            batch=row["batch"],
            counts=_counts_of(row),
            first_measured_at=row["first_measured_at"],
            last_measured_at=row["last_measured_at"],
            events=events_by_batch[batch_id],
            counts_at_plans=counts_at_plans,
            last_news=last_news.get(batch_id, {}),
            gears=gears.get(batch_id),
            questions=questions.get((row["part"], row["batch"]), ()),
        )
        batches.append(build_batch(record))
    return batches


def find_batch(connection: Connection, part: str | None, batch: str) -> Batch:
    """Load the one batch that a person means, or raise `InputError`."""
    stored_name, _, _ = as_stored(connection, part, batch)
    matches = load_batches(connection, part, stored_name)
    if len(matches) > 1:
        parts = ", ".join(match.part for match in matches)
        raise refusal("batches.which_part", batch=batch, known=parts)
    if not matches:
        raise refusal("batches.no_such_batch", batch=batch)
    return matches[0]


def batch_if_judged(connection: Connection, batch: Batch, judged: pd.DataFrame) -> Batch:
    """Give the batch as it would be, if some of its gears had the verdicts in `judged`."""
    present = _gear_verdicts(connection, np.array([batch.id]))
    others = present[~present.gear_id.isin(judged.gear_id)]
    columns = ["batch_id", "gear_id", "verdict", "remeasured", "has_failed"]
    tables = [table[columns].astype({"verdict": "str"}) for table in (others, judged)]
    gears = pd.concat(tables, ignore_index=True)
    events = audit.load_events(connection, *DECISIONS_OF_PEOPLE, part=batch.part, batch=batch.batch)
    record = StoredBatch(
        id=batch.id,
        event_id=batch.event_id,
        part=batch.part,
        batch=batch.batch,
        counts=count_gears(gears),
        first_measured_at=batch.first_measured_at,
        last_measured_at=batch.last_measured_at,
        events=events,
        counts_at_plans=_counts_at_plans(connection, events),
        last_news={},
        gears=gears,
        questions=batch.questions,
    )
    return build_batch(record)


def empty_batch(connection: Connection, part: str, batch: str) -> Batch:
    """Register a batch that has no gears yet, so that it can be given a plan."""
    [batch_id] = intern(connection, "batches", "batch_id", {"part": [part], "batch": [batch]})
    return Batch(
        id=int(batch_id),
        event_id=0,
        part=part,
        batch=batch,
        accepted=0,
        incomplete=0,
        rejected=0,
        first_pass=0,
        first_measured_at=None,
        last_measured_at=None,
    )


def _gear_verdicts(connection: Connection, batches: Array, chosen: str = "true") -> pd.DataFrame:
    """Load what a batch's counts are made of. `chosen` is a further condition, in SQL."""
    sql = f"""SELECT batch_id, gear_id, verdict, remeasured, has_failed
              FROM {current_verdicts(batches)} WHERE {chosen}"""
    return query(connection, sql)


def _counts_of(tally_row: Mapping[str, Any]) -> Counts:
    return Counts(
        accepted=tally_row["accepted"],
        incomplete=tally_row["incomplete"],
        rejected=tally_row["rejected"],
        mended=tally_row["mended"],
        first_pass=tally_row["first_pass"],
    )


def _counts_at_plans(connection: Connection, events: Sequence[Event]) -> dict[int, Counts]:
    """Load, for each plan's event, the counts of its batch at that moment."""
    plans = [event["event_id"] for event in of_kind(events, "plan")]
    if not plans:
        return {}
    rows = records(connection, f"FROM tallies WHERE {among('event_id', plans)}")
    return {row["event_id"]: _counts_of(row) for row in rows}


def _releases_judged_since(
    batch_rows: Sequence[Mapping[str, Any]], events_by_batch: Mapping[int, Sequence[Event]]
) -> list[Mapping[str, Any]]:
    """List the details of the releases after which their batch was judged again."""
    releases = []
    for row in batch_rows:
        for event in of_kind(events_by_batch.get(row["batch_id"], ()), "disposition"):
            if event["detail"]["decision"] in RELEASES and event["event_id"] < row["event_id"]:
                releases.append(event["detail"])
    return releases


def _last_news(
    connection: Connection, releases: Sequence[Mapping[str, Any]]
) -> dict[int, dict[int | None, int]]:
    """Load, by batch, the last event with news of each released gear, and under None of any."""
    if not releases:
        return {}
    batch_ids = [release["batch_id"] for release in releases]
    gear_ids = [release["gear_id"] for release in releases if release["gear_id"]]
    sql = f"""SELECT batch_id, gear_id, max(event_id) FROM verdicts
              WHERE {among("batch_id", batch_ids)} AND NOT unchanged
              GROUP BY ROLLUP (batch_id, gear_id)
              HAVING gear_id IS NULL OR ({among("gear_id", gear_ids)})"""
    last_news: dict[int, dict[int | None, int]] = defaultdict(dict)
    for batch_id, gear_id, event_id in connection.execute(sql).fetchall():
        last_news[batch_id][gear_id] = event_id
    return last_news


def _scrapped_or_resubmitted_gears(
    connection: Connection, events: Sequence[Event]
) -> dict[Any, pd.DataFrame]:
    """Load, by batch id, the gears on which a scrapping or a resubmission may bear."""
    decisions = [event["detail"] for event in of_kind(events, "disposition")]
    scraps = [decision for decision in decisions if decision["decision"] == SCRAP]
    single_gears = [scrap["gear_id"] for scrap in scraps if scrap["gear_id"]]
    whole_batches = [scrap["batch_id"] for scrap in scraps if not scrap["gear_id"]]
    whole_batches += [event["detail"]["batch_id"] for event in of_kind(events, "resubmission")]
    if not (single_gears or whole_batches):
        return {}
    batches = np.array([*whole_batches, *(scrap["batch_id"] for scrap in scraps)])
    chosen = f"(({among('gear_id', single_gears)}) OR ({among('batch_id', whole_batches)}))"
    gears = _gear_verdicts(connection, batches, chosen=chosen)
    return dict(iter(gears.groupby("batch_id")))
