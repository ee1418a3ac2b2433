"""From readings to each gear's checks and verdict."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from acceptance.judging.blanks import filled_blanks
from acceptance.judging.clock import Moments, moments_of
from acceptance.judging.conversion import convert, missing_teeth, undrawn_blanks
from acceptance.judging.derived import band_readings, derived_readings, outdated_twists
from acceptance.judging.features import match_features
from acceptance.judging.history import Facts, Fate, Outcome, follow
from acceptance.judging.limits_of import find_limits
from acceptance.judging.measured_sets import MeasuredSets
from acceptance.judging.recomputed import as_first_arrived, printed_too
from acceptance.judging.sets import Sets, split_into_sets, worse_of_each_tooth
from acceptance.judging.trail import Trail
from acceptance.parts import editions
from acceptance.parts.limits import Limit, requirements_to_json
from acceptance.parts.specification import Specification
from acceptance.verdicts.gears import Verdicts
from acceptance.verdicts.outcomes import FAIL, INCOMPLETE, VERDICTS, has_result
from schemas.columns import Array, categorical, changes, codes, concatenate, number_groups, sort_key
from schemas.times import SECOND

_NO_TIME = np.iinfo(np.int64).min
_ANY_NUMBER = 2**30
_OF_A_SET_ONLY = ["fate", "attempt"]


@dataclass(frozen=True, eq=False)
class Judgement:
    verdicts: Verdicts
    specifications: Sequence[Specification]
    held_to: Array  # for each gear, the position of its specification
    limit_owners: Array  # for each of the verdicts' limits, the position of its specification
    readings: pd.DataFrame  # in the order given, and converted by each gear's revision
    in_sets: pd.DataFrame  # as `sets` refer to them: those that are judged, then derived ones
    origins: Array  # of the first rows of `in_sets`, their positions in `readings`
    sets: Sets
    set_table: pd.DataFrame  # every set as a check, with its `fate` and its `attempt` number
    judged_rows: Array  # the readings of `sets`, less the better value of a tooth read twice

    @cached_property
    def fates(self) -> Array:
        """For each reading, the `Fate` of its set."""
        fates = np.zeros(len(self.in_sets), np.int8)
        if self.set_table.fate.any():
            fates[self.sets.rows] = np.repeat(self.set_table.fate.to_numpy(), self.sets.sizes)
        return self._as_given(fates, Fate.REPEAT)

    @cached_property
    def counted(self) -> Array:
        """For each reading, whether a check is made from it."""
        counted = np.zeros(len(self.in_sets), bool)
        counted[self.judged_rows] = True
        return self._as_given(counted, False) & (self.fates == Fate.COUNTS)

    def _as_given(self, column: Array, unjudged: int) -> Array:
        given = np.full(len(self.readings), unjudged, column.dtype)
        given[self.origins] = column[: len(self.origins)]
        return given


def judge(
    gears: pd.DataFrame,
    readings: pd.DataFrame,
    specifications: Sequence[Specification],
    trail: Trail | None = None,
) -> Judgement:
    """Judges `gears`: part, batch, serial, and `held_to`, a position in `specifications`.

    `readings` has the columns of `schemas.readings` and `schemas.times`, with `gear` as a
    position in `gears`, and `upload`, which rises with the order of arrival.
    """
    readings = convert(readings, gears.held_to.to_numpy(), specifications, trail or Trail())
    trail, arrived, held_to = trail or Trail(), readings, gears.held_to.to_numpy()
    origins, given, twice = (
        np.arange(len(readings), dtype=np.int32),
        readings,
        printed_too(arrived, trail),
    )
    if twice is not None:
        origins = np.setdiff1d(origins, twice.row)
        given = arrived.iloc[origins].reset_index(drop=True)
    derived = [
        *derived_readings(given, held_to, specifications),
        *band_readings(arrived, held_to, specifications, trail),
        *missing_teeth(given, held_to, specifications),
    ]
    if derived:
        given = concatenate([given, *derived])
    if (is_filled := filled_blanks(given) | undrawn_blanks(given, held_to, specifications)).any():
        origins, given = (
            origins[~is_filled[: len(origins)]],
            given[~is_filled].reset_index(drop=True),
        )
    gear = given.gear.to_numpy()
    readings = match_features(given, held_to[gear], specifications)
    limit, limits, owners = find_limits(readings, held_to[gear], specifications)
    parts = _Parts(specifications, held_to)
    moments = moments_of(
        as_first_arrived(readings, twice),
        trail,
        None if parts.has_history.all() else ~parts.has_history[gear],
    )
    tooth, value = readings.tooth.to_numpy(), readings.value.to_numpy()

    series = sort_key(gear, limit)
    sets = split_into_sets(gear, series, codes(readings.flank), tooth, moments, parts.pause.take)
    judged = worse_of_each_tooth(sets, tooth, value, moments.stated, limit, limits)
    of_set = gear[sets.first]
    measured = MeasuredSets(
        readings, judged, of_set, limit[sets.first], limits, parts.teeth[of_set]
    )

    outcome = _history(given, readings, sets, measured, moments, parts, trail)
    if (explained := trail.explained_rows(given)) is not None:
        outcome.fate[explained[sets.first]] = Fate.EXPLAINED
    stale = outdated_twists(measured, moments.upload[sets.first], outcome.fate == Fate.COUNTS)
    outcome.fate[stale] = Fate.SUPERSEDED
    counts = outcome.fate == Fate.COUNTS
    measured.pool_flanks(counts, outcome.is_uncovered)
    measured.excuse_further_sections(counts)

    history = {
        "measured_at": moments.counted[sets.last].view("datetime64[us]"),
        "remeasured": outcome.attempts > 1,
        "attempts": outcome.attempts,
        "uncleared": outcome.uncleared,
        "has_failed": outcome.has_failed,
        "settled": outcome.is_settled,
        "fate": outcome.fate,
        "attempt": outcome.attempt,
    }
    table = pd.DataFrame(measured.columns() | history, copy=False)
    checks = (table if counts.all() else table[counts].reset_index(drop=True)).drop(
        columns=_OF_A_SET_ONLY
    )
    verdicts = Verdicts(_decide(gears, checks, limits, owners, specifications), checks, limits)
    return Judgement(
        verdicts, specifications, held_to, owners, arrived, given, origins, sets, table, judged.rows
    )


class _Parts:
    """What each gear's definition says of its history; one entry a gear."""

    def __init__(self, specifications: Sequence[Specification], held_to: Array) -> None:
        own = [each.definition for each in specifications]
        has_history = np.array([each.edition > editions.FIRST for each in specifications], bool)
        pause = np.array([each.same_run_seconds * SECOND for each in own], np.int64)
        self.has_history, self.pause = has_history[held_to], (pause * has_history)[held_to]
        self.teeth = np.array([each.teeth or 0 for each in own], np.int16)[held_to]
        self.attempts = np.array([each.attempts or _ANY_NUMBER for each in own], np.int32)[held_to]


def _history(
    given: pd.DataFrame,
    readings: pd.DataFrame,
    sets: Sets,
    measured: MeasuredSets,
    moments: Moments,
    parts: _Parts,
    trail: Trail,
) -> Outcome:
    """Only the series that have several sets are followed: most have one."""
    opens = changes(measured.gear, measured.limit)
    outcome = Outcome.of_lone_sets(len(opens))
    if opens.all():
        return outcome
    own = np.flatnonzero(~(opens & np.append(opens[1:], True)))
    upload, has_history = moments.upload[sets.first], parts.has_history[measured.gear]
    decides = measured.of_limit("decides") & has_history
    # Flanks that were measured together fail together, so that each must be measured again.
    measured.pool_flanks(decides, decides, upload, measured.ordinal_in_upload(upload))
    busy, settling = sets.of(own), trail.settling_events(given)
    facts = Facts(
        series=np.cumsum(opens)[own],
        fails=decides[own] & has_result(measured.reason[own], FAIL),
        is_good=measured.are_good(own),
        values=measured.statistics.count[own],
        log=trail.logs(upload[own]),
        attempts_allowed=parts.attempts[measured.gear[own]],
        settled_by=np.zeros(len(own), np.int64)
        if settling is None
        else np.maximum.reduceat(settling[busy.rows], busy.starts),
        has_history=has_history[own],
        pools_flanks=(decides & measured.of_limit("spread_over_both_flanks"))[own],
    )
    followed = follow(busy, facts, readings.tooth.to_numpy(), readings.value.to_numpy(), moments)
    for name, column in vars(followed).items():
        getattr(outcome, name)[own] = column
    return outcome


def _decide(
    gears: pd.DataFrame,
    checks: pd.DataFrame,
    limits: list[Limit],
    owners: Array,
    specifications: Sequence[Specification],
) -> pd.DataFrame:
    gear, reason, held_to = (
        checks.gear.to_numpy(),
        checks.reason.to_numpy(),
        gears.held_to.to_numpy(),
    )
    decides = np.array([limit.decides for limit in limits], bool)[checks.limit.to_numpy()]

    def gears_with(condition: Array) -> Array:
        return np.bincount(gear[condition], minlength=len(gears)) > 0

    missing = _missing(held_to, checks, limits, owners, specifications)
    unfinished = gears_with(decides & has_result(reason, INCOMPLETE)) | (missing != "[]")
    verdict = np.where(gears_with(decides & has_result(reason, FAIL)), 2, unfinished)
    measured_at = np.full(len(gears), _NO_TIME)
    np.maximum.at(measured_at, gear, checks.measured_at.to_numpy().view(np.int64))
    revisions = np.array([each.revision or 0 for each in specifications], np.int32)
    return gears.drop(columns="held_to").assign(
        verdict=categorical(verdict.astype(np.int8), VERDICTS),
        missing=missing,
        remeasured=gears_with(checks.remeasured.to_numpy()),
        measured_at=measured_at.view("datetime64[us]"),
        revision=revisions[held_to],
        edition=np.array([each.edition for each in specifications], np.int8)[held_to],
        has_failed=gears_with(checks.has_failed.to_numpy()),
    )


def _missing(
    held_to: Array,
    checks: pd.DataFrame,
    limits: list[Limit],
    owners: Array,
    specifications: Sequence[Specification],
) -> pd.Categorical:
    """Gears measured alike lack the same things, so each pattern of checks is looked at once."""
    first_limit = np.searchsorted(owners, np.arange(len(specifications)))
    place = np.arange(len(limits)) - first_limit[owners]
    checked = np.zeros((len(held_to), 64 * (place.max(initial=0) // 64 + 1)), bool)
    checked[checks.gear.to_numpy(), place[checks.limit.to_numpy()]] = True
    words = np.packbits(checked, axis=1).view(np.int64)
    pattern, firsts = number_groups(held_to, *words.T)
    texts = []
    for gear in firsts:
        own = [limits[i] for i in first_limit[held_to[gear]] + np.flatnonzero(checked[gear])]
        texts.append(requirements_to_json(specifications[held_to[gear]].missing((), own)))
    return categorical(pattern, texts)
