"""Readings that follow from others: the teeth again for a mean or a variation, twist, K-charts."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from acceptance.judging.measured_sets import MeasuredSets
from acceptance.judging.trail import Trail
from acceptance.parts import editions
from acceptance.parts.specification import Specification
from acceptance.traces.bands import best_place
from acceptance.traces.trace import DECIMALS, Trace
from acceptance.verdicts.outcomes import passes
from schemas.characteristics import BLANK, DERIVED, Characteristic
from schemas.columns import Array, categorical, constant, is_text
from schemas.units import MICROMETRE, to_scaled

_OF_TEETH = {key for key, each in DERIVED.items() if each.statistic != "band"}
_A_SET = ["gear", "upload", "flank", "section"]
_A_TOOTH = ["gear", "upload", "flank", "tooth", "turn"]
# Where a file does not say how far apart its sections lie: bottom and top, root and tip.
_BY_LETTER = {"u": -1e9, "o": 1e9, "f": -1e9, "k": 1e9}


def derived_readings(
    readings: pd.DataFrame, held_to: Array, specifications: Sequence[Specification]
) -> Iterator[pd.DataFrame]:
    """Only what a part limits. Each keeps its teeth, so a failure is cleared only on those."""
    owners: dict[str, set[int]] = {}
    for at, each in enumerate(specifications):
        if each.edition > editions.FIRST:
            for key in _OF_TEETH & each.definition.limits.keys():
                owners.setdefault(key, set()).add(at)
    for key, own in sorted(owners.items()):
        known = DERIVED[key]
        is_own = np.isin(held_to[readings.gear.to_numpy()], list(own))
        teeth = readings[
            is_own & is_text(readings.characteristic, known.source) & (readings.tooth > 0)
        ]
        rows = (
            _twists(teeth) if known.statistic == "twist" else _for_statistic(teeth, readings, known)
        )
        yield rows.assign(characteristic=constant(key, len(rows)))


def band_readings(
    readings: pd.DataFrame, held_to: Array, specifications: Sequence[Specification], trail: Trail
) -> Iterator[pd.DataFrame]:
    """How far each trace leaves its K-chart. One that is too short to show it is a blank."""
    if not (trail.traces and any(each.definition.k_chart for each in specifications)):
        return
    keys = pd.MultiIndex.from_frame(readings[["upload", "line"]])
    found: list[tuple[int, Trace, str, float]] = []
    for row in np.flatnonzero(keys.isin(list(trail.traces)) & ~keys.duplicated()).tolist():
        part = specifications[held_to[readings.gear.iloc[row]]].definition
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


def outdated_twists(measured: MeasuredSets, upload: Array, counts: Array) -> list[int]:
    """The passing sets of a twist, one of whose two sections has since been measured alone."""
    limits, found = measured.limits, []
    for at, twist in enumerate(limits):
        if (known := DERIVED.get(twist.characteristic)) and known.statistic == "twist":
            ends = [(known.source, twist.flank, each) for each in twist.section.split("…")]
            own = [
                n for n, x in enumerate(limits) if (x.characteristic, x.flank, x.section) in ends
            ]
            is_end = counts & np.isin(measured.limit, own)
            newest = np.zeros(measured.gear.max() + 1, upload.dtype)
            np.maximum.at(newest, measured.gear[is_end], upload[is_end])
            is_good = counts & (measured.limit == at) & passes(measured.reason)
            found += np.flatnonzero(is_good & (upload < newest[measured.gear])).tolist()
    return found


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


def _twists(teeth: pd.DataFrame) -> pd.DataFrame:
    """The slope at a tooth's highest section less that at its lowest, named for both."""
    height = pd.to_numeric(
        teeth.section.astype("str").map(lambda x: _BY_LETTER.get(x, x)), "coerce"
    )
    teeth = teeth.assign(height=height).dropna(subset="height").sort_values(["measured_at", "line"])
    teeth["turn"] = teeth.groupby([*_A_SET, "tooth"], observed=True).cumcount()
    in_order = teeth.sort_values("height", kind="stable")
    low, high = (in_order.drop_duplicates(_A_TOOTH, keep=end) for end in ("first", "last"))
    both = high.merge(low[[*_A_TOOTH, "section", "value"]], on=_A_TOOTH, suffixes=("", "_low"))
    both = both[both.section.astype("str") != both.section_low.astype("str")]
    spans = [f"{low}…{high}" for low, high in zip(both.section_low, both.section, strict=True)]
    twists = both.assign(
        value=both.value - both.value_low, section=categorical(np.arange(len(both)), spans)
    )
    return twists[teeth.columns.drop(["height", "turn"])]
