"""The audit trail, and the uploads in it."""

from typing import Any

from storage.database import Store
from storage.measurements import uploads
from storage.measurements.uploads import load_original, load_replacements, load_uploads
from storage.trail import audit


def list_events(
    store: Store, kind: str | None = None, part: str | None = None, batch: str | None = None
) -> list[dict[str, Any]]:
    """Return the events, or those of one kind, part or batch, oldest first."""
    kinds = [kind] if kind else []
    with store.reading() as connection:
        return audit.load_events(connection, *kinds, part=part, batch=batch)


def trail_head(store: Store) -> str:
    """Return the head of the trail, which vouches for every event up to the newest."""
    with store.reading() as connection:
        return audit.head(connection)


def list_uploads(store: Store) -> list[dict[str, Any]]:
    """Return every upload, void ones included."""
    with store.reading() as connection:
        return load_uploads(connection)


def replacements(store: Store) -> dict[int, int]:
    """Return, for each upload that was replaced, the one that replaced it."""
    with store.reading() as connection:
        return load_replacements(connection)


def uploads_read_again(store: Store) -> set[int]:
    """Return the uploads that are void only because an answer had their file read again."""
    with store.reading() as connection:
        return set(uploads.uploads_read_again(connection))


def original_file(store: Store, upload: int, name: str) -> bytes:
    """Return the bytes of an upload's file, as they were sent."""
    with store.reading() as connection:
        return load_original(connection, upload, name)


def latest_events(store: Store, most: int, before: int | None = None) -> list[dict[str, Any]]:
    """Return the last `most` events, or the last before event `before`, newest first."""
    with store.reading() as connection:
        last = audit.last_event(connection) if before is None else before - 1
        events = audit.load_events(connection, between=(last - most + 1, last))
    return events[::-1]
