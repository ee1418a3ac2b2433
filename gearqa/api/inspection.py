"""Reading, judging and storing measurement files."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from acceptance.attempts import Attempt, attempts_of
from acceptance.verdicts import Verdicts
from gearqa.api.arguments import PathLike, actor
from gearqa.api.parts import parts
from gearqa.api.profiles import profile_from_file, profiles
from ingest.cleaning import clean_file
from ingest.long_form import long_form
from ingest.options import ReadOptions
from ingest.pipeline import check_files, ingest_file, rehearse_files
from ingest.profiles import Profile
from ingest.source import SourceFile
from ingest.storing import Upload
from schemas.problems import Problem, refusal
from storage.batches import find_batch
from storage.database import Store
from storage.history import judge_stored
from storage.judgements import load_gears, load_verdicts
from storage.names import as_stored


@dataclass(frozen=True)
class Readings:
    table: pd.DataFrame  # in the long form
    warnings: tuple[Problem, ...]


def read(
    file: PathLike, options: ReadOptions | None = None, *, db: PathLike | None = None
) -> Readings:
    """The file's readings as they are understood. Needs no parts, and stores nothing."""
    clean = clean_file(
        SourceFile.load(Path(file)), options or ReadOptions(), None, _profiles(options, db)
    )
    return Readings(long_form(clean.gears, clean.readings), clean.warnings)


def check(
    files: PathLike | Iterable[PathLike],
    parts_file: PathLike | None = None,
    options: ReadOptions | None = None,
    *,
    db: PathLike | None = None,
) -> Verdicts:
    """The verdicts and warnings that ingesting the files in this order would give. Stores nothing.

    With `parts_file`, the files are judged by themselves, and the stored gears play no part.
    """
    paths = [files] if isinstance(files, str | os.PathLike) else files
    sources = [SourceFile.load(Path(path)) for path in paths]
    options, known = options or ReadOptions(), _profiles(options, db)
    if parts_file is None:
        return rehearse_files(Store(db), sources, options, known)
    return check_files(sources, options, parts(parts_file), known)


def ingest(
    file: PathLike,
    options: ReadOptions | None = None,
    *,
    db: PathLike | None = None,
    by: str | None = None,
) -> Upload:
    """Validates, judges and stores the file whole, or raises `InputError` and stores nothing."""
    return ingest_file(
        Store(db),
        SourceFile.load(Path(file)),
        options or ReadOptions(),
        actor(by),
        profile_from_file(options),
    )


def verdicts(
    part: str | None = None,
    batch: str | None = None,
    serial: str | None = None,
    *,
    db: PathLike | None = None,
) -> Verdicts:
    """The stored gears' present verdicts."""
    with Store(db).reading() as connection:
        batch, serial, warnings = as_stored(connection, part, batch, serial)
        return replace(load_verdicts(connection, part, batch, serial), warnings=tuple(warnings))


def attempts(
    batch: str, serial: str | None = None, *, part: str | None = None, db: PathLike | None = None
) -> list[Attempt]:
    """Every set that was measured of a gear, or of a whole batch, and what became of it."""
    with Store(db).reading() as connection:
        own = find_batch(connection, part, batch)
        gears = load_gears(
            connection, own.part, *as_stored(connection, own.part, batch, serial)[:2]
        )
        if gears.empty:
            raise refusal("batches.no_such_gear", batch=batch, serial=serial)
        return list(attempts_of(judge_stored(connection, gears)))


def _profiles(options: ReadOptions | None, db: PathLike | None) -> dict[str, Profile]:
    return profile_from_file(options) or (profiles(db=db) if Store(db).path.exists() else {})
