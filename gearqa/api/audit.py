"""Corrections, the audit trail, and its verification."""

from typing import Any

from acceptance.judging.settling import Choice
from gearqa.api.arguments import PathLike, actor
from plant import Store
from plant.correct import rejudge as rejudging
from plant.correct import settle as settling
from plant.correct.changes import Change, Changes
from plant.correct.changes import LotChange as LotChange
from plant.correct.void import void_upload
from plant.look_up.trail import list_events, list_uploads, trail_head
from plant.verify import store as verification
from schemas.problems import Problem


def uploads(*, db: PathLike | None = None) -> list[dict[str, Any]]:
    return list_uploads(Store(db))


def void(
    upload: int, reason: str, *, db: PathLike | None = None, by: str | None = None
) -> list[Change]:
    """The upload stays stored but no longer counts. Returns the verdicts that changed."""
    return void_upload(Store(db), upload, reason, actor(by))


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
    return settling.settle(Store(db), upload, reason, actor(by), gear, choice, as_history)


def rejudge(
    part: str | None = None,
    batch: str | None = None,
    *,
    reason: str | None = None,
    keep_revision: bool = False,
    db: PathLike | None = None,
    by: str | None = None,
) -> Changes:
    """Judge again by today's rules and the newest revision. Only with a `reason` is it stored.

    Returns a list of `Change`, one for each gear that changes. The list's attribute `lots` has a
    `LotChange` for each batch whose own verdict changes.
    """
    return rejudging.rejudge(Store(db), part, batch, reason, actor(by), keep_revision)


def audit_trail(
    *,
    kind: str | None = None,
    part: str | None = None,
    batch: str | None = None,
    db: PathLike | None = None,
) -> list[dict[str, Any]]:
    return list_events(Store(db), kind, part, batch)


def audit_head(*, db: PathLike | None = None) -> str:
    """One hash of all that is stored so far, to keep elsewhere and give to `verify` later."""
    return trail_head(Store(db))


def verify(*, head: str | None = None, db: PathLike | None = None) -> list[Problem]:
    """What has been altered; empty if nothing has."""
    return verification.verify(Store(db), head)
