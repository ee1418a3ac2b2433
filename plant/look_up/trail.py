"""The audit trail, and the uploads in it."""

from typing import Any

from storage.database import Store
from storage.measurements.uploads import load_original, load_replacements, load_uploads
from storage.trail import audit


def list_events(
    store: Store, kind: str | None = None, part: str | None = None, batch: str | None = None
) -> list[dict[str, Any]]:
    """Oldest first."""
    with store.reading() as connection:
        return audit.load_events(connection, *filter(None, [kind]), part=part, batch=batch)


def trail_head(store: Store) -> str:
    with store.reading() as connection:
        return audit.head(connection)


def list_uploads(store: Store) -> list[dict[str, Any]]:
    with store.reading() as connection:
        return load_uploads(connection)


def replacements(store: Store) -> dict[int, int]:
    """For each upload that was replaced, the one that replaced it."""
    with store.reading() as connection:
        return load_replacements(connection)


def original_file(store: Store, upload: int, name: str) -> bytes:
    with store.reading() as connection:
        return load_original(connection, upload, name)


def latest_events(store: Store, most: int, before: int | None = None) -> list[dict[str, Any]]:
    """Newest first."""
    with store.reading() as connection:
        last = audit.last_event(connection) if before is None else before - 1
        return audit.load_events(connection, between=(last - most + 1, last))[::-1]
