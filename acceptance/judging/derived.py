"""Readings that follow from others: the teeth again for a mean or a variation, twist, K-charts."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from acceptance.judging.clock import moments_of
from acceptance.judging.sets import number_runs
from acceptance.judging.terms import Terms
from acceptance.judging.trail import Trail
from acceptance.traces.bands import best_place
from acceptance.traces.trace import DECIMALS, Trace
from schemas.characteristics import BLANK, DERIVED, Characteristic
from schemas.columns import Array, categorical, constant, is_text, sort_key
from schemas.units import MICROMETRE, to_scaled

_OF_TEETH = {key for key, each in DERIVED.items() if each.statistic != "band"}
_A_SET = ["gear", "upload", "flank", "section"]
_A_TOOTH = ["gear", "upload", "flank", "tooth", "run"]
_OF_AN_END = ["section", "height", "value", "measured_at"]
# Where a file does not say how far apart its sections lie: bottom and top, root and tip.
_BY_LETTER = {"u": -1e9, "o": 1e9, "f": -1e9, "k": 1e9}


def derived_readings(readings: pd.DataFrame, terms: Terms) -> Iterator[pd.DataFrame]:
    """Give the readings of each mean, variation and twist that a part limits.

    Each keeps its teeth, so a failure is cleared only on those.
    """
    limited = [_OF_TEETH & each.definition.limits.keys() for each in terms.specifications]
    gear = readings.gear.to_numpy()
    for key in sorted(set().union(*limited)):
        known = DERIVED[key]
        is_limited = (
            np.array([key in keys for keys in limited])[terms.held_to] & terms.derives_readings
        )
        is_source = is_text(readings.characteristic, known.source) & (readings.tooth.to_numpy() > 0)
        is_source &= is_limited[gear]
        if known.statistic == "twist":
            runs = _runs_of(readings, terms)[is_source]
            rows = _twists(readings[is_source], runs, terms)
        else:
            rows = _for_statistic(readings[is_source], readings, known)
        if known.statistic == "variation" and rows.duplicated([*_A_SET, "tooth"]).any():
            rows = _with_widest_values(rows, readings, terms)
        yield rows.assign(characteristic=constant(key, len(rows)))


def band_readings(readings: pd.DataFrame, terms: Terms, trail: Trail) -> Iterator[pd.DataFrame]:
    """How far each trace leaves its K-chart. One that is too short to show it is a blank."""
    specifications = terms.specifications
    if not (trail.traces and any(each.definition.k_chart for each in specifications)):
        return
    keys = pd.MultiIndex.from_frame(readings[["upload", "line"]])
    found: list[tuple[int, Trace, str, float]] = []
    for row in np.flatnonzero(keys.isin(list(trail.traces)) & ~keys.duplicated()).tolist():
        part = specifications[terms.held_to[readings.gear.iloc[row]]].definition
        for trace in trail.traces[keys[row]]:
            if band := part.band(trace.kind, trace.flank):
                beyond, _, is_whole = best_place(band, trace)
                prefix = "" if is_whole or round(beyond, DECIMALS) > 0 else BLANK
                found.append((row, trace, f"{prefix}{trace.kind}_band", beyond))
    if found:
        rows, traces, names, amounts = zip(*found, strict=True)
        at = np.arange(len(rows))
        yield readings.iloc[list(rows)].assign(
            characteristic=categorical(at, names),
            flank=categorical(at, [each.flank for each in traces]),
            section=categorical(at, [each.section for each in traces]),
            tooth=np.array([each.tooth for each in traces], np.int16),
            unit=constant(MICROMETRE, len(rows)),
            value=np.array([to_scaled(round(each, DECIMALS)) for each in amounts], np.int64),
        )


def _for_statistic(teeth: pd.DataFrame, every: pd.DataFrame, known: Characteristic) -> pd.DataFrame:
    """Not of a further trace on one tooth. Beside a given figure, the teeth's own."""
    count = teeth.groupby(_A_SET, observed=True).tooth.transform("nunique")
    most = count.groupby([teeth[name] for name in _A_SET[:-1]], observed=True).transform("max")
    teeth = teeth[(count > 1) | (most == 1) | (teeth.section == "")]
    given = every[is_text(every.characteristic, known.key)]
    is_given = pd.MultiIndex.from_frame(teeth[_A_SET]).isin(pd.MultiIndex.from_frame(given[_A_SET]))
    if not is_given.any():
        return teeth
    runs = teeth[is_given].groupby([*_A_SET, "measured_at"], observed=True).value
    is_mean = known.statistic == "mean"
    figure = runs.transform("mean") if is_mean else runs.transform("max") - runs.transform("min")
    figures = teeth[is_given].assign(value=figure.round().astype(np.int64), tooth=np.int16(0))
    return pd.concat([teeth[~is_given], figures[runs.cumcount() == 2]])  # one, of three or more


def _with_widest_values(rows: pd.DataFrame, every: pd.DataFrame, terms: Terms) -> pd.DataFrame:
    """Give a tooth that was read twice in a run the value that lies farthest from another tooth.

    For a variation that is the worse one, though it may be the smaller.
    """
    a_run = [*_A_SET, "run"]
    runs = pd.Series(_runs_of(every, terms), every.index)
    teeth = rows.assign(run=runs[rows.index].to_numpy(), row=np.arange(len(rows)))
    teeth = teeth.loc[terms.widens_variations[rows.gear.to_numpy()] & (rows.tooth.to_numpy() > 0)]
    twice = teeth[teeth.duplicated([*a_run, "tooth"], keep=False)]
    pairs = twice.merge(teeth[[*a_run, "tooth", "value"]], on=a_run, suffixes=("", "_other"))
    pairs = pairs[pairs.tooth != pairs.tooth_other]
    pairs = pairs.assign(distance=(pairs.value - pairs.value_other).abs())
    by_tooth = pairs.sort_values(["distance", "value"]).groupby([*a_run, "tooth"], observed=True)
    values = rows.value.to_numpy().copy()
    values[pairs.row] = by_tooth.value.transform("last")[pairs.index]
    return rows.assign(value=values)


def _runs_of(readings: pd.DataFrame, terms: Terms) -> Array:
    """The number of each reading's run."""
    gear = readings.gear.to_numpy()
    moments = moments_of(readings, Trail(), None)
    time = moments.comparable(moments.stated, sort_key(gear, moments.upload))
    return number_runs(gear, moments.upload, time, terms.pause.take)


def _twists(slopes: pd.DataFrame, runs: Array, terms: Terms) -> pd.DataFrame:
    """The slope at a tooth's highest section less that at its lowest, named for both.

    Both come from one run. Where a tooth was read twice in it, each pair is given.
    """
    heights = slopes.section.astype("str").map(lambda section: _BY_LETTER.get(section, section))
    placed = slopes.assign(height=pd.to_numeric(heights, "coerce"), run=runs)
    placed = placed.dropna(subset="height").sort_values(["measured_at", "line"])
    # The second edition paired a file's n-th values of the two sections, whatever their runs.
    nth_value = placed.groupby([*_A_SET, "tooth"], observed=True).cumcount()
    is_by_run = terms.pairs_twists_by_run[placed.gear.to_numpy()]
    placed["run"] = np.where(is_by_run, placed.run, nth_value)

    heights_of_tooth = placed.groupby(_A_TOOTH, observed=True).height
    lowest = placed[placed.height == heights_of_tooth.transform("min")]
    highest = placed[placed.height == heights_of_tooth.transform("max")]
    highest = highest.sort_values("height", kind="stable")
    both = highest.merge(lowest[[*_A_TOOTH, *_OF_AN_END]], on=_A_TOOTH, suffixes=("", "_low"))
    both = both[both.height > both.height_low]

    spans = [f"{low}…{high}" for low, high in zip(both.section_low, both.section, strict=True)]
    ends_low = terms.pairs_twists_by_run[both.gear.to_numpy()] & (
        both.measured_at_low > both.measured_at
    )
    twists = both.assign(
        value=both.value - both.value_low,
        section=categorical(np.arange(len(both)), spans),
        measured_at=both.measured_at.mask(ends_low, both.measured_at_low),
    )
    return twists[slopes.columns]
