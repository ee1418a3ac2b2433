"""First measurements in place of present ones. Rework would hide what the process made."""

import pandas as pd

from acceptance.verdicts.attempts import first_sets
from plant.look_up.judging import judge_stored
from storage.database import Connection

_OF_A_SET = ["measured_at", "value", "reason", "machine", "operator"]
_SERIES = ["point_id", "characteristic", "flank"]


def as_first_measured(connection: Connection, points: pd.DataFrame) -> pd.DataFrame:
    """Only present checks are stored, so the gears that were measured again are judged again."""
    if not points.remeasured.any():
        return points
    again = points[points.remeasured]
    gears = again.drop_duplicates("point_id").rename(columns={"point_id": "gear_id"})
    gears = gears[["part", "batch", "serial", "batch_id", "gear_id", "revision", "edition"]]
    judgement = judge_stored(connection, gears.reset_index(drop=True))
    sets = first_sets(judgement)
    limits = [judgement.verdicts.limits[at] for at in sets.limit]
    firsts = sets[_OF_A_SET].assign(
        point_id=gears.gear_id.to_numpy()[sets.gear.to_numpy()],
        characteristic=[each.name for each in limits],
        flank=[each.flank for each in limits],
    )
    again = again.drop(columns=_OF_A_SET).merge(firsts, on=_SERIES)
    both = pd.concat([points[~points.remeasured], again])
    return both.sort_values(["measured_at", "point_id"], ignore_index=True)
