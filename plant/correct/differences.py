"""Where two judgements of the same gears differ."""

from dataclasses import replace

import numpy as np
import pandas as pd

from acceptance.parts import editions
from acceptance.parts.limits import Limit, Rule
from acceptance.verdicts.gears import Verdicts
from schemas.columns import Array
from schemas.units import dimension

_OF_A_GEAR = ["verdict", "revision", "missing", "remeasured", "measured_at", "has_failed"]


def differing_gears(one: Verdicts, other: Verdicts) -> Array:
    """The positions of the gears that differ in anything that `other`'s edition records."""
    edition = other.gear_table.edition.to_numpy()
    numbers: dict[tuple[object, ...], int] = {}
    gears, checks = [], []
    for side, each in ((1, one), (-1, other)):
        table = each.check_table
        limit = np.zeros(len(table), np.int64)
        for own in np.unique(edition):
            terms = (editions.terms_of(_comparable(x), own) for x in each.limits)
            number = np.array([numbers.setdefault(key, len(numbers)) for key in terms], np.int64)
            rows = edition[table.gear.to_numpy()] == own
            limit[rows] = number[table.limit.to_numpy()[rows]]
        checks.append(table.assign(limit=limit, side=side))
        gears.append(each.gear_table[_OF_A_GEAR].assign(gear=np.arange(len(each)), side=side))
    return np.union1d(_unmatched(gears), _unmatched(checks))


def _comparable(limit: Limit) -> Limit:
    """A length with no limit is shown in a unit of whichever gears were judged together."""
    return replace(limit, unit=dimension(limit.unit)) if limit.rule is Rule.NONE else limit


def _unmatched(sides: list[pd.DataFrame]) -> Array:
    rows = pd.concat(sides)
    names = [name for name in rows if name != "side"]
    return rows.gear[~rows.duplicated(names, keep=False) | rows.duplicated()].to_numpy()
