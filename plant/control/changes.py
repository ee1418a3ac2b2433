"""Tool changes and set-ups. They are events of the audit trail, and have no table of their own."""

from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from typing import Any

from schemas.messages import say
from schemas.problems import refusal
from storage.database import Connection, Store
from storage.setup.catalogue import current_parts
from storage.trail import audit

KINDS = ("tool_change", "set_up")
_CLOCKS_DIFFER = timedelta(minutes=10)


@dataclass(frozen=True)
class ProcessChange:
    id: int
    part: str
    kind: str
    at: datetime  # gears measured from then on were made after it
    note: str
    by: str

    def text(self, lang: str = "en") -> str:
        return ": ".join(filter(None, [say(f"control.{self.kind}", lang), self.note]))

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"at": self.at.isoformat(" ", "seconds")}


def record_change(
    store: Store, part: str, kind: str, at: datetime | None, note: str, actor: str
) -> ProcessChange:
    kind, now = kind.replace("-", "_"), datetime.now().replace(microsecond=0)
    if kind not in KINDS:
        raise refusal("batches.bad_choice", name="kind", given=kind, known=", ".join(KINDS))
    if (at := at or now) > now + _CLOCKS_DIFFER:
        raise refusal("control.change_ahead")
    with store.writing() as connection:
        if part not in current_parts(connection, [part]):
            raise refusal("control.nothing_stored", part=part)
        detail = {"part": part, "at": at.isoformat(), "note": note.strip()}
        event_id = audit.record(connection, actor, kind, detail)
    return ProcessChange(event_id, part, kind, at, note.strip(), actor)


def withdraw_change(store: Store, change: int, reason: str, actor: str) -> None:
    reason = audit.require_reason(reason)
    with store.writing() as connection:
        if not (own := [each for each in load_changes(connection) if each.id == change]):
            raise refusal("control.no_change", change=change)
        detail = {"part": own[0].part, "number": change, "reason": reason}
        audit.record(connection, actor, "change_withdrawn", detail)


def load_changes(connection: Connection, part: str | None = None) -> list[ProcessChange]:
    """In order of time."""
    events = audit.load_events(connection, *KINDS, "change_withdrawn", part=part)
    withdrawn = {each["detail"].get("number") for each in events}
    found = [
        ProcessChange(
            e["event_id"],
            said["part"],
            e["kind"],
            datetime.fromisoformat(said["at"]),
            said["note"],
            e["actor"],
        )
        for e in events
        if e["kind"] in KINDS and e["event_id"] not in withdrawn and (said := e["detail"])
    ]
    return sorted(found, key=lambda each: each.at)


def list_changes(store: Store, part: str | None = None) -> list[ProcessChange]:
    with store.reading() as connection:
        return load_changes(connection, part)
