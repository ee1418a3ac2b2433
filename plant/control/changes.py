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
_CLOCKS_DIFFER = timedelta(minutes=10)  # by so much, a change may be dated ahead of our clock


@dataclass(frozen=True)
class ProcessChange:
    """A tool change or a set-up, after which a part's process begins anew."""

    id: int  # that of its event
    part: str
    kind: str  # one of `KINDS`
    at: datetime  # gears measured from then on were made after it
    note: str
    by: str

    def text(self, lang: str = "en") -> str:
        """Name the kind of change, with its note if it has one."""
        kind = say(f"control.{self.kind}", lang)
        return f"{kind}: {self.note}" if self.note else kind

    def to_dict(self) -> dict[str, Any]:
        """Give the change as JSON data."""
        return asdict(self) | {"at": self.at.isoformat(" ", "seconds")}


def record_change(
    store: Store, part: str, kind: str, at: datetime | None, note: str, actor: str
) -> ProcessChange:
    """Record a change of a known part's process, as of the time `at` or else as of now."""
    kind = kind.replace("-", "_")
    if kind not in KINDS:
        raise refusal("batches.bad_choice", name="kind", given=kind, known=", ".join(KINDS))
    now = datetime.now().replace(microsecond=0)
    time = at or now
    if time > now + _CLOCKS_DIFFER:
        raise refusal("control.change_ahead")
    with store.writing() as connection:
        if part not in current_parts(connection, [part]):
            raise refusal("control.nothing_stored", part=part)
        detail = {"part": part, "at": time.isoformat(), "note": note.strip()}
        event_id = audit.record(connection, actor, kind, detail)
    return ProcessChange(id=event_id, part=part, kind=kind, at=time, note=note.strip(), by=actor)


def withdraw_change(store: Store, change: int, reason: str, actor: str) -> None:
    """Withdraw the change of this number, which was recorded by mistake."""
    reason = audit.require_reason(reason)
    with store.writing() as connection:
        changes = {recorded.id: recorded for recorded in load_changes(connection)}
        if change not in changes:
            raise refusal("control.no_change", change=change)
        detail = {"part": changes[change].part, "number": change, "reason": reason}
        audit.record(connection, actor, "change_withdrawn", detail)


def load_changes(connection: Connection, part: str | None = None) -> list[ProcessChange]:
    """Load the changes of one part or of all in order of time, without the withdrawn ones."""
    events = audit.load_events(connection, *KINDS, "change_withdrawn", part=part)
    withdrawn = {event["detail"].get("number") for event in events}
    changes = [
        _change_from(event)
        for event in events
        if event["kind"] in KINDS and event["detail"] and event["event_id"] not in withdrawn
    ]
    return sorted(changes, key=lambda change: change.at)


def list_changes(store: Store, part: str | None = None) -> list[ProcessChange]:
    """List the changes of one part or of all in order of time, without the withdrawn ones."""
    with store.reading() as connection:
        return load_changes(connection, part)


def _change_from(event: dict[str, Any]) -> ProcessChange:
    detail = event["detail"]
    return ProcessChange(
        id=event["event_id"],
        part=detail["part"],
        kind=event["kind"],
        at=datetime.fromisoformat(detail["at"]),
        note=detail["note"],
        by=event["actor"],
    )
