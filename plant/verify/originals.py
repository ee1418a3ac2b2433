"""Naming each altered reading, from its original file."""

import json
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from acceptance.parts.specification import specify_stored
from ingest.options import ReadOptions
from ingest.profiles.profile import Profile
from ingest.source import SourceFile
from ingest.validation.clean_file import CleanFile, clean_file
from ingest.validation.look_alikes import as_known
from schemas.bases import CONVERTED
from schemas.problems import SHOWN_PER_KIND, InputError, Problem
from schemas.readings import GEAR_KEY
from storage.database import Store
from storage.measurements.kept_files import load_file
from storage.measurements.readings import readings_by_name
from storage.trail import audit

_NAMING = [*GEAR_KEY, "line", "characteristic"]
_COMPARED = [*_NAMING, "flank", "section", "tooth", "value", "unit", "machine", "operator"]


def altered_readings(store: Store, upload: int) -> Iterator[Problem]:
    """A seal tells only that something differs; the original tells what."""
    file = _read_again(store, upload)
    if file is None:
        return
    with store.reading() as connection:
        stored = readings_by_name(connection, upload)
    # The file may spell a name otherwise than the gear that it was stored under.
    names = stored[list(GEAR_KEY)].drop_duplicates()
    merging = replace(file, options={"similar_names": "same"} | dict(file.options))
    try:
        gears, position, _ = as_known(merging, names[["part", "batch"]], lambda _: names)
    except InputError:
        gears, position = file.gears, None
    gears = gears if position is None else gears.iloc[position].reset_index(drop=True)
    # Earlier formats stored what a file's readings came to under the revisions of the day.
    is_converted = (stored.basis == CONVERTED).any()
    read = (file.shown if is_converted else file.readings).join(gears, on="gear")
    # A reading with no time took that of the upload, which the file cannot confirm.
    compared = _COMPARED if read.measured_at.hasnans else [*_COMPARED, "measured_at"]
    if not is_converted:
        compared = [*compared, "basis"]
    both = pd.concat([read[compared].assign(side=1), stored[compared].assign(side=-1)])
    balance = both.groupby(compared, observed=True, sort=False).side.sum()
    differing = balance[balance != 0].reset_index()[_NAMING].drop_duplicates()
    for row in differing.head(SHOWN_PER_KIND).to_dict("records"):
        yield Problem("batches.altered_reading", row | {"upload": upload})


def _read_again(store: Store, upload: int) -> CleanFile | None:
    with store.reading() as connection:
        events = audit.load_events(connection, "upload", event_id=upload)
        if not events:
            return None
        detail = events[0]["detail"]
        first, *companions = (
            SourceFile(file["name"], load_file(connection, file["sha256"]))
            for file in detail["files"]
        )
        revisions = audit.load_events(connection, "part_revision")
    then = {e["detail"]["part"]: e["detail"] for e in revisions if e["event_id"] < upload}
    options = {name: value for name, value in detail["options"].items() if name != "from_name"}
    profiles = {}
    if "profile" in options:
        profiles, options["profile"] = {"own": Profile.model_validate(options["profile"])}, "own"
    source = SourceFile(first.name, first.data, tuple(companions))
    try:
        parts = {
            part: specify_stored(part, json.dumps(each["definition"]))
            for part, each in then.items()
        }
        return clean_file(source, ReadOptions(**options), parts, profiles)
    except InputError:  # a later version may refuse what an earlier one took
        return None
