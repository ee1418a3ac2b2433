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
from plant.watch.logs import (
    Filed,
    Stamp,
    is_text_table,
    is_unfinished,
    parted_at,
    stamp_of,
    whole_lines,
    with_beginning,
)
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

    Results wait `header_seconds` for their header, and a log's last line for its break.
    With `in_place`, every file is a log, and none is moved.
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
        self._filed_in = (folder / "done", folder / "refused")
        self._filed = Filed(self._filed_in)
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
            if not _is_left_alone(path) and (stamp := stamp_of(path))
        } | dict(self._filed.grown())

    def _take(self, files: list[Path]) -> Iterator[Outcome]:
        # The files before this one may have taken minutes.
        if not self._are_unchanged(files):
            return
        seen = self._seen[files[0]]
        is_new, outcome = seen.unmoved is None, seen.unmoved or self._outcome(files[0])
        if isinstance(outcome, InputError) and is_unknown_layout(outcome):
            with suppress(OSError):
                if with_beginning(files[0], files[0].read_bytes(), self._filed_in):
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
        given_up_at, waits = seen.since + self._header_seconds, False
        try:
            data = path.read_bytes()
            is_whole = has_settled and len(data) == seen.stamp[1]

            def read(log: bytes) -> tuple[list[Outcome], bool]:
                waits = is_whole and self._clock() < given_up_at and is_unfinished(name, log)
                whole = log if is_whole and not waits else whole_lines(log)
                return self._outcomes_of(name, whole), waits

            outcomes, waits = read(data)
            is_headless = not outcomes or any(
                isinstance(each, InputError) and is_unknown_layout(each) for each in outcomes
            )
            if is_headless and (joined := with_beginning(path, data, self._filed_in)):
                outcomes, waits = read(joined)
        except OSError as error:
            outcomes = [InputError([Problem("common.unreadable", {"cause": error.strerror}, name)])]
        problems = [x for each in outcomes if isinstance(each, InputError) for x in each.problems]
        if any(each.code.startswith(_PASSING) for each in problems):
            seen.retry_at = self._clock() + RETRY_SECONDS
        elif waits:
            seen.retry_at = given_up_at
        elif has_settled:
            seen.retry_at = seen.unread_since = float("inf")
            if path.parent != self._folder:
                self._filed.note(path, name, seen.stamp[1])
                with suppress(OSError):
                    if not problems:
                        path.with_name(f"{path.name}.problems.txt").unlink()
        else:
            seen.unread_since = self._clock()
        yield from (each for each in outcomes if not (isinstance(each, Upload) and each.duplicate))

    def _outcomes_of(self, name: str, data: bytes) -> list[Outcome]:
        """From a copy under its own name, by which a profile may tell its batch.

        A gear that comes again further down was measured again, so the log is parted there.
        """
        outcomes: list[Outcome] = []
        unread = [data] if data else []
        with tempfile.TemporaryDirectory() as folder:
            while unread:
                (copy := Path(folder, name)).write_bytes(part := unread.pop())
                outcome = self._outcome(copy)
                if is_text_table(name) and (line := _first_conflict(outcome)):
                    unread += reversed(parted_at(part, line))
                else:
                    outcomes.append(outcome)
        return outcomes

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
        if len(files) == 1:
            size = self._seen[files[0]].stamp[1]
            self._filed.note(folder / f"{prefix}{files[0].name}", files[0].name, size)


def files_in(folder: Path) -> list[Path]:
    """Those that a watch would take, oldest first. A header comes with its results."""
    stamps = {path: stamp_of(path) for path in folder.iterdir() if not _is_left_alone(path)}
    files = sorted(
        (stamp, path) for path, stamp in stamps.items() if stamp and not is_header(path.name)
    )
    if not files:
        raise refusal("formats.empty_folder", folder=str(folder))
    return [path for _, path in files]


def _is_left_alone(path: Path) -> bool:
    return path.name.startswith((".", "~$")) or path.name.lower().endswith(_LEFT_ALONE)


def _first_conflict(outcome: Outcome) -> int | None:
    """The first line that gives another value than an earlier line, if nothing else is wrong."""
    problems = outcome.problems if isinstance(outcome, InputError) else ()
    lines = [
        each.line
        for each in problems
        if each.code.startswith("readings.conflict")
        and each.line
        and each.line > each.params["line"]
    ]
    return min(lines) if lines and len(lines) == len(problems) else None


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
