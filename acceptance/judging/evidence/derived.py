"""Readings that follow from others: the teeth again for a mean or a variation, twist, K-charts."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from acceptance.judging.clock import moments_of
from acceptance.judging.grouping.sets import number_runs
from acceptance.judging.terms import Terms
from acceptance.judging.trail import Trail
from acceptance.traces.bands import best_place
from acceptance.traces.trace import DECIMALS, Trace
from schemas.characteristics import DERIVED, Characteristic
from schemas.columns import Array, categorical, constant, is_text, sort_key
from schemas.frames.readings import Readings
from schemas.placeholders.columns import value_keys
from schemas.placeholders.kinds import Kind
from schemas.units import MICROMETRE, to_scaled

_OF_TEETH = {key for key, known in DERIVED.items() if known.statistic != "band"}
_A_FLANK = ["gear", "upload", "flank"]
_A_SET = [*_A_FLANK, "section"]
_A_TOOTH = [*_A_FLANK, "tooth", "run"]
_OF_AN_END = ["section", "height", "value", "measured_at"]
# Where a file does not say how far apart its sections lie: bottom and top, root and tip.
_HEIGHT_BY_LETTER = {"u": -1e9, "o": 1e9, "f": -1e9, "k": 1e9}


class _BandResult(NamedTuple):
    """How one trace lies to its K-chart."""

    row: int  # of a reading that came of the trace
    trace: Trace
    beyond: float  # in µm, by which it leaves the chart
    is_blank: bool  # it is too short to show that it stays inside


def derived_readings(readings: Readings, terms: Terms) -> Iterator[Readings]:
    """Give the readings of each mean, variation and twist that a part limits.

    Each keeps its teeth, so a failure is cleared only on those.
    """
    limited = [_OF_TEETH & part.definition.limits.keys() for part in terms.specifications]
    gear = readings.gear.to_numpy()
    for key in sorted(set().union(*limited)):
        known = DERIVED[key]
        is_limited = np.array([key in keys for keys in limited])[terms.held_to]
        is_limited &= terms.derives_readings
        is_source = is_text(value_keys(readings), known.source)
        is_source &= (readings.tooth.to_numpy() > 0) & is_limited[gear]
        if known.statistic == "twist":
            runs = _runs_of(readings, terms)[is_source]
            rows = _twists(readings[is_source], runs, terms)
        else:
            rows = _for_statistic(readings[is_source], readings, known)
        if known.statistic == "variation" and rows.duplicated([*_A_SET, "tooth"]).any():
            rows = _with_widest_values(rows, readings, terms)
        yield rows.assign(characteristic=constant(key, len(rows)))


def band_readings(readings: Readings, terms: Terms, trail: Trail) -> Iterator[Readings]:
    """Give a reading of how far each trace leaves its K-chart; a blank, if it cannot show that."""
    if not (trail.traces and any(part.definition.k_chart for part in terms.specifications)):
        return
    results = list(_band_results(readings, terms, trail))
    if not results:
        return
    traces = [result.trace for result in results]
    kinds = [Kind.BLANK if result.is_blank else Kind.VALUE for result in results]
    amounts = [to_scaled(round(result.beyond, DECIMALS)) for result in results]
    row_for_row = np.arange(len(results))
    yield readings.iloc[[result.row for result in results]].assign(
        characteristic=categorical(row_for_row, [f"{trace.kind}_band" for trace in traces]),
        kind=np.array(kinds, np.int8),
        cell=constant("", len(results)),
        flank=categorical(row_for_row, [trace.flank for trace in traces]),
        section=categorical(row_for_row, [trace.section for trace in traces]),
        tooth=np.array([trace.tooth for trace in traces], np.int16),
        unit=constant(MICROMETRE, len(results)),
        value=np.array(amounts, np.int64),
    )


def _band_results(readings: Readings, terms: Terms, trail: Trail) -> Iterator[_BandResult]:
    lines = pd.MultiIndex.from_frame(readings[["upload", "line"]])
    rows = np.flatnonzero(lines.isin(list(trail.traces)) & ~lines.duplicated())
    gear = readings.gear.to_numpy()
    for row, line in zip(rows.tolist(), lines[rows], strict=True):
        part = terms.specifications[terms.held_to[gear[row]]].definition
        for trace in trail.traces[line]:
            if band := part.band(trace.kind, trace.flank):
                beyond, _, is_whole = best_place(band, trace)
                leaves_it = round(beyond, DECIMALS) > 0
                yield _BandResult(row, trace, beyond, is_blank=not (is_whole or leaves_it))


def _for_statistic(teeth: Readings, every: Readings, known: Characteristic) -> Readings:
    """Pick the teeth from which a mean or a variation is to be taken.

    Where the file gives that figure too, the teeth's own figure stands beside it instead.
    """
    teeth = _without_further_traces(teeth)
    printed = every[is_text(value_keys(every), known.key)]
    printed_sets = pd.MultiIndex.from_frame(printed[_A_SET])
    is_printed = pd.MultiIndex.from_frame(teeth[_A_SET]).isin(printed_sets)
    if not is_printed.any():
        return teeth
    runs = teeth[is_printed].groupby([*_A_SET, "measured_at"], observed=True).value
    if known.statistic == "mean":
        figure = runs.transform("mean")
    else:
        figure = runs.transform("max") - runs.transform("min")
    figures = teeth[is_printed].assign(value=figure.round().astype(np.int64), tooth=np.int16(0))
    is_third_tooth = runs.cumcount() == 2  # one row for each run of three teeth or more
    return pd.concat([teeth[~is_printed], figures[is_third_tooth]])


def _without_further_traces(teeth: Readings) -> Readings:
    """Drop a section that has only one tooth, where another section of the flank has several."""
    count = teeth.groupby(_A_SET, observed=True).tooth.transform("nunique")
    most = count.groupby([teeth[name] for name in _A_FLANK], observed=True).transform("max")
    return teeth[(count > 1) | (most == 1) | (teeth.section == "")]


def _with_widest_values(rows: Readings, every: Readings, terms: Terms) -> Readings:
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


def _runs_of(readings: Readings, terms: Terms) -> Array:
    """Give the number of each reading's run."""
    gear = readings.gear.to_numpy()
    moments = moments_of(readings, Trail(), at_face_value=None)
    time = moments.comparable(moments.stated, sort_key(gear, moments.upload))
    return number_runs(gear, moments.upload, time, terms.pause)


def _twists(slopes: Readings, runs: Array, terms: Terms) -> Readings:
    """Take the slope at a tooth's highest section less that at its lowest, named for both.

    Both come from one run. Where a tooth was read twice in it, each pair is given.
    """
    heights = slopes.section.astype("str").map(
        lambda section: _HEIGHT_BY_LETTER.get(section, section)
    )
    placed = slopes.assign(height=pd.to_numeric(heights, "coerce"), run=runs)
    placed = placed.dropna(subset="height").sort_values(["measured_at", "line"])
    # Older rules pair a file's n-th values of the two sections, whatever their runs.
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
    is_low_later = both.measured_at_low > both.measured_at
    ends_low = is_low_later & terms.pairs_twists_by_run[both.gear.to_numpy()]
    twists = both.assign(
        value=both.value - both.value_low,
        section=categorical(np.arange(len(both)), spans),
        measured_at=both.measured_at.mask(ends_low, both.measured_at_low),
    )
    return twists[slopes.columns]
