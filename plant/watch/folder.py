"""A watched folder. It is polled, since network shares do not report changes reliably."""

import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from ingest.drafts.profile import is_unknown_layout
from ingest.source import is_header, partner_name
from plant.serve.notices import Notifier
from plant.upload.storing import Upload
from plant.watch.logs import Filed, Stamp, beginning_of, stamp_of, whole_lines
from schemas.problems import InputError, Problem, refusal

RETRY_SECONDS = 30
HEADER_SECONDS = 60
LOG_SECONDS = 60  # a log that never settles is read this often
_POLL_SECONDS = 1
_LEFT_ALONE = (".tmp", ".part", ".crdownload", ".lock", ".duckdb", ".wal", "thumbs.db", ".ini")
# Not the file's fault, so it stays where it is and is tried again.
_PASSING = (
    *("store.", "common.unreadable", "common.out_of_memory"),
    *("profiles.unknown", "formats.unexpected"),
)

Outcome = Upload | InputError


@dataclass
class _Sighting:
    stamp: Stamp
    since: float
    unread_since: float  # it may have changed again since
    retry_at: float = float("-inf")
    unmoved: Outcome | None = None  # it was dealt with, and only the move is left


class WatchedFolder:
    """Keeps no state on disk: a file is moved only once stored, and storing twice adds nothing.

    Results wait `header_seconds` for their header. With `in_place`, every file is a log,
    and none is moved.
    """

    def __init__(
        self,
        folder: Path,
        ingest: Callable[[Path], Upload],
        settle_seconds: float,
        clock: Callable[[], float] = time.monotonic,
        *,
        header_seconds: float = HEADER_SECONDS,
        in_place: bool = False,
    ) -> None:
        if not folder.is_dir():
            raise refusal("formats.no_folder", folder=str(folder))
        self._folder, self._ingest, self._in_place = folder, ingest, in_place
        self._filed = Filed(folder / "done")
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
        unread = {path: min(seen.unread_since, now) for path, seen in self._seen.items()}
        self._seen = {p: _Sighting(x, now, unread.get(p, now)) for p, x in stamps.items()} | kept
        settled = {path for path, seen in kept.items() if now - seen.since >= self._settle_seconds}
        for path, seen in self._seen.items():
            is_due = path in settled or now - seen.unread_since >= LOG_SECONDS
            if self._is_log(path) and is_due and now >= seen.retry_at:
                yield from self._take_log(path, has_settled=path in settled)
        by_name = {path.name.lower(): path for path in stamps}
        for path in sorted(settled, key=lambda path: (stamps[path], path)):
            seen, partner = kept[path], partner_name(path.name)
            if is_header(path.name) or self._is_log(path) or now < seen.retry_at:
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
            and (stamp := stamp_of(path))
        } | dict(self._filed.grown())

    def _take(self, files: list[Path]) -> Iterator[Outcome]:
        # The files before this one may have taken minutes.
        if not self._are_unchanged(files):
            return
        seen = self._seen[files[0]]
        is_new, outcome = seen.unmoved is None, seen.unmoved or self._outcome(files[0])
        if isinstance(outcome, InputError) and is_unknown_layout(outcome):
            with suppress(OSError):
                if beginning_of(files[0], files[0].read_bytes(), self._folder / "done"):
                    yield from self._take_log(files[0], has_settled=True)
                    return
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

    def _is_log(self, path: Path) -> bool:
        return path.parent != self._folder or (self._in_place and not partner_name(path.name))

    def _take_log(self, path: Path, has_settled: bool) -> Iterator[Outcome]:
        """It stays where it is, and is read again whenever it has changed."""
        seen, name = self._seen[path], self._filed.name_of(path) or path.name
        try:
            data = path.read_bytes()
            read = data if has_settled and len(data) == seen.stamp[1] else whole_lines(data)
            outcome = self._outcome_of(name, read) if read else None
            is_headless = isinstance(outcome, InputError) and is_unknown_layout(outcome)
            if is_headless and (beginning := beginning_of(path, read, self._folder / "done")):
                outcome = self._outcome_of(name, beginning + read)
        except OSError as error:
            outcome = InputError([Problem("common.unreadable", {"cause": error.strerror}, name)])
        problems = outcome.problems if isinstance(outcome, InputError) else ()
        if any(each.code.startswith(_PASSING) for each in problems):
            seen.retry_at = self._clock() + RETRY_SECONDS
        elif has_settled:
            seen.retry_at = seen.unread_since = float("inf")
            if path.parent != self._folder:
                self._filed.note(path, name, seen.stamp[1])
        else:
            seen.unread_since = self._clock()
        if outcome and not (isinstance(outcome, Upload) and outcome.duplicate):
            yield outcome

    def _outcome_of(self, name: str, data: bytes) -> Outcome:
        """From a copy under its own name, by which a profile may tell its batch."""
        with tempfile.TemporaryDirectory() as folder:
            (copy := Path(folder, name)).write_bytes(data)
            return self._outcome(copy)

    def _are_unchanged(self, files: list[Path]) -> bool:
        return all(stamp_of(file) == self._seen[file].stamp for file in files)

    def _outcome(self, file: Path) -> Outcome:
        """No one file may stop the watch for all the others."""
        try:
            return self._ingest(file)
        except InputError as error:
            return error
        except MemoryError:
            return InputError([Problem("common.out_of_memory", file=file.name)])
        except Exception as error:
            return InputError([Problem("formats.unexpected", {"cause": repr(error)}, file.name)])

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
        if not refused and len(files) == 1:
            size = self._seen[files[0]].stamp[1]
            self._filed.note(folder / f"{prefix}{files[0].name}", files[0].name, size)


def watch_folder(
    folder: Path,
    ingest: Callable[[Path], Upload],
    notifier: Notifier,
    settle: float,
    once: bool,
    in_place: bool,
) -> Iterator[Outcome]:
    """Takes each file that has been unchanged for `settle` seconds, and yields its outcome."""
    patience = 0 if once else HEADER_SECONDS
    watched = WatchedFolder(folder, ingest, settle, header_seconds=patience, in_place=in_place)
    yield from watched.poll()
    if once:
        time.sleep(settle)
        yield from watched.poll()
        if faults := notifier.deliver():
            yield InputError(faults)
        return
    with notifier.running():
        while True:
            time.sleep(_POLL_SECONDS)
            yield from watched.poll()
