"""Files out, drafts from files, and the watched folder."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from gearqa.api.arguments import PathLike, write_file
from gearqa.api.inspection import ingest
from gearqa.api.profiles import profile_from_file, profiles
from ingest import export as exporting
from ingest import part_drafts
from ingest.options import ReadOptions
from ingest.source import SourceFile
from ingest.storing import Upload
from ingest.watch import HEADER_SECONDS, WatchedFolder
from ingest.webhook import Webhook
from schemas.problems import InputError
from storage.database import Store

_POLL_SECONDS = 1


def draft_parts(
    file: PathLike, options: ReadOptions | None = None, *, db: PathLike | None = None
) -> str:
    """TOML from the geometry and limits that a measurement file holds, for a person to review."""
    source, known = SourceFile.load(Path(file)), profile_from_file(options) or profiles(db=db)
    return part_drafts.draft_parts(source, options or ReadOptions(), profiles=known)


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
    # A mistake in the options must stop the watch, and not have every good file refused.
    (options or ReadOptions()).check()
    profile_from_file(options)
    watched = WatchedFolder(
        Path(folder),
        lambda file: ingest(file, options, db=db, by=by),
        settle,
        header_seconds=0 if once else HEADER_SECONDS,
        on_stored=Webhook(webhook).notify if webhook else None,
    )
    yield from watched.poll()
    while True:
        time.sleep(settle if once else _POLL_SECONDS)
        yield from watched.poll()
        if once:
            return
