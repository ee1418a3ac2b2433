"""Which sets an engineer's settling makes count."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from acceptance.judging.history import Fate
from acceptance.judging.judge import Judgement, judge
from acceptance.judging.trail import Settlement, Trail
from acceptance.verdicts.outcomes import FAIL, has_result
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


def chosen_for_upload(judgement: Judgement, upload: int) -> Array:
    """Only where a failure is at stake. One that is later in every way is no doubt, and stays."""
    sets = _described(judgement)
    own = sets.loc[_last_of_each(sets[(sets.upload == upload) & (sets.fate != Fate.REPEAT)])]
    own = own[own.fate != Fate.COUNTS].reset_index(names="position")
    standing = sets[sets.fails & (sets.fate <= Fate.STANDS)]
    pairs = own.merge(standing, on=_SERIES, suffixes=("", "_failed"))
    is_newer = (pairs.upload_failed > upload) & (pairs.measured_at_failed > pairs.measured_at)
    at_stake = own.fails | own.position.isin(pairs.position)
    return own.position[at_stake & ~own.position.isin(pairs.position[is_newer])].to_numpy()


def chosen_by_clock(judgement: Judgement, trail: Trail, upload: int) -> list[Settlement]:
    """The sets that would have cleared this upload's failures, had it come before all others."""
    readings, gears = judgement.readings, judgement.verdicts.gear_table
    first = readings.assign(upload=readings.upload.mask(readings.upload == upload, 0))
    traces = {(n * (n != upload), line): own for (n, line), own in trail.traces.items()}
    in_order = judge(
        gears.assign(held_to=judgement.held_to),
        first,
        judgement.specifications,
        replace(trail, arrivals={**trail.arrivals, 0: trail.arrivals[upload]}, traces=traces),
    )
    now, then = _described(judgement), _described(in_order)
    in_doubt = now[(now.upload == upload) & now.fails & (now.fate <= Fate.STANDS)]
    good = then[(then.fate == Fate.COUNTS) & ~then.fails].reset_index(names="position")
    chosen = good.merge(in_doubt[_SERIES].drop_duplicates()).position.to_numpy()
    as_stored = in_order.in_sets.assign(upload=in_order.in_sets.upload.replace(0, upload))
    return settlements(replace(in_order, in_sets=as_stored), chosen)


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
        fails=of_limit("decides").astype(bool) & has_result(sets.reason.to_numpy(), FAIL),
    )


def _last_of_each(sets: pd.DataFrame) -> Array:
    last = sets.sort_values("attempt", kind="stable").drop_duplicates(_SERIES, keep="last")
    return np.sort(last.index.to_numpy())
