"""One gear's whole record, even if every upload that named it is void."""

from typing import Any, NamedTuple

import pandas as pd

from acceptance.judging.judge import Judgement
from schemas.columns import concatenate
from schemas.problems import refusal
from storage.database import Connection
from storage.frames import query
from storage.history import judge_stored, load_uploads, marked_readings, verdict_history
from storage.readings import load_readings


class GearHistory(NamedTuple):
    gear: pd.DataFrame  # one row, which `readings` refer to
    verdicts: list[dict[str, Any]]  # newest first
    readings: pd.DataFrame  # in order of arrival, with `superseded` and `void`
    uploads: list[dict[str, Any]]
    judgement: Judgement


def gear_history(connection: Connection, part: str, batch: str, serial: str) -> GearHistory:
    gear = query(
        connection,
        """SELECT part, batch, serial, batch_id, gear_id FROM batches JOIN gears USING (batch_id)
           WHERE part = ? AND batch = ? AND serial = ?""",
        [part, batch, serial],
    )
    if gear.empty:
        raise refusal("batches.no_such_gear", batch=batch, serial=serial)
    verdicts = verdict_history(connection, int(gear.batch_id[0]), int(gear.gear_id[0]))
    gear = gear.assign(revision=verdicts[0]["revision"], edition=verdicts[0]["edition"])
    judgement = judge_stored(connection, gear)
    standing = marked_readings(judgement).assign(void=False)
    void = load_readings(connection, gear, void=True).assign(superseded=False, void=True)
    readings = concatenate([standing, void]).sort_values(["upload", "line"], kind="stable")
    events = {each["event_id"] for each in verdicts}
    uploads = load_uploads(connection, gear.batch_id.to_numpy())
    own_uploads = [each for each in uploads if each["upload"] in events]
    return GearHistory(gear, verdicts, readings.reset_index(drop=True), own_uploads, judgement)
