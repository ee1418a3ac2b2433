"""Turning measured parts into the backlash that each adds."""

from collections.abc import Mapping
from math import radians, sin, tan

import numpy as np
import pandas as pd

from acceptance.assembly.backlash.chains import Term
from acceptance.assembly.backlash.monte_carlo import Values
from acceptance.assembly.backlash.pair import MemberName, Pair
from acceptance.parts.limits import Rule
from acceptance.parts.specification import Specification
from schemas.characteristics import CHARACTERISTICS, Sign, sign_of
from schemas.problems import Problem, refusal
from schemas.units import MICROMETRE, to_scaled
from spc.noise import without_noise

# A frame a member: one part a row, indexed by serial; one characteristic a column, in µm.
Measurements = Mapping[MemberName, pd.DataFrame]


def per_rack_shift(pressure_angle: float) -> dict[str, float]:
    """Each measure of a tooth's thickness, for one µm of rack shift; the most direct first."""
    angle = radians(pressure_angle)
    # The base tangent comes second because it does not depend on the tip diameter or on runout.
    return {
        "rack_shift": 1,
        "base_tangent_deviation": 2 * sin(angle),
        "tooth_thickness": 2 * tan(angle),
    }


def one_row_a_part(readings: pd.DataFrame, part: Specification, count: int) -> pd.DataFrame:
    """From the current readings of `count` parts, in which `gear` is a part's row.

    Sizes are averaged, as is what the part's rule averages. Of the rest, and of two flanks, the
    largest magnitude stands.
    """
    averaged = {limit.characteristic for limit in part.limits if limit.rule is Rule.AVERAGED}
    columns = {}
    for key, own in readings.groupby("characteristic", observed=True):
        if key not in CHARACTERISTICS or CHARACTERISTICS[key].unit != MICROMETRE:
            continue
        values = own.set_index(["gear", "flank"]).value
        if key in averaged or sign_of(key) is Sign.SIGNED:
            values = values.groupby(["gear", "flank"], observed=True).mean()
        # Scaled readings are whole and sum exactly, so equal flanks tie until they are divided.
        by_magnitude = values.sort_values().sort_values(key=abs, kind="stable")
        columns[key] = by_magnitude.groupby("gear").last() / to_scaled(1)
    return pd.DataFrame(columns, index=range(count))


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
        if term.characteristic == "rack_shift" and without_noise(np.nanmedian(added), added) < 0
    ]


def _readings(pair: Pair, term: Term, parts: pd.DataFrame) -> Values:
    if term.characteristic != "rack_shift":
        return _column(parts, term.member, term.characteristic)
    shift = np.full(len(parts), np.nan)
    for characteristic, per_shift in per_rack_shift(pair.pressure_angle).items():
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
