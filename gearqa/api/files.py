"""Files out, drafts from files, and the watched folder."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from gearqa.api.arguments import PathLike, write_file
from gearqa.api.inspection import ingest
from ingest import export as exporting
from ingest import part_drafts
from ingest.options import ReadOptions
from ingest.source import SourceFile
from ingest.storing import Upload
from ingest.watch import WatchedFolder
from ingest.webhook import Webhook
from schemas.problems import InputError
from storage.database import Store

_POLL_SECONDS = 1


def draft_parts(file: PathLike, options: ReadOptions | None = None) -> str:
    """TOML from the geometry and limits that a measurement file holds, for a person to review."""
    return part_drafts.draft_parts(SourceFile.load(Path(file)), options or ReadOptions())


def export(
    output: PathLike,
    what: Literal["readings", "verdicts"] = "readings",
    *,
    part: str | None = None,
    batch: str | None = None,
    db: PathLike | None = None,
) -> None:
    """The ending of `output` chooses the format: .csv, .xlsx, .parquet or .dfq."""
    format = Path(output).suffix.lower().removeprefix(".")
    write_file(output, exporting.export(Store(db), what, format, part, batch))


def watch(
    folder: PathLike,
    options: ReadOptions | None = None,
    *,
    settle: float = 3,
    once: bool = False,
    webhook: str | None = None,
    db: PathLike | None = None,
    by: str | None = None,
) -> Iterator[Upload | InputError]:
    """Takes each file that has been unchanged for `settle` seconds, and yields its outcome."""
    hook = Webhook(webhook) if webhook else None
    watched = WatchedFolder(Path(folder), lambda file: ingest(file, options, db=db, by=by), settle)
    yield from watched.poll()
    while True:
        time.sleep(settle if once else _POLL_SECONDS)
        for outcome in watched.poll():
            if hook and isinstance(outcome, Upload):
                hook.notify(outcome)
            yield outcome
        if once:
            return
