"""Stored gears: their verdicts, their attempts, their whole record, and their grades."""

from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from acceptance.comparison import Grading, compare
from acceptance.judging.judge import Judgement
from acceptance.verdicts.attempts import Attempt, attempts_of
from acceptance.verdicts.gears import Verdicts
from plant.look_up.judging import judge_stored, marked_readings, void_readings
from schemas.columns import concatenate
from schemas.problems import refusal
from storage.database import Connection, Store
from storage.measurements.gears import find_gear
from storage.measurements.names import as_stored
from storage.measurements.traces import Run, load_runs
from storage.measurements.uploads import load_uploads
from storage.results.batches import find_batch
from storage.results.verdicts import load_gears, load_verdicts, verdict_history
from storage.setup.catalogue import current_parts


class GearHistory(NamedTuple):
    gear: pd.DataFrame  # one row, which `readings` refer to
    verdicts: list[dict[str, Any]]  # newest first
    readings: pd.DataFrame  # in order of arrival, with `superseded` and `void`
    uploads: list[dict[str, Any]]
    judgement: Judgement
    present: Verdicts  # empty if every upload that named it is void
    runs: list[Run]  # of its traces


def gear_record(store: Store, part: str, batch: str, serial: str) -> GearHistory:
    with store.reading() as connection:
        return gear_history(connection, part, batch, serial)


def gear_history(connection: Connection, part: str, batch: str, serial: str) -> GearHistory:
    gear = find_gear(connection, part, batch, serial)
    if gear.empty:
        raise refusal("batches.no_such_gear", batch=batch, serial=serial)
    verdicts = verdict_history(connection, int(gear.batch_id[0]), int(gear.gear_id[0]))
    gear = gear.assign(revision=verdicts[0]["revision"], edition=verdicts[0]["edition"])
    judgement = judge_stored(connection, gear)
    standing = marked_readings(judgement).assign(void=False)
    void = void_readings(connection, gear, judgement).assign(superseded=False, void=True)
    readings = concatenate([standing, void]).sort_values(["upload", "line"], kind="stable")
    events = {each["event_id"] for each in verdicts}
    uploads = load_uploads(connection, gear.batch_id.to_numpy())
    own_uploads = [each for each in uploads if each["upload"] in events]
    return GearHistory(
        gear,
        verdicts,
        readings.reset_index(drop=True),
        own_uploads,
        judgement,
        load_verdicts(connection, part, batch, serial),
        load_runs(connection, gear.batch_id.to_numpy(), gear.gear_id.to_numpy()),
    )


def list_verdicts(
    store: Store, part: str | None = None, batch: str | None = None, serial: str | None = None
) -> Verdicts:
    """The present verdicts, in order of first arrival."""
    with store.reading() as connection:
        batch, serial, warnings = as_stored(connection, part, batch, serial)
        return replace(load_verdicts(connection, part, batch, serial), warnings=tuple(warnings))


def verdicts_of_upload(store: Store, upload: int) -> Verdicts:
    """The present verdicts of the gears that it named."""
    with store.reading() as connection:
        return load_verdicts(connection, upload=upload)


def list_attempts(store: Store, part: str | None, batch: str, serial: str | None) -> list[Attempt]:
    with store.reading() as connection:
        return list(
            attempts_of(judge_stored(connection, gears_of_batch(connection, part, batch, serial)))
        )


def compare_stored(store: Store, part: str | None, batch: str, serial: str | None) -> list[Grading]:
    """The degrees and classes that a batch, or one gear of it, would meet under each standard."""
    with store.reading() as connection:
        gears = gears_of_batch(connection, part, batch, serial)
        own = current_parts(connection)[gears.part[0]]
        judgement = judge_stored(connection, gears)
    if not own.definition.is_gear:
        raise refusal("parts.not_gears", batch=batch)
    return list(compare(own.definition, judgement, part_id=own.part))


def gears_of_batch(
    connection: Connection, part: str | None, batch: str, serial: str | None
) -> pd.DataFrame:
    own = find_batch(connection, part, batch)
    gears = load_gears(connection, own.part, *as_stored(connection, own.part, batch, serial)[:2])
    if gears.empty:
        raise refusal("batches.no_such_gear", batch=batch, serial=serial)
    return gears
