"""Corrections, the audit trail, and its verification."""

from typing import Any

from acceptance.settling import Choice
from gearqa.api.arguments import PathLike, actor
from ingest import verification
from schemas.problems import Problem
from storage import audit, corrections, rejudging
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


def settle(
    upload: int,
    *,
    reason: str | None = None,
    part: str | None = None,
    batch: str | None = None,
    serial: str | None = None,
    characteristic: str | None = None,
    flank: str | None = None,
    attempt: int | None = None,
    as_history: bool = False,
    db: PathLike | None = None,
    by: str | None = None,
) -> list[Change]:
    """Says that an upload's sets count, for one gear or wherever a failure is in doubt.

    `as_history` says instead that the upload is old data, which later measurements clear.
    Returns the gears that it touches. Only with a `reason` is it stored.
    """
    gear, choice = (part, batch, serial), Choice(characteristic, flank, attempt)
    return corrections.settle(Store(db), upload, reason, actor(by), gear, choice, as_history)


def rejudge(
    part: str | None = None,
    batch: str | None = None,
    *,
    reason: str | None = None,
    keep_revision: bool = False,
    db: PathLike | None = None,
    by: str | None = None,
) -> list[Change]:
    """What today's rules and the newest revision change. Only with a `reason` is it stored."""
    return rejudging.rejudge(Store(db), part, batch, reason, actor(by), keep_revision)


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
