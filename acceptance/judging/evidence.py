"""Which readings a verdict rests on.

A failure may rest on readings whose own sets no longer count: those from which a mean, a variation,
a twist or a K-chart's result was worked out, and the other flank's in a spread over both.
"""

from datetime import datetime

import numpy as np
import pandas as pd

from acceptance.judging.history import Fate
from acceptance.judging.judge import Judgement
from acceptance.verdicts.outcomes import FAIL, Reason, has_result
from schemas.characteristics import CHARACTERISTICS, DERIVED
from schemas.columns import Array
from schemas.times import AHEAD

_IN_FORCE = (Fate.COUNTS, Fate.STANDS)
_NEVER_POOLED = (Fate.REPEAT, Fate.SETTLED_AWAY, Fate.EXPLAINED)
_BY_SPREAD = (Reason.WIDE_SPREAD, Reason.EXCESS_WITH_WIDE_SPREAD)
_TEXTS = ["characteristic", "flank", "section"]
_OF_A_ROW = ["gear", "upload", *_TEXTS, "tooth", "measured_at", "line"]


def sets_in_force(judgement: Judgement) -> Array:
    """For each set, whether it counts, or is a failure that stands behind one that counts."""
    return np.isin(judgement.set_table.fate.to_numpy(), _IN_FORCE)


def sets_with(judgement: Judgement, result: str) -> Array:
    """For each set, whether it is in force and has this result under a deciding limit."""
    table = judgement.set_table
    decides = np.array([limit.decides for limit in judgement.verdicts.limits], bool)
    is_such = has_result(table.reason.to_numpy(), result) & decides[table.limit.to_numpy()]
    return is_such & sets_in_force(judgement)


def relied_on(judgement: Judgement) -> Array:
    """For each reading, whether a check is made from it or a standing failure rests on it."""
    if judgement.counted.all():
        return judgement.counted
    return judgement.counted | readings_behind(judgement, sets_with(judgement, FAIL))


def readings_behind(judgement: Judgement, chosen: Array) -> Array:
    """For each reading, whether the result of one of the `chosen` sets, a mask, rests on it."""
    rows = rows_of_sets(judgement, chosen | _other_flanks(judgement, chosen))
    is_given = rows < len(judgement.origins)
    behind = np.zeros(len(judgement.readings), bool)
    behind[judgement.origins[rows[is_given]]] = True
    derived = judgement.in_sets.iloc[rows[~is_given]]
    derived = derived[derived.characteristic.isin(DERIVED)]  # the others are placeholders
    if len(derived):
        behind[_sources(derived, judgement.readings)] = True
    return behind


def rows_of_sets(judgement: Judgement, chosen: Array) -> Array:
    """The positions in `in_sets` of the values by which the `chosen` sets were judged."""
    is_chosen = np.zeros(len(judgement.in_sets), bool)
    is_chosen[judgement.sets.rows] = np.repeat(chosen, judgement.sets.sizes)
    return judgement.judged_rows[is_chosen[judgement.judged_rows]]


def measured_between(judgement: Judgement) -> tuple[datetime, ...]:
    """The first and the last time of the readings that verdicts rest on; empty with no readings."""
    in_force = sets_in_force(judgement)
    if not in_force.any():
        return ()
    readings = judgement.readings[relied_on(judgement)]
    # For a clock that ran ahead, a set has the upload's time.
    stated = readings.measured_at[readings.timing & AHEAD == 0]
    times = np.concatenate([stated, judgement.set_table.measured_at[in_force]])
    return times.min().item(), times.max().item()


def _other_flanks(judgement: Judgement, chosen: Array) -> Array:
    """The sets that give a chosen set, which fails by its spread, the extremes of that spread."""
    table = judgement.set_table
    limits = judgement.verdicts.limits
    pools = np.array([x.spread_over_both_flanks for x in limits], bool)[table.limit.to_numpy()]
    is_wide = chosen & pools & table.reason.isin(_BY_SPREAD).to_numpy()
    found = np.zeros(len(table), bool)
    if not is_wide.any():
        return found
    may_pool = pools & ~table.fate.isin(_NEVER_POOLED) & table.gear.isin(table.gear[is_wide])
    sets = _extremes(judgement, may_pool.to_numpy())
    pairs = sets[is_wide[sets.set]].merge(sets, on=["gear", "characteristic"], suffixes=("", "_2"))
    highest = np.maximum(pairs.highest, pairs.highest_2)
    lowest = np.minimum(pairs.lowest, pairs.lowest_2)
    pairs = pairs.assign(pooled=highest - lowest)
    widens = (pairs.pooled > pairs.highest - pairs.lowest) & (pairs.pooled <= pairs.spread)
    pairs = pairs[widens & (pairs.flank != pairs.flank_2)]
    is_widest = pairs.pooled == pairs.spread
    found[pairs.set_2[is_widest]] = True
    # Otherwise the highest and the lowest value come from two runs of the other flank.
    rest = pairs[~is_widest.groupby(pairs.set).transform("any")]
    ends = rest[["set", "spread", "set_2", "highest_2"]].merge(
        rest[["set", "set_2", "lowest_2"]], on="set", suffixes=("_high", "_low")
    )
    ends = ends[ends.highest_2 - ends.lowest_2 == ends.spread].drop_duplicates("set")
    found[ends.set_2_high] = True
    found[ends.set_2_low] = True
    return found


def _extremes(judgement: Judgement, chosen: Array) -> pd.DataFrame:
    """Each chosen set's position, names, lowest and highest value, and spread as it was judged."""
    positions = np.flatnonzero(chosen)
    sets = judgement.sets.of(positions)
    is_judged = np.isin(sets.rows, judgement.judged_rows)
    values = pd.Series(judgement.in_sets.value.to_numpy()[sets.rows][is_judged])
    by_set = values.groupby(sets.set_of_rows()[is_judged])
    table = judgement.set_table.iloc[positions]
    limits = [judgement.verdicts.limits[at] for at in table.limit]
    return table[["gear", "spread"]].assign(
        set=positions,
        characteristic=[limit.characteristic for limit in limits],
        flank=[limit.flank for limit in limits],
        lowest=by_set.min().to_numpy(),
        highest=by_set.max().to_numpy(),
    )


def _sources(derived: pd.DataFrame, readings: pd.DataFrame) -> Array:
    """The positions of the readings from which these rows were worked out."""
    wanted = derived[_OF_A_ROW].astype(dict.fromkeys(_TEXTS, "str"))
    wanted = wanted.assign(
        derived=np.arange(len(wanted)),
        characteristic=wanted.characteristic.map(_source_keys),
        section=wanted.section.str.split("…"),  # a twist is named for its two ends
    )
    wanted = wanted.explode("characteristic").explode("section")
    near = readings[_OF_A_ROW].assign(row=np.arange(len(readings)))
    near = near[near.gear.isin(wanted.gear)].astype(dict.fromkeys(_TEXTS, "str"))
    pairs = wanted.merge(near, on=["gear", "upload", *_TEXTS], suffixes=("", "_2"))
    # A row with no tooth is one figure for all the teeth of its run.
    pairs = pairs[(pairs.tooth == pairs.tooth_2) | (pairs.tooth == 0)]
    pairs = pairs.assign(
        time_apart=(pairs.measured_at - pairs.measured_at_2).abs(),
        lines_apart=(pairs.line - pairs.line_2).abs(),
    )
    pairs = pairs[(pairs.tooth > 0) | (pairs.measured_at == pairs.measured_at_2)]
    nearest_first = pairs.sort_values(["time_apart", "lines_apart"], kind="stable")
    return nearest_first.drop_duplicates(["derived", *_TEXTS, "tooth_2"]).row.to_numpy()


def _source_keys(key: str) -> list[str]:
    """What a derived characteristic follows from. For a K-chart, all the results of its trace."""
    source = DERIVED[key].source
    if DERIVED[key].statistic != "band":
        return [source]
    return [each for each in CHARACTERISTICS if each.startswith(source) and each not in DERIVED]
