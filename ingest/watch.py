"""A watched folder. It is polled, since network shares do not report changes reliably."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

from ingest.source import are_pair, is_header
from ingest.storing import Upload
from schemas.problems import InputError, Problem, refusal

_UNFINISHED = (".tmp", ".part", ".crdownload", ".lock", ".duckdb", ".wal")
# Not the file's fault, so it stays where it is and is tried again.
_PASSING = ("store.", "common.unreadable")

Outcome = Upload | InputError
Stamp = tuple[int, int]


class WatchedFolder:
    """Keeps no state on disk: a file is moved only once stored, and storing twice adds nothing."""

    def __init__(
        self,
        folder: Path,
        ingest: Callable[[Path], Upload],
        settle_seconds: float,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        if not folder.is_dir():
            raise refusal("formats.no_folder", folder=str(folder))
        self._folder, self._ingest = folder, ingest
        self._settle_seconds, self._clock = settle_seconds, clock
        self._seen: dict[Path, tuple[Stamp, float]] = {}

    def poll(self) -> Iterator[Outcome]:
        """Takes each file that has not changed for the settling time, oldest first."""
        now, stamps = self._clock(), self._stamps()
        ready = {
            path
            for path, stamp in stamps.items()
            if path in self._seen
            and self._seen[path][0] == stamp
            and now - self._seen[path][1] >= self._settle_seconds
        }
        self._seen = {
            path: self._seen[path]
            if path in self._seen and self._seen[path][0] == stamp
            else (stamp, now)
            for path, stamp in stamps.items()
        }
        for path in sorted(ready, key=lambda path: (stamps[path], path)):
            files = [path, *(other for other in stamps if are_pair(path.name, other.name))]
            waits_for_header = path.suffix.lower() == ".dfx" and len(files) == 1
            if not (is_header(path.name) or waits_for_header) and ready.issuperset(files):
                yield from self._take(files, stamps)

    def _stamps(self) -> dict[Path, Stamp]:
        stamps = {}
        with suppress(OSError):  # a share may be away for a while
            for path in self._folder.iterdir():
                if path.name.startswith((".", "~$")) or path.name.lower().endswith(_UNFINISHED):
                    continue
                with suppress(OSError):
                    if path.is_file() and (status := path.stat()).st_size:
                        stamps[path] = status.st_mtime_ns, status.st_size
        return stamps

    def _take(self, files: list[Path], stamps: dict[Path, Stamp]) -> Iterator[Outcome]:
        outcome: Outcome
        try:
            outcome = self._ingest(files[0])
        except InputError as error:
            outcome = error
        problems = outcome.problems if isinstance(outcome, InputError) else ()
        now = self._stamps()
        unchanged = all(now.get(file) == stamps[file] for file in files)
        if unchanged and not any(problem.code.startswith(_PASSING) for problem in problems):
            try:
                self._file_away(files, outcome)
            except OSError as error:
                cause = {"cause": error.strerror}
                yield InputError([Problem("formats.cannot_move", cause, files[0].name)])
        yield outcome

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
            (folder / name).write_text(text, encoding="utf-8")
        for file in files:
            file.rename(folder / f"{prefix}{file.name}")
