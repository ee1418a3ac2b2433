"""Every set as a check, now that it is known which of them count."""

import pandas as pd

from acceptance.judging.grouping.grouped import Grouped
from acceptance.judging.history.fates import Fate
from acceptance.judging.history.following import History
from schemas.columns import Mask

# The columns of the table of sets that a table of checks does not have.
OF_A_SET_ONLY = ["fate", "attempt", "rests_on_arrival", "is_reworked", "place"]


def finish_checks(grouped: Grouped, history: History, is_reworked: Mask) -> pd.DataFrame:
    """Apply the rules that look across the counting sets, and give a table with one row a set."""
    order, outcome = history
    counts = outcome.fate == Fate.COUNTS
    grouped.measured.pool_flanks(counts, outcome.is_uncovered)
    grouped.measured.excuse_further_sections(counts)
    of_history = {
        "measured_at": order.ends.counted.view("datetime64[us]"),
        "remeasured": outcome.attempts > 1,
        "attempts": outcome.attempts,
        "uncleared": outcome.uncleared,
        "has_failed": outcome.has_failed,
        "settled": outcome.is_settled,
        "fate": outcome.fate,
        "attempt": outcome.attempt,
        "rests_on_arrival": outcome.rests_on_arrival,
        "is_reworked": is_reworked,
        "place": order.place,
    }
    return pd.DataFrame(grouped.measured.columns() | of_history, copy=False)
