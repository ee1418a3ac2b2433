"""The one way in, for every front end: read, validate, judge, store."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import datetime

import numpy as np
import pandas as pd

from acceptance.judging.judge import judge
from acceptance.verdicts import Verdicts
from ingest.cleaning import clean_file
from ingest.options import ReadOptions
from ingest.profiles import Profile
from ingest.saved_profiles import load_profiles
from ingest.source import SourceFile
from ingest.storing import Upload, as_arrived, judging_warnings, store_file
from ingest.validation import Catalogue
from schemas.columns import codes, concatenate, number_groups
from schemas.problems import InputError, Problem
from schemas.readings import GEAR_KEY
from storage import catalogue, kept_files
from storage.database import Store


def check_files(
    sources: Sequence[SourceFile],
    options: ReadOptions,
    parts: Catalogue,
    profiles: Mapping[str, Profile] | None = None,
) -> Verdicts:
    """The verdicts that these files would give if stored, in this order, in an empty store."""
    files = []
    problems: list[Problem] = []
    for source in {(s.data, *(c.data for c in s.companions)): s for s in sources}.values():
        try:
            files.append(clean_file(source, options, parts, profiles))
        except InputError as error:
            problems += error.problems
    if problems or not files:
        raise InputError(problems or [Problem("readings.no_readings")])

    named = concatenate([file.gears for file in files])
    gear, first_rows = number_groups(*(codes(named[name]) for name in GEAR_KEY))
    gears = named.iloc[first_rows].reset_index(drop=True)
    offsets, now = np.cumsum([0, *(len(file.gears) for file in files)]), datetime.now()
    readings = [
        as_arrived(file, upload, now).assign(gear=gear[offsets[upload] + file.readings.gear])
        for upload, file in enumerate(files)
    ]
    specifications = list(parts.values())
    held_to = pd.Index(list(parts)).get_indexer(gears.part.cat.categories)[codes(gears.part)]
    judgement = judge(gears.assign(held_to=held_to), concatenate(readings), specifications)
    warnings = [warning for file in files for warning in file.warnings]
    warnings += judging_warnings(judgement, specifications)
    return replace(judgement.verdicts, warnings=tuple(warnings))


def ingest_file(
    store: Store,
    source: SourceFile,
    options: ReadOptions,
    actor: str,
    profiles: Mapping[str, Profile] | None = None,
) -> Upload:
    """Stores the file whole, in one transaction, or raises `InputError` and stores nothing.

    `profiles` stand in for the stored ones.
    """
    with ThreadPoolExecutor(1) as beside:
        # Hashing and compressing release the interpreter, so they run beside the parsing.
        packing = beside.submit(_pack, source)
        with store.reading() as connection:
            parts = catalogue.current_parts(connection)
            profiles = profiles or load_profiles(connection)
        file = clean_file(source, options, parts, profiles)
        packed = packing.result()
    del source  # the bytes are packed now, and a large file's are a fifth of the peak memory
    return store_file(store, file, packed, actor)


def _pack(source: SourceFile) -> list[kept_files.PackedFile]:
    return [kept_files.pack(each.name, each.data) for each in (source, *source.companions)]
