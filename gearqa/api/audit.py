"""Corrections, the audit trail, and its verification."""

from typing import Any

from gearqa.api.arguments import PathLike, actor
from ingest import verification
from schemas.problems import Problem
from storage import corrections
from storage.audit import load_events
from storage.corrections import Change
from storage.database import Store
from storage.history import load_uploads


def uploads(*, db: PathLike | None = None) -> list[dict[str, Any]]:
    with Store(db).reading() as connection:
        return load_uploads(connection)


def void(
    upload: int, reason: str, *, db: PathLike | None = None, by: str | None = None
) -> list[Change]:
    """The upload stays stored but no longer counts. Returns the verdicts that changed."""
    return corrections.void_upload(Store(db), upload, reason, actor(by))


def rejudge(
    part: str,
    batch: str | None = None,
    *,
    reason: str | None = None,
    db: PathLike | None = None,
    by: str | None = None,
) -> list[Change]:
    """The verdicts that the newest revision changes. Only with a `reason` are they stored."""
    return corrections.rejudge(Store(db), part, batch, reason, actor(by))


def audit_trail(*, db: PathLike | None = None) -> list[dict[str, Any]]:
    with Store(db).reading() as connection:
        return load_events(connection)


def verify(*, db: PathLike | None = None) -> list[Problem]:
    """What has been altered; empty if nothing has."""
    return verification.verify(Store(db))
