"""Which sets an engineer's settling of one gear makes count."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from acceptance.judging.history import Fate
from acceptance.judging.judge import Judgement
from acceptance.judging.trail import Settlement
from schemas.columns import Array

_SERIES = ["gear", "limit"]


class Choice(NamedTuple):
    """Narrows the sets of one gear. None leaves it open."""

    characteristic: str | None = None
    flank: str | None = None
    attempt: int | None = None


def chosen_for_gear(judgement: Judgement, upload: int, choice: Choice) -> Array:
    """The upload's last set of each characteristic that has anything to settle."""
    sets = _described(judgement)
    in_play = ~sets.fate.isin([Fate.REPEAT, Fate.SETTLED_AWAY])
    has_rivals = in_play.groupby([sets.gear, sets.limit]).transform("sum") > in_play
    wanted = (sets.upload == upload) & has_rivals
    for name, given in choice._asdict().items():
        if given is not None:
            wanted &= sets[name] == given
    return _last_of_each(sets[wanted])


def settlements(judgement: Judgement, chosen: Array) -> list[Settlement]:
    """Each chosen set, by one of its readings. `event` is left for the store to fill in."""
    rows = judgement.in_sets.iloc[judgement.sets.first[chosen]]
    return [
        Settlement(0, *row)
        for row in rows[list(Settlement._fields[1:])].itertuples(index=False, name=None)
    ]


def _described(judgement: Judgement) -> pd.DataFrame:
    sets, limits = judgement.set_table, judgement.verdicts.limits
    limit = sets.limit.to_numpy()

    def of_limit(field: str) -> Array:
        return np.array([getattr(each, field) for each in limits])[limit]

    return sets.assign(
        upload=judgement.in_sets.upload.to_numpy()[judgement.sets.first],
        characteristic=of_limit("characteristic"),
        flank=of_limit("flank"),
    )


def _last_of_each(sets: pd.DataFrame) -> Array:
    last = sets.sort_values("attempt", kind="stable").drop_duplicates(_SERIES, keep="last")
    return np.sort(last.index.to_numpy())
