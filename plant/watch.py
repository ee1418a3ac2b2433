"""A watched folder. It is polled, since network shares do not report changes reliably."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from ingest.source import is_header, partner_name
from plant.upload.storing import Upload
from plant.upload.webhook import Webhook
from schemas.problems import InputError, Problem, refusal

RETRY_SECONDS = 30
HEADER_SECONDS = 60
_POLL_SECONDS = 1
_LEFT_ALONE = (".tmp", ".part", ".crdownload", ".lock", ".duckdb", ".wal", "thumbs.db", ".ini")
# Not the file's fault, so it stays where it is and is tried again.
_PASSING = ("store.", "common.unreadable", "profiles.unknown", "formats.unexpected")

Outcome = Upload | InputError
Stamp = tuple[int, int]

log = logging.getLogger("gearqa")


@dataclass
class _Sighting:
    stamp: Stamp
    since: float
    retry_at: float = float("-inf")
    unmoved: Outcome | None = None  # it was dealt with, and only the move is left


class WatchedFolder:
    """Keeps no state on disk: a file is moved only once stored, and storing twice adds nothing.

    Results wait `header_seconds` for their header. `on_stored` hears of each new upload.
    """

    def __init__(
        self,
        folder: Path,
        ingest: Callable[[Path], Upload],
        settle_seconds: float,
        clock: Callable[[], float] = time.monotonic,
        *,
        header_seconds: float = HEADER_SECONDS,
        on_stored: Callable[[Upload], None] | None = None,
    ) -> None:
        if not folder.is_dir():
            raise refusal("formats.no_folder", folder=str(folder))
        self._folder, self._ingest, self._on_stored = folder, ingest, on_stored
        self._settle_seconds, self._header_seconds = settle_seconds, header_seconds
        self._clock = clock
        self._seen: dict[Path, _Sighting] = {}
        self._is_away = False

    def poll(self) -> Iterator[Outcome]:
        """Takes each file that has not changed for the settling time, oldest first."""
        try:
            stamps = self._stamps()
        except OSError as error:
            if not self._is_away:
                yield refusal("formats.folder_away", folder=str(self._folder), cause=error.strerror)
            self._is_away, self._seen = True, {}
            return
        now, self._is_away = self._clock(), False
        kept = {path: seen for path, seen in self._seen.items() if stamps.get(path) == seen.stamp}
        self._seen = {path: _Sighting(stamp, now) for path, stamp in stamps.items()} | kept
        settled = {path for path, seen in kept.items() if now - seen.since >= self._settle_seconds}
        by_name = {path.name.lower(): path for path in stamps}
        for path in sorted(settled, key=lambda path: (stamps[path], path)):
            seen, partner = kept[path], partner_name(path.name)
            if is_header(path.name) or now < seen.retry_at:
                continue
            if partner in by_name:
                if by_name[partner] in settled:
                    yield from self._take([path, by_name[partner]])
            elif partner is None or now - seen.since >= self._header_seconds:
                yield from self._take([path])

    def _stamps(self) -> dict[Path, Stamp]:
        return {
            path: stamp
            for path in self._folder.iterdir()
            if not (path.name.startswith((".", "~$")) or path.name.lower().endswith(_LEFT_ALONE))
            and (stamp := _stamp(path))
        }

    def _take(self, files: list[Path]) -> Iterator[Outcome]:
        # The files before this one may have taken minutes.
        if not self._are_unchanged(files):
            return
        seen = self._seen[files[0]]
        is_new, outcome = seen.unmoved is None, seen.unmoved or self._outcome(files[0])
        seen.retry_at = self._clock() + RETRY_SECONDS
        problems = outcome.problems if isinstance(outcome, InputError) else ()
        if self._are_unchanged(files) and not any(p.code.startswith(_PASSING) for p in problems):
            try:
                self._file_away(files, outcome)
                del self._seen[files[0]]  # it may be moved back just as it was
            except OSError as error:
                seen.unmoved = outcome
                if is_new:
                    cause = {"cause": error.strerror}
                    yield InputError([Problem("formats.cannot_move", cause, files[0].name)])
        if is_new:
            yield outcome

    def _are_unchanged(self, files: list[Path]) -> bool:
        return all(_stamp(file) == self._seen[file].stamp for file in files)

    def _outcome(self, file: Path) -> Outcome:
        """Neither one file nor the listener may stop the watch for all the others."""
        try:
            upload = self._ingest(file)
        except InputError as error:
            return error
        except Exception as error:
            return InputError([Problem("formats.unexpected", {"cause": repr(error)}, file.name)])
        if self._on_stored and not upload.duplicate:
            try:
                self._on_stored(upload)
            except Exception as error:
                log.warning("Upload %s is stored, but was not announced: %r", upload.id, error)
        return upload

    def _file_away(self, files: list[Path], outcome: Outcome) -> None:
        refused = isinstance(outcome, InputError)
        folder = self._folder / ("refused" if refused else "done")
        folder.mkdir(exist_ok=True)
        prefixes = (f"{n}_" if n > 1 else "" for n in count(1))
        prefix = next(
            p for p in prefixes if not any((folder / f"{p}{f.name}").exists() for f in files)
        )
        if notes := outcome.problems if isinstance(outcome, InputError) else outcome.warnings:
            text = "".join(f"{note.text()}\n" for note in notes)
            name = f"{prefix}{files[0].name}.{'problems' if refused else 'warnings'}.txt"
            (folder / name).write_text(text, encoding="utf-8", errors="backslashreplace")
        # Results first: left behind without their header, they would be stored as a new file.
        for file in files:
            file.rename(folder / f"{prefix}{file.name}")


def _stamp(path: Path) -> Stamp | None:
    with suppress(OSError):
        if path.is_file() and (status := path.stat()).st_size:
            return status.st_mtime_ns, status.st_size
    return None


def watch_folder(
    folder: Path, ingest: Callable[[Path], Upload], settle: float, once: bool, webhook: str | None
) -> Iterator[Outcome]:
    """Takes each file that has been unchanged for `settle` seconds, and yields its outcome."""
    watched = WatchedFolder(
        folder,
        ingest,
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
