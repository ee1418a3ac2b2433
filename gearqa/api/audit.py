"""Corrections, the audit trail, and its verification."""

from typing import Any

from gearqa.api.arguments import PathLike, actor
from ingest import verification
from schemas.problems import Problem
from storage import audit, corrections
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


def audit_trail(
    *,
    kind: str | None = None,
    part: str | None = None,
    batch: str | None = None,
    db: PathLike | None = None,
) -> list[dict[str, Any]]:
    with Store(db).reading() as connection:
        return audit.load_events(connection, *filter(None, [kind]), part=part, batch=batch)


def audit_head(*, db: PathLike | None = None) -> str:
    """One hash of all that is stored so far, to keep elsewhere and give to `verify` later."""
    with Store(db).reading() as connection:
        return audit.head(connection)


def verify(*, head: str | None = None, db: PathLike | None = None) -> list[Problem]:
    """What has been altered; empty if nothing has."""
    return verification.verify(Store(db), head)
