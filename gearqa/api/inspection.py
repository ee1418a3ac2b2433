"""Reading, judging and storing measurement files."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from acceptance.verdicts.attempts import Attempt
from acceptance.verdicts.gears import Verdicts
from gearqa.api.arguments import PathLike, actor
from gearqa.api.parts import parts
from gearqa.api.profiles import profile_from_file, profiles
from ingest.explaining import explain_cells
from ingest.long_form import long_form
from ingest.options import ReadOptions
from ingest.profiles.profile import Profile
from ingest.readers.tables.fates import Cell as Cell
from ingest.source import SourceFile
from ingest.validation.clean_file import clean_file, general_features
from plant import Store
from plant.correct.replace import replace_upload
from plant.look_up.gears import list_attempts, list_verdicts
from plant.upload.checking import check_files, rehearse_files
from plant.upload.storing import Replacing, Upload, ingest_file
from schemas.problems import Problem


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
    return Readings(long_form(clean.gears, clean.shown), clean.warnings)


def explain(
    file: PathLike, options: ReadOptions | None = None, *, db: PathLike | None = None
) -> list[Cell]:
    """Each cell of a table that is not empty, and what becomes of it. Stores nothing."""
    source, features = SourceFile.load(Path(file)), general_features(parts(db=db))
    return explain_cells(source, options or ReadOptions(), _profiles(options, db), features)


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


def replace(
    upload: int,
    file: PathLike,
    reason: str,
    options: ReadOptions | None = None,
    *,
    db: PathLike | None = None,
    by: str | None = None,
) -> Upload:
    """Store a corrected file in place of an upload, as one act.

    The upload becomes void, and the file takes its place in the order of arrival. If the file is
    refused, `InputError` is raised and the upload stays as it is.

    The file is read with the upload's options and profile, but for those that `options` give; an
    empty text leaves one out. The result's `left_out` has the gears that the file no longer names.
    """
    return replace_upload(
        Store(db),
        Replacing(upload, reason),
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
    return list_verdicts(Store(db), part, batch, serial)


def attempts(
    batch: str, serial: str | None = None, *, part: str | None = None, db: PathLike | None = None
) -> list[Attempt]:
    """Every set that was measured of a gear, or of a whole batch, and what became of it."""
    return list_attempts(Store(db), part, batch, serial)


def _profiles(options: ReadOptions | None, db: PathLike | None) -> dict[str, Profile]:
    return profile_from_file(options) or profiles(db=db)
