"""Which gears are scrapped. Only a later decision ends it, and never a measurement."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from acceptance.batches.batch import SCRAP
from schemas.columns import Array
from storage.database import Connection
from storage.frames import among, records


def scrapped(connection: Connection, gears: pd.DataFrame) -> Array:
    decisions = records(
        connection,
        f"""FROM (SELECT event_id, (said ->> 'batch_id')::INTEGER AS batch_id,
                         (said ->> 'gear_id')::INTEGER AS gear_id, said ->> 'decision' AS decision
                  FROM (SELECT event_id, try_cast(detail AS JSON) AS said FROM events
                        WHERE kind = 'disposition'))
            WHERE {among("batch_id", gears.batch_id.to_numpy())} ORDER BY event_id""",
    )
    return scrapped_by(decisions, gears)


def scrapped_by(decisions: Iterable[Mapping[str, Any]], gears: pd.DataFrame) -> Array:
    """`decisions` are oldest first. One on a batch frees no gear that was scrapped by itself."""
    latest = {(each["batch_id"], each["gear_id"]): (n, each) for n, each in enumerate(decisions)}
    scraps = {key: n for key, (n, each) in latest.items() if each["decision"] == SCRAP}
    if not scraps:
        return np.zeros(len(gears), bool)
    singly = [gear for _, gear in scraps if gear]
    wholly = [batch for batch, gear in scraps if not gear]
    spared = [gear for (batch, gear), (n, _) in latest.items() if n > scraps.get((batch, None), n)]
    return (
        gears.gear_id.isin(singly) | (gears.batch_id.isin(wholly) & ~gears.gear_id.isin(spared))
    ).to_numpy()
