"""The part catalogue. A changed definition is a new revision; no revision is ever altered."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from acceptance import editions
from acceptance.specification import Specification, specify_stored
from storage import audit
from storage.database import Connection, Store
from storage.frames import records


@dataclass(frozen=True)
class AddedPart:
    specification: Specification
    changed: bool  # False if the catalogue already held this very definition


def add_parts(store: Store, specifications: Iterable[Specification], actor: str) -> list[AddedPart]:
    with store.writing() as connection:
        current = current_parts(connection)
        return [_add(connection, new, current.get(new.part), actor) for new in specifications]


def current_parts(connection: Connection) -> dict[str, Specification]:
    rows = connection.execute(
        """SELECT part, max(revision), arg_max(definition, revision)
           FROM part_revisions GROUP BY part ORDER BY part"""
    ).fetchall()
    return {row[0]: _specification(*row) for row in rows}


def part_revision(
    connection: Connection, part: str, revision: int, edition: int = editions.PRESENT
) -> Specification:
    sql = "SELECT definition FROM part_revisions WHERE part = ? AND revision = ?"
    [(definition,)] = connection.execute(sql, [part, revision]).fetchall()
    return _specification(part, revision, definition, edition)


def revision_history(connection: Connection, part: str) -> list[dict[str, Any]]:
    return records(
        connection,
        """SELECT revision, definition, happened_at, actor FROM part_revisions
           JOIN events USING (event_id) WHERE part = ? ORDER BY revision DESC""",
        [part],
    )


def _specification(
    part: str, revision: int, definition: str, edition: int = editions.PRESENT
) -> Specification:
    return replace(specify_stored(part, definition, edition), revision=revision)


def _add(
    connection: Connection, new: Specification, current: Specification | None, actor: str
) -> AddedPart:
    if current and current.definition == new.definition:
        return AddedPart(current, changed=False)
    revision = (current.revision or 0) + 1 if current else 1
    detail = {"part": new.part, "revision": revision, "definition": json.loads(new.source)}
    event_id = audit.record(connection, actor, "part_revision", detail)
    connection.execute(
        "INSERT INTO part_revisions VALUES (?, ?, ?, ?)", [new.part, revision, new.source, event_id]
    )
    return AddedPart(replace(new, revision=revision), changed=True)
