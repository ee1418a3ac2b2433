"""Whether the tables still agree with the audit trail and its seals."""

import json
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from schemas.columns import Array
from schemas.messages import Message
from schemas.problems import InputError, Problem
from storage.database import Connection, Store
from storage.frames import among, query, records, scalar
from storage.measurements import traces
from storage.measurements.kept_files import load_file
from storage.results.batches import DECIDED, JUDGED_TALLIES
from storage.results.verdicts import tallies_now
from storage.trail import audit, seals

_EVENTS_A_TURN = 20_000
_BYTES_A_TURN = 1 << 25

# What the events of earlier formats lack.
_OF_AN_OLDER_UPLOAD: dict[str, Any] = {
    "grown_from": None,
    "explains": [],
    "replaces": None,
    "place": None,
    "written_again": [],
}

# What each small table must say exactly as its event said it.
_COPIES = {
    "part_revision": "FROM part_revisions",
    "profile": "FROM profiles",
    "baseline": "SELECT * RENAME (baseline_id AS event_id) FROM baselines",
    "acknowledgement": "SELECT * RENAME (alarm_id AS alarm) FROM acknowledgements",
    "void": "SELECT event_id, upload_id AS upload FROM voids",
    "settlement": """SELECT event_id, list({'gear_id': gear_id, 'upload_id': upload_id,
        'line': line, 'characteristic': characteristic, 'flank': flank} ORDER BY rowid) AS sets
        FROM settlements GROUP BY event_id""",
    "ordering": """SELECT event_id, upload_id AS upload, as_history,
        list(batch_id ORDER BY batch_id) AS batch_ids FROM orderings GROUP BY ALL""",
    "rework": "FROM reworks",
    "upload": """SELECT * RENAME (upload_id AS event_id) FROM uploads FULL JOIN (
        SELECT upload_id, list({'name': name, 'sha256': sha256} ORDER BY rowid) AS files
        FROM upload_files GROUP BY upload_id) USING (upload_id)""",
    "report": """SELECT event_id, number, part, batch, format, language, fingerprint, sha256
        FROM reports LEFT JOIN batches USING (batch_id)""",
}


def altered_trail(store: Store) -> Iterator[Problem]:
    """The chain of events, and the small tables that repeat them."""
    with store.reading() as connection:
        last = audit.last_event(connection)
        sql = " UNION ALL ".join(f"SELECT event_id FROM ({each})" for each in _COPIES.values())
        sql = f"FROM ({sql}) WHERE event_id NOT BETWEEN 1 AND ?"
        for (event_id,) in connection.execute(sql, [last]).fetchall():
            yield Problem("batches.removed_event", {"event": event_id})
    for first in range(1, last + 1, _EVENTS_A_TURN):
        with store.reading() as connection:
            yield from _events(connection, first, min(first + _EVENTS_A_TURN - 1, last))


def altered_files(store: Store) -> Iterator[Problem]:
    """Uploaded files and issued reports, one at a time."""
    with store.reading() as connection:
        files = query(
            connection,
            """SELECT 'file' AS kind, upload_id AS number, name, sha256, size FROM upload_files
               UNION ALL SELECT 'report', number, '', sha256, 0 FROM reports""",
        )
    for _, own in files.groupby(files["size"].clip(_BYTES_A_TURN >> 7).cumsum() // _BYTES_A_TURN):
        with store.reading() as connection:
            for file in own.itertuples():
                try:
                    load_file(connection, file.sha256)
                except (InputError, ValueError, MemoryError):
                    names = {"name": file.name, "upload": file.number, "number": file.number}
                    yield Problem(f"batches.altered_{file.kind}", names)


def _events(connection: Connection, first: int, last: int) -> Iterator[Problem]:
    within = f"event_id BETWEEN {first} AND {last}"
    sql = f"FROM events WHERE event_id BETWEEN {first - 1} AND {last}"
    events = {row[0]: row for row in connection.execute(sql).fetchall()}
    hashes = {0: ""} | {event_id: row[-1] for event_id, row in events.items()}
    copies: dict[int, dict[str, Any]] = defaultdict(dict)
    for kind, sql in _COPIES.items():
        for row in records(connection, f"FROM ({sql}) WHERE {within}"):
            event_id = row.pop("event_id")
            # A second row for one event is a copy of nothing.
            copies[event_id][kind] = None if kind in copies[event_id] else row
    for event_id in range(first, last + 1):
        if event_id not in events:
            yield Problem("batches.removed_event", {"event": event_id})
            continue
        *event, own = events[event_id]
        kind, own_copies = event[3], copies[event_id]
        if event_id - 1 in hashes and audit.chain_hash(hashes[event_id - 1], event) != own:
            what = _described(kind, _parsed(event[4]))
            yield Problem("batches.altered_event", {"event": event_id, "what": what})
            continue
        if kind == "settlement" and "batch_ids" in _parsed(event[4]):
            kind = "ordering"  # it is of a whole upload, and has a table of its own
        for copied in sorted(own_copies.keys() | ({kind} & _COPIES.keys())):
            detail = _parsed(event[4])
            if copied != kind or not _agrees(kind, own_copies.get(kind), detail):
                what = _described(copied, detail)
                yield Problem("batches.altered_record", {"event": event_id, "what": what})


def _agrees(kind: str, row: dict[str, Any] | None, detail: dict[str, Any]) -> bool:
    if row is None:
        return False
    said = {k: _parsed(v) if k in ("definition", "options") else v for k, v in row.items()}
    if kind == "upload":
        for name in ("explains", "written_again"):
            said[name] = _parsed(f'{{"list": {said[name] or []}}}').get("list")
        detail = _OF_AN_OLDER_UPLOAD | detail
    if kind == "baseline":
        said |= said.pop("definition")
        return said == detail
    return all(detail.get(key, value) == value for key, value in said.items())


def _parsed(text: str | None) -> dict[str, Any]:
    with suppress(ValueError, TypeError):
        return dict(json.loads(text or ""))
    return {"unreadable": text}


def _described(kind: str, detail: dict[str, Any]) -> str:
    names = (detail.get(key) for key in ("number", "name", "part", "batch", "serial"))
    return " ".join(map(str, filter(None, [kind, *names])))


def batch_names(connection: Connection, batch_id: int) -> dict[str, Any]:
    found = records(connection, "SELECT part, batch FROM batches WHERE batch_id = ?", [batch_id])
    return found[0] if found else {"part": Message("batches.unknown_batch"), "batch": batch_id}


def renamed_batches(connection: Connection) -> Iterator[Problem]:
    """A batch with no gears has no seal, but its plan's event names it."""
    for row in records(
        connection,
        f"""SELECT min(event_id) AS event, part, batch FROM (
                SELECT event_id, try_cast(said ->> 'batch_id' AS INTEGER) AS batch_id,
                       said ->> 'part' AS part, said ->> 'batch' AS batch
                FROM (SELECT event_id, try_cast(detail AS JSON) AS said FROM events
                      WHERE event_id IN ({DECIDED})) WHERE said IS NOT NULL)
            ANTI JOIN batches USING (batch_id, part, batch) GROUP BY part, batch ORDER BY 1""",
    ):
        yield Problem("batches.renamed_batch", row)


def doubled_gears(connection: Connection, batches: Array) -> list[dict[str, Any]]:
    return records(
        connection,
        f"""SELECT DISTINCT batch_id, part, batch, serial FROM (
                FROM gears WHERE {among("batch_id", batches)}
                QUALIFY count(*) OVER (PARTITION BY gear_id) > 1
                     OR count(*) OVER (PARTITION BY batch_id, serial) > 1
            ) LEFT JOIN batches USING (batch_id) ORDER BY ALL""",
    )


def broken_seals(store: Store, batches: Array, events: Array) -> Iterator[Problem]:
    within = among("batch_id", batches)
    with store.reading() as connection:
        readings = query(
            connection,
            f"""SELECT * REPLACE (coalesce(timing, -1) AS timing,
                                  coalesce(utc_offset, 0) AS utc_offset)
                FROM readings WHERE {within} ORDER BY rowid""",
        )
        verdicts = query(
            connection,
            f"""FROM (SELECT * REPLACE (coalesce(edition, 0) AS edition,
                                        coalesce(has_failed, true) AS has_failed,
                                        coalesce(unchanged, true) AS unchanged), rowid AS place
                      FROM verdicts WHERE {within})
                LEFT JOIN (FROM gears WHERE {within}) USING (gear_id, batch_id)
                LEFT JOIN batches USING (batch_id) ORDER BY place""",
        )
        # Some may have come since the check began.
        events, hashes = np.union1d(events, verdicts.event_id), seals.text_hashes(connection)
        sealed = {
            subject: seals.load_seals(connection, subject, events, batches)
            for subject in (seals.READINGS, seals.JUDGED, traces.SEAL)
        }
        of_traces = traces.trace_digests(connection, batches)
    found = {
        seals.READINGS: seals.reading_digests(readings, hashes),
        seals.JUDGED: seals.verdict_digests(verdicts),
        traces.SEAL: of_traces,
    }
    for subject, digests in found.items():
        if broken := sorted({key for key, _ in sealed[subject].items() ^ digests.items()}):
            with store.reading() as connection:
                for event, batch in broken:
                    place = batch_names(connection, batch) | {"event": event}
                    yield Problem(f"batches.unsealed_{subject}", place)


def wrong_counts(connection: Connection, batches: Array) -> Iterator[Problem]:
    within = among("batch_id", batches)
    events = f"""SELECT event_id, batch_id FROM verdicts WHERE {within} UNION
        FROM (SELECT event_id, batch_id FROM tallies WHERE {within} AND event_id IN ({DECIDED}))"""
    last = f"SELECT batch_id, max(event_id) AS event_id FROM ({events}) GROUP BY batch_id"
    due = f"SELECT event_id, n.* FROM {tallies_now(batches)} n JOIN ({last}) USING (batch_id)"
    kept = f"FROM current_tallies WHERE {within}"
    untallied = f"({events}) EXCEPT (SELECT event_id, batch_id FROM tallies WHERE {within})"
    differences = [f"({due}) EXCEPT ALL ({kept})", f"({kept}) EXCEPT ALL ({due})", untallied]
    shown = f"SELECT * EXCLUDE (event_id) FROM {JUDGED_TALLIES} WHERE {within}"
    differences.append(f"({shown}) EXCEPT FROM {tallies_now(batches)}")
    wrong = " UNION ".join(f"SELECT batch_id FROM ({each})" for each in differences)
    for batch in scalar(connection, f"SELECT list(DISTINCT batch_id) FROM ({wrong})") or []:
        yield Problem("batches.altered_counts", batch_names(connection, batch))


def every_batch(connection: Connection) -> Array:
    """Whatever any table names, so that rows of a batch that was removed are still looked at."""
    tables = ("batches", "readings", "verdicts", "tallies")
    sql = " UNION ".join(f"SELECT batch_id FROM {table}" for table in tables)
    return query(connection, sql).batch_id.to_numpy()
