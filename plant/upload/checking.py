"""What storing files would give, without storing them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from hashlib import sha256

import pandas as pd

from acceptance.judging.judge import judge
from acceptance.judging.trail import Trail
from acceptance.verdicts.gears import Verdicts
from ingest.options import ReadOptions
from ingest.profiles.profile import Profile
from ingest.source import SourceFile
from ingest.validation.clean_file import CleanFile, clean_file
from ingest.validation.look_alikes import as_known
from ingest.validation.row_rules import Catalogue
from plant.upload.arrival import NO_READINGS, Past, admit
from plant.upload.storing import already_stored, pack_source, store_file
from schemas.columns import codes, concatenate, number_groups
from schemas.frames.readings import GEAR_KEY
from schemas.problems import InputError, Problem, tidy
from storage.database import Store
from storage.results.verdicts import verdicts_of
from storage.setup.catalogue import current_parts


def check_files(
    sources: Sequence[SourceFile],
    options: ReadOptions,
    parts: Catalogue,
    profiles: Mapping[str, Profile] | None = None,
) -> Verdicts:
    """What these files would give if stored, in this order, in a store that held only `parts`."""
    files = _clean_all(sources, options, parts, profiles)
    specifications, now = list(parts.values()), datetime.now().astimezone()
    gears, readings, trail = files[0].gears[:0], NO_READINGS, Trail()
    uploads: dict[tuple[object, ...], int] = {}
    warnings: list[Problem] = []

    def held(table: pd.DataFrame) -> pd.DataFrame:
        position = pd.Index(list(parts)).get_indexer(table.part.cat.categories)
        return table.assign(held_to=position[codes(table.part)])

    for source, file in zip(sources, files, strict=True):
        identity = (source.data, *(each.data for each in source.companions), repr(file.options))
        if identity in uploads:
            warnings.append(already_stored(uploads[identity], file.name))
            continue
        upload = uploads[identity] = len(uploads) + 1
        named = as_known(file, gears[["part", "batch"]].drop_duplicates(), lambda _: gears)  # noqa: B023
        every = concatenate([gears, named.gears])
        number, firsts = number_groups(*(codes(every[name]) for name in GEAR_KEY))
        own, gears = number[len(gears) :], every.iloc[firsts].reset_index(drop=True)
        earlier = readings[readings.gear.isin(own)]
        earlier = earlier.assign(gear=pd.Index(own).get_indexer(earlier.gear))
        past = Past(held(named.gears), specifications, earlier, trail)
        new = admit(file, named.position, past, upload, sha256(source.data).hexdigest(), now)
        readings = concatenate([new.readings.assign(gear=own[new.readings.gear]), readings])
        trail = Trail(
            {**trail.arrivals, upload: new.arrival},
            (),
            {*trail.explained, *new.explains},
            new.past.trail.traces,
        )
        warnings += [*file.warnings, *tidy([*named.warnings, *new.warnings], file.name)]
    judged = (
        new.judgement if len(uploads) == 1 else judge(held(gears), readings, specifications, trail)
    )
    return replace(judged.verdicts, warnings=tuple(warnings))


def rehearse_files(
    store: Store,
    sources: Sequence[SourceFile],
    options: ReadOptions,
    profiles: Mapping[str, Profile] | None = None,
) -> Verdicts:
    """What these files would give if stored now, in this order. The store keeps nothing of it."""
    with store.reading() as connection:
        parts = current_parts(connection)
    if not parts:
        return check_files(sources, options, parts, profiles)
    files = _clean_all(sources, options, parts, profiles)
    with store.writing(keep=False) as connection:
        uploads = [
            store_file(connection, file, pack_source(source), "")
            for source, file in zip(sources, files, strict=True)
        ]
        named = pd.concat(upload.verdicts.gear_table[["batch_id", "gear_id"]] for upload in uploads)
        verdicts = verdicts_of(connection, named)
    return replace(verdicts, warnings=tuple(each for own in uploads for each in own.warnings))


def _clean_all(
    sources: Sequence[SourceFile],
    options: ReadOptions,
    parts: Catalogue,
    profiles: Mapping[str, Profile] | None,
) -> list[CleanFile]:
    files, problems = [], list[Problem]()
    for source in sources:
        try:
            files.append(clean_file(source, options, parts, profiles))
        except InputError as error:
            problems += error.problems
    if problems or not files:
        raise InputError(problems or [Problem("readings.no_readings")])
    return files
