"""Looking up which gears are scrapped."""

import pandas as pd

from acceptance.batches.scrap import scrapped_by
from schemas.columns import Mask
from storage.database import Connection
from storage.frames import among, records


def scrapped(connection: Connection, gears: pd.DataFrame) -> Mask:
    """Tell for each gear, by its `batch_id` and `gear_id`, whether it is scrapped now."""
    decisions = records(
        connection,
        f"""FROM (SELECT event_id, (parsed ->> 'batch_id')::INTEGER AS batch_id,
                         (parsed ->> 'gear_id')::INTEGER AS gear_id,
                         parsed ->> 'decision' AS decision
                  FROM (SELECT event_id, try_cast(detail AS JSON) AS parsed FROM events
                        WHERE kind = 'disposition'))
            WHERE {among("batch_id", gears.batch_id.to_numpy())} ORDER BY event_id""",
    )
    return scrapped_by(decisions, gears)
