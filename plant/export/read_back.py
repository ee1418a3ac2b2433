"""The readings of an export, marked so that reading it again improves no verdict.

An export merges uploads, and knows nothing of arrival, rework or settling. So it is judged here as
it would be read again. Where a gear would gain by that, readings are marked to be left out.
"""

from collections.abc import Iterator
from datetime import datetime

import numpy as np
import pandas as pd

from acceptance.judging import evidence
from acceptance.judging.conversion import undrawn_blanks
from acceptance.judging.history import Fate
from acceptance.judging.judge import Judgement, judge
from acceptance.judging.trail import Arrival, Trail
from acceptance.parts.limits import requirements_from_json
from acceptance.verdicts.outcomes import FAIL, INCOMPLETE
from ingest.validation.superseded import LEFT_OUT, out_of_place
from schemas.characteristics import BLANK, DERIVED, split_section
from schemas.columns import Array, concatenate, per_text
from schemas.frames.readings import GEAR_KEY
from schemas.spelling import feature_key
from schemas.times import AHEAD, DATE_ONLY, NO_OFFSET

_BANDS = {key for key, each in DERIVED.items() if each.statistic == "band"}


def exported_readings(judgement: Judgement, time_unit: str) -> pd.DataFrame:
    """Every reading and each failure of a K-chart, with `superseded` and `left_out`.

    `time_unit` is the finest that the file keeps, such as "s".
    """
    export = _Export(judgement, time_unit)
    gainers = export.gainers(np.flatnonzero(judgement.verdicts.severity > 0), by_failures=True)
    for left_out, by_failures in export.remedies():
        if not len(gainers):
            break
        export.leave_out(left_out, gainers)
        gainers = export.gainers(gainers, by_failures)
    rows = export.rows.assign(**{LEFT_OUT: export.left_out})
    return rows[~undrawn_blanks(rows, judgement.held_to, judgement.specifications)]


class _Export:
    def __init__(self, judgement: Judgement, time_unit: str) -> None:
        self.judgement = judgement
        self.time_unit = time_unit
        # Traces are not exported, so how far they leave their K-charts must be.
        failing = evidence.rows_of_sets(judgement, evidence.sets_with(judgement, FAIL))
        derived = judgement.in_sets.iloc[failing[failing >= len(judgement.origins)]]
        is_beyond = derived.characteristic.isin(_BANDS) & (derived.value > 0)
        self.band_rows = derived.index[is_beyond].to_numpy()
        bands = judgement.in_sets.iloc[self.band_rows].assign(superseded=False)
        readings = judgement.readings.assign(superseded=~evidence.relied_on(judgement))
        self.rows = concatenate([readings, bands])
        self.left_out = np.zeros(len(self.rows), bool)

    def leave_out(self, left_out: Array, gears: Array) -> None:
        is_theirs = self.rows.gear.isin(gears).to_numpy()
        self.left_out[is_theirs] = left_out[is_theirs]

    def gainers(self, gears: Array, by_failures: bool) -> Array:
        """Those of `gears` that would read back with a better verdict, or with a failure less."""
        if not len(gears):
            return gears
        gains = np.zeros(len(gears), bool)
        for again in self._judged_again(gears):
            gains |= again.verdicts.severity < self.judgement.verdicts.severity[gears]
            if by_failures:
                kept = {(gears[gear], *place) for gear, *place in _failures(again)}
                gains |= np.isin(gears, [gear for gear, *_ in _failures(self.judgement) - kept])
        return gears[gains]

    def remedies(self) -> Iterator[tuple[Array, bool]]:
        """Rows to leave out, the fewest first; and whether each failure must still be kept."""
        table = self.judgement.set_table
        unfinished = evidence.sets_with(self.judgement, INCOMPLETE)
        failed = evidence.sets_with(self.judgement, FAIL)
        counting = failed & (table.fate == Fate.COUNTS).to_numpy()
        yield self._rivals_of(failed | unfinished), True
        yield self._rivals_of(counting | unfinished), False
        is_rejected = table.gear.isin(table.gear[failed]).to_numpy()
        deciding = np.flatnonzero(np.where(is_rejected, counting, unfinished))
        firsts = deciding[~table.gear.iloc[deciding].duplicated()]
        is_first = np.isin(np.arange(len(table)), firsts)
        rivals = self._rivals_of(is_first)
        yield rivals, False
        # A spread may span two runs of the other flank. Cut to one tooth, neither covers the other.
        behind = self.judgement.readings[evidence.readings_behind(self.judgement, is_first)]
        yield rivals | self._beside_extreme(behind, highest=True), False
        yield rivals | self._beside_extreme(behind, highest=False), False
        yield self._of_families(self._missing()), False
        yield np.ones(len(self.rows), bool), False

    def _judged_again(self, gears: Array) -> Iterator[Judgement]:
        """The gears as one upload would leave them, for each way to take its times."""
        rows = self.rows[self.rows.gear.isin(gears) & ~self.left_out]
        rows = rows.assign(
            gear=pd.Index(gears).get_indexer(pd.Index(rows.gear)).astype(np.int32),
            measured_at=rows.measured_at.dt.floor(self.time_unit),
            upload=np.int32(1),
            line=np.arange(len(rows), dtype=np.int32),
            utc_offset=np.int16(NO_OFFSET),
        )
        rows = rows[~out_of_place(rows, rows.superseded.to_numpy())].reset_index(drop=True)
        named = self.judgement.verdicts.gear_table[list(GEAR_KEY)]
        named = named.assign(held_to=self.judgement.held_to).iloc[gears].reset_index(drop=True)
        rows = rows.drop(columns="superseded")
        now = datetime.now()
        trail = Trail({1: Arrival(now, 1, len(rows), "")})
        for timing in _possible_timings(rows.measured_at, now):
            yield judge(named, rows.assign(timing=timing), self.judgement.specifications, trail)

    def _rivals_of(self, chosen: Array) -> Array:
        """The rows that could clear, join or fill the `chosen` sets: all others of their kind."""
        judgement = self.judgement
        sets = judgement.set_table[chosen]
        names = (judgement.verdicts.limits[at].characteristic for at in sets.limit)
        families = set(zip(sets.gear, map(_family, names), strict=True))
        is_chosen_band = np.isin(self.band_rows, evidence.rows_of_sets(judgement, chosen))
        behind = np.concatenate([evidence.readings_behind(judgement, chosen), is_chosen_band])
        return self._of_families(families) & ~behind

    def _beside_extreme(self, readings: pd.DataFrame, highest: bool) -> Array:
        """Of `readings`, the others of the flank and upload that hold each gear's extreme."""
        extremes = readings.sort_values("value", ascending=not highest).drop_duplicates("gear")
        run = ["gear", "upload", "flank"]
        runs = pd.MultiIndex.from_frame(extremes[run])
        beside = readings.index[pd.MultiIndex.from_frame(readings[run]).isin(runs)]
        return self.rows.index.isin(beside.difference(extremes.index))

    def _missing(self) -> set[tuple[int, str]]:
        return {
            (gear, _family(split_section(name)[0]))
            for gear, text in enumerate(self.judgement.verdicts.gear_table.missing)
            for requirement in requirements_from_json(text)
            for alternative in requirement.alternatives
            for name in alternative
        }

    def _of_families(self, families: set[tuple[int, str]]) -> Array:
        family = per_text(self.rows.characteristic, _family, object)
        return pd.MultiIndex.from_arrays([self.rows.gear, family]).isin(families)


def _possible_timings(times: pd.Series, now: datetime) -> list[Array]:
    """Midnight may be read as a date alone, and a future time may have passed by then."""
    timings = [np.zeros(len(times), np.int8)]
    for flag, applies in ((DATE_ONLY, times == times.dt.normalize()), (AHEAD, times > now)):
        if applies.any():
            flags = np.where(applies, flag, 0).astype(np.int8)
            timings += [each | flags for each in timings]
    return timings


def _family(name: str) -> str:
    """One name for a characteristic, its placeholder and all that is worked out from it."""
    key = name.removeprefix(BLANK)
    return feature_key(DERIVED[key].source if key in DERIVED else key)


def _failures(judgement: Judgement) -> set[tuple[int, str, str]]:
    """The gear, the name with its section, and the flank of each standing failure."""
    sets = judgement.set_table[evidence.sets_with(judgement, FAIL)]
    limits = [judgement.verdicts.limits[at] for at in sets.limit]
    return {(gear, x.name, x.flank) for gear, x in zip(sets.gear, limits, strict=True)}
