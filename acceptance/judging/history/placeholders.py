"""A value that a machine or a formula left out holds its gear, until a later value fills it."""

import numpy as np
import pandas as pd

from acceptance.judging.grouping.grouped import Grouped
from acceptance.judging.history.fates import NO_EVIDENCE, Fate, Outcome
from acceptance.judging.history.order import Order
from acceptance.judging.terms import Terms
from schemas.columns import Mask, map_text
from schemas.placeholders.columns import of_kind, values_only
from schemas.placeholders.kinds import AWAITED, Kind
from schemas.spelling import feature_key
from schemas.times import MISSING

_A_PLACE = ["gear", "key", "flank", "section", "tooth"]


def filled_placeholders(grouped: Grouped, order: Order, outcome: Outcome, terms: Terms) -> Mask:
    """Whether each reading is a placeholder whose value has come."""
    places = _places(grouped)
    values = values_only(places)
    is_filled = np.zeros(len(grouped.as_stored), bool)

    # One that an overlapping export brings again is no later than it was the first time.
    awaited = places[of_kind(places, *AWAITED)]
    is_repeat = (outcome.fate == Fate.REPEAT) & (order.ends.timing & MISSING == 0)
    is_dropped = is_repeat[awaited.set] & terms.drops_repeated_placeholders[awaited.gear]
    is_filled[awaited.row[is_dropped]] = True

    blanks = places[of_kind(places, Kind.BLANK)]
    pairs = blanks.merge(values, on=_A_PLACE, suffixes=("", "_filling"))
    fills = _fills(pairs, order, outcome, by_the_same_file=True)
    is_filled[pairs.row[fills | ~terms.fills_blanks_in_order[pairs.gear]]] = True

    # A formula's heading may not tell its flank or its tooth, so its own file cannot fill it.
    formulas = places[of_kind(places, Kind.UNCALCULATED)]
    pairs = formulas.merge(values, on=["gear", "key"], suffixes=("", "_filling"))
    fills = _fills(pairs, order, outcome, by_the_same_file=False)
    is_filled[pairs.row[fills & terms.fills_formulas[pairs.gear]]] = True
    return is_filled


def _places(grouped: Grouped) -> pd.DataFrame:
    """Tabulate each reading's place on its gear, with its `kind`, its `row` and its `set`."""
    readings = grouped.as_stored.iloc[grouped.sets.rows]
    return readings[["gear", "flank", "section", "tooth", "kind"]].assign(
        key=map_text(readings.characteristic, feature_key),
        row=grouped.sets.rows,
        set=grouped.sets.set_of_rows(),
    )


def _fills(pairs: pd.DataFrame, order: Order, outcome: Outcome, by_the_same_file: bool) -> Mask:
    """For each pair of a placeholder and a value at its place, whether the value fills it."""
    placeholder = pairs.set.to_numpy()
    value = pairs.set_filling.to_numpy()
    is_evidence = ~np.isin(outcome.fate[value], NO_EVIDENCE)
    is_later = is_evidence & order.compare(value, placeholder).is_later
    # A run's traces, or its workbook saved again, may bring what its first file lacked.
    is_of_the_run = order.are_one_run(value, placeholder)
    is_chosen = outcome.chosen_by[value] > order.upload[placeholder]
    fills: Mask = is_later | is_of_the_run | is_chosen
    if not by_the_same_file:
        fills &= order.upload[value] != order.upload[placeholder]
    return fills
