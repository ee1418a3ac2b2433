"""Which gears are scrapped. Only a later decision ends it, and never a measurement."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from acceptance.batches.dispositions import SCRAP
from schemas.columns import Mask

_Subject = tuple[int, int | None]  # a batch's id, and a gear's or None for the whole batch


def scrapped_by(decisions: Iterable[Mapping[str, Any]], gears: pd.DataFrame) -> Mask:
    """Tell for each gear, by its `batch_id` and `gear_id`, whether the decisions leave it scrapped.

    `decisions` are oldest first. One on a batch frees no gear that was scrapped by itself.
    """
    last_decided: dict[_Subject, int] = {}  # the decision's place in the order
    scrapped_at: dict[_Subject, int] = {}  # the same, where that last decision is to scrap
    for place, decision in enumerate(decisions):
        subject = (decision["batch_id"], decision["gear_id"])
        last_decided[subject] = place
        if decision["decision"] == SCRAP:
            scrapped_at[subject] = place
        else:
            scrapped_at.pop(subject, None)
    if not scrapped_at:
        return np.zeros(len(gears), bool)

    scrapped_gears = [gear for _, gear in scrapped_at if gear]
    scrapped_batches = [batch for batch, gear in scrapped_at if not gear]
    decided_after_their_batch = [
        gear
        for (batch, gear), place in last_decided.items()
        if place > scrapped_at.get((batch, None), place)
    ]
    is_spared = gears.gear_id.isin(decided_after_their_batch)
    goes_with_batch = gears.batch_id.isin(scrapped_batches) & ~is_spared
    return (gears.gear_id.isin(scrapped_gears) | goes_with_batch).to_numpy()
