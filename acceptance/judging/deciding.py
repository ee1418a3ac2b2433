"""From the checks that count to each gear's verdict, and what it still lacks."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from acceptance.judging.terms import Terms
from acceptance.parts.limits import Limit, requirements_to_json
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

    `lapsed` are the sets that would be checks, had they not lapsed. They decide nothing, but a
    failure that they cleared still counts for the lot.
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

    missing = _missing(checks, limits, limit_owners, terms)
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
    checks: pd.DataFrame, limits: Sequence[Limit], limit_owners: Array, terms: Terms
) -> pd.Categorical:
    """Each gear's unmet requirements, as JSON.

    Gears measured alike lack the same things, so each pattern of checks is looked at once.
    """
    held_to = terms.held_to
    first_limit = np.searchsorted(limit_owners, np.arange(len(terms.specifications)))
    place_in_part = np.arange(len(limits)) - first_limit[limit_owners]
    is_checked = np.zeros((len(held_to), 64 * (place_in_part.max(initial=0) // 64 + 1)), bool)
    is_checked[checks.gear.to_numpy(), place_in_part[checks.limit.to_numpy()]] = True
    words = np.packbits(is_checked, axis=1).view(np.int64)
    pattern, first_gears = number_groups(held_to, *words.T)

    texts = []
    for gear in first_gears:
        positions = first_limit[held_to[gear]] + np.flatnonzero(is_checked[gear])
        checked = [limits[position] for position in positions]
        texts.append(requirements_to_json(terms.specifications[held_to[gear]].missing((), checked)))
    return categorical(pattern, texts)
