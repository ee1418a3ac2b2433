"""A value that a machine or a formula left out holds its gear, until a later value fills it."""

import numpy as np
import pandas as pd

from acceptance.judging.grouping import Grouped
from acceptance.judging.history import Fate, Outcome
from acceptance.judging.order import Order
from acceptance.judging.terms import Terms
from schemas.characteristics import BLANK
from schemas.columns import Array, map_text, per_text
from schemas.spelling import awaited_by, feature_key
from schemas.times import MISSING

_A_PLACE = ["gear", "key", "flank", "section", "tooth"]
_NO_EVIDENCE = (Fate.REPEAT, Fate.SETTLED_AWAY, Fate.EXPLAINED)


def is_placeholder(readings: pd.DataFrame) -> Array:
    """Whether each reading only holds the place of a value."""
    return per_text(readings.characteristic, lambda name: bool(_awaited(name)))


def filled_placeholders(grouped: Grouped, order: Order, outcome: Outcome, terms: Terms) -> Array:
    """Whether each reading is a placeholder whose value has come."""
    places = _places(grouped)
    is_blank = per_text(grouped.as_stored.characteristic, lambda name: name.startswith(BLANK))
    is_open = is_placeholder(grouped.as_stored)
    values = places[~is_open[places.row]]

    # One that an overlapping export brings again is no later than it was the first time.
    is_repeat = (outcome.fate == Fate.REPEAT) & (order.ends.timing & MISSING == 0)
    is_filled = np.zeros(len(is_open), bool)
    is_filled[places.row] = is_repeat[places.set] & terms.drops_repeated_placeholders[places.gear]
    is_filled &= is_open

    blanks = places[is_blank[places.row]].merge(values, on=_A_PLACE, suffixes=("", "_filling"))
    fills = _fills(blanks, order, outcome, by_the_same_file=True)
    is_filled[blanks.row[fills | ~terms.fills_blanks_in_order[blanks.gear]]] = True

    # A formula's heading may not tell its flank or its tooth, so its own file cannot fill it.
    formulas = places[(is_open & ~is_blank)[places.row]]
    formulas = formulas.merge(values, on=["gear", "key"], suffixes=("", "_filling"))
    fills = _fills(formulas, order, outcome, by_the_same_file=False)
    is_filled[formulas.row[fills & terms.fills_formulas[formulas.gear]]] = True
    return is_filled


def _awaited(name: str) -> str:
    """The characteristic whose place this name holds, or "" for an ordinary name."""
    return name.removeprefix(BLANK) if name.startswith(BLANK) else awaited_by(name)


def _places(grouped: Grouped) -> pd.DataFrame:
    """Each reading's place on its gear, with its `row` and its `set`."""
    readings = grouped.as_stored.iloc[grouped.sets.rows]
    return readings[["gear", "flank", "section", "tooth"]].assign(
        key=map_text(readings.characteristic, lambda name: feature_key(_awaited(name) or name)),
        row=grouped.sets.rows,
        set=grouped.sets.set_of_rows(),
    )


def _fills(pairs: pd.DataFrame, order: Order, outcome: Outcome, by_the_same_file: bool) -> Array:
    """For each pair of a placeholder and a value at its place, whether the value fills it."""
    placeholder = pairs.set.to_numpy()
    value = pairs.set_filling.to_numpy()
    is_evidence = ~np.isin(outcome.fate[value], _NO_EVIDENCE)
    is_later = is_evidence & order.compare(value, placeholder).is_later
    # A run's traces, or its workbook saved again, may bring what its first file lacked.
    is_of_the_run = order.are_one_run(value, placeholder)
    is_chosen = outcome.chosen_by[value] > order.upload[placeholder]
    is_another_file = order.upload[value] != order.upload[placeholder]
    return (is_later | is_of_the_run | is_chosen) & (is_another_file | by_the_same_file)
