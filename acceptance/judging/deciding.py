"""From the checks that count to each gear's verdict, and what it still lacks."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from acceptance.judging.terms import Terms
from acceptance.parts.limits import Limit, Requirement, requirements_to_json
from acceptance.verdicts.outcomes import (
    ACCEPTED,
    FAIL,
    INCOMPLETE,
    REJECTED,
    VERDICTS,
    has_result,
)
from schemas.columns import Array, categorical, number_groups

_NO_TIME = np.iinfo(np.int64).min


def decide(
    gears: pd.DataFrame,
    checks: pd.DataFrame,
    lapsed: pd.DataFrame,
    limits: Sequence[Limit],
    limit_owners: Array,
    terms: Terms,
) -> pd.DataFrame:
    """Give each gear its verdict.

    `lapsed` are the sets that would be checks, had they not lapsed. They must be measured
    again, and a failure that they cleared still counts for the lot.
    """
    gear = checks.gear.to_numpy()
    reason = checks.reason.to_numpy()
    decides = np.array([limit.decides for limit in limits], bool)[checks.limit.to_numpy()]

    def gears_with(condition: Array) -> Array:
        return np.bincount(gear[condition], minlength=len(gears)) > 0

    def in_the_history(column: str) -> Array:
        found = gears_with(checks[column].to_numpy())
        found[lapsed.gear.to_numpy()[lapsed[column].to_numpy()]] = True
        return found

    missing = _missing(checks, lapsed, limits, limit_owners, terms)
    is_rejected = gears_with(decides & has_result(reason, FAIL))
    is_unfinished = gears_with(decides & has_result(reason, INCOMPLETE)) | (missing != "[]")
    verdict = np.select(
        [is_rejected, is_unfinished],
        [VERDICTS.index(REJECTED), VERDICTS.index(INCOMPLETE)],
        VERDICTS.index(ACCEPTED),
    )

    measured_at = np.full(len(gears), _NO_TIME)
    np.maximum.at(measured_at, gear, checks.measured_at.to_numpy().view(np.int64))
    revisions = np.array([each.revision or 0 for each in terms.specifications], np.int32)
    editions = np.array([each.edition for each in terms.specifications], np.int8)
    return gears.drop(columns="held_to").assign(
        verdict=categorical(verdict.astype(np.int8), VERDICTS),
        missing=missing,
        remeasured=in_the_history("remeasured"),
        measured_at=measured_at.view("datetime64[us]"),
        revision=revisions[terms.held_to],
        edition=editions[terms.held_to],
        has_failed=in_the_history("has_failed"),
    )


def _missing(
    checks: pd.DataFrame,
    lapsed: pd.DataFrame,
    limits: Sequence[Limit],
    limit_owners: Array,
    terms: Terms,
) -> pd.Categorical:
    """Each gear's unmet requirements, as JSON.

    Gears measured alike lack the same things, so each pattern of checks is looked at once.
    """
    held_to = terms.held_to
    first_limit = np.searchsorted(limit_owners, np.arange(len(terms.specifications)))
    place_in_part = np.arange(len(limits)) - first_limit[limit_owners]
    width = 64 * (place_in_part.max(initial=0) // 64 + 1)

    def marked(sets: pd.DataFrame) -> Array:
        """A row for each gear, and a column for each of its part's limits."""
        marks = np.zeros((len(held_to), width), bool)
        marks[sets.gear.to_numpy(), place_in_part[sets.limit.to_numpy()]] = True
        return marks

    is_checked = marked(checks)
    has_lapsed = marked(lapsed)
    words = [np.packbits(marks, axis=1).view(np.int64).T for marks in (is_checked, has_lapsed)]
    pattern, first_gears = number_groups(held_to, *np.concatenate(words))

    texts = []
    for gear in first_gears:
        first = first_limit[held_to[gear]]
        checked = [limits[first + place] for place in np.flatnonzero(is_checked[gear])]
        stale = [limits[first + place] for place in np.flatnonzero(has_lapsed[gear])]
        unmet = terms.specifications[held_to[gear]].missing((), checked)
        texts.append(requirements_to_json([*unmet, *_to_measure_again(stale, checked, unmet)]))
    return categorical(pattern, texts)


def _to_measure_again(
    lapsed: Sequence[Limit], checked: Sequence[Limit], unmet: Sequence[Requirement]
) -> Iterator[Requirement]:
    """A deciding pass that has lapsed is due again, even if the part does not require it."""
    measured = {(name, x.flank) for x in checked for name in (x.characteristic, x.name)}
    for limit in lapsed:
        is_asked_for = any(
            limit.name in each.alternatives[0] and each.flank in ("", limit.flank) for each in unmet
        )
        if limit.decides and not is_asked_for and (limit.name, limit.flank) not in measured:
            yield Requirement(((limit.name,),), limit.flank)
