"""Reading, judging and storing measurement files."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from acceptance.verdicts import Verdicts
from gearqa.api.arguments import PathLike, actor
from gearqa.api.parts import parts
from gearqa.api.profiles import profile_from_file, profiles
from ingest.cleaning import clean_file
from ingest.long_form import long_form
from ingest.options import ReadOptions
from ingest.pipeline import check_files, ingest_file
from ingest.profiles import Profile
from ingest.source import SourceFile
from ingest.storing import Upload
from schemas.problems import Problem
from storage.database import Store
from storage.judgements import load_verdicts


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
    """Judges the files together, by `parts_file` or else by the catalogue. Stores nothing."""
    paths = [files] if isinstance(files, str | os.PathLike) else files
    sources = [SourceFile.load(Path(path)) for path in paths]
    return check_files(
        sources, options or ReadOptions(), parts(parts_file, db=db), _profiles(options, db)
    )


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
        return load_verdicts(connection, part, batch, serial)


def _profiles(options: ReadOptions | None, db: PathLike | None) -> dict[str, Profile]:
    return profile_from_file(options) or (profiles(db=db) if Store(db).path.exists() else {})
