"""Turning measured parts into the backlash that each adds."""

from collections.abc import Mapping
from math import radians, sin, tan

import numpy as np
import pandas as pd

from acceptance.assembly.chains import Term
from acceptance.assembly.monte_carlo import Values
from acceptance.assembly.pair import MemberName, Pair
from schemas.problems import Problem, refusal

# A frame a member: one part a row, indexed by serial; one characteristic a column, in µm.
Measurements = Mapping[MemberName, pd.DataFrame]


def measured_terms(pair: Pair, terms: list[Term], measurements: Measurements) -> dict[Term, Values]:
    """For each term that has any reading, what each part adds: NaN where it has none."""
    added = {
        term: term.weight * _readings(pair, term, measurements[term.member])
        for term in terms
        if term.member in measurements
    }
    return {term: values for term, values in added.items() if not np.isnan(values).all()}


def sign_warnings(measured: Mapping[Term, Values]) -> list[Problem]:
    """Thinning recorded without its minus sign would read as a pair that binds."""
    return [
        Problem("assembly.thick_teeth", {"member": term.member})
        for term, added in measured.items()
        if term.characteristic == "rack_shift" and np.nanmedian(added) < 0
    ]


def _readings(pair: Pair, term: Term, parts: pd.DataFrame) -> Values:
    if term.characteristic != "rack_shift":
        return _column(parts, term.member, term.characteristic)
    angle = radians(pair.pressure_angle)
    shift = _column(parts, term.member, "rack_shift")
    # The base tangent comes first because it does not depend on the tip diameter or on runout.
    for characteristic, per_shift in (
        ("base_tangent_deviation", 2 * sin(angle)),
        ("tooth_thickness", 2 * tan(angle)),
    ):
        converted = _column(parts, term.member, characteristic) / per_shift
        shift = np.where(np.isnan(shift), converted, shift)
    return shift


def _column(parts: pd.DataFrame, member: MemberName, characteristic: str) -> Values:
    if characteristic not in parts:
        return np.full(len(parts), np.nan)
    values = parts[characteristic].to_numpy(dtype=float, na_value=np.nan)
    if np.isinf(values).any():
        serial = parts.index[np.isinf(values).argmax()]
        raise refusal("assembly.infinite_reading", term=f"{member}.{characteristic}", serial=serial)
    return values
