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
from schemas.frames.readings import Readings
from schemas.problems import Problem, refusal
from schemas.units import MICROMETRE, to_scaled
from spc.noise import without_noise

# A table for each member. It has a row for each part, indexed by its serial, and a column for each
# characteristic, in µm.
Measurements = Mapping[MemberName, pd.DataFrame]


def per_rack_shift(pressure_angle: float) -> dict[str, float]:
    """Say how much each measure of a tooth's thickness changes for one µm of rack shift.

    The most direct measure comes first.
    """
    angle = radians(pressure_angle)
    # The base tangent comes second because it does not depend on the tip diameter or on runout.
    return {
        "rack_shift": 1,
        "base_tangent_deviation": 2 * sin(angle),
        "tooth_thickness": 2 * tan(angle),
    }


def one_row_a_part(readings: Readings, part: Specification, count: int) -> pd.DataFrame:
    """Reduce the readings that count to one value for each part and characteristic, in µm.

    `count` is the number of parts, and a reading's `gear` is the row of its part. Sizes are
    averaged, as is whatever the part's rule averages. Of other readings, and of two flanks, the one
    of the largest magnitude is kept.
    """
    averaged = {limit.characteristic for limit in part.limits if limit.rule is Rule.AVERAGED}
    columns = {}
    for name, of_characteristic in readings.groupby("characteristic", observed=True):
        key = str(name)
        if key not in CHARACTERISTICS or CHARACTERISTICS[key].unit != MICROMETRE:
            continue
        values = of_characteristic.set_index(["gear", "flank"]).value
        if key in averaged or sign_of(key) is Sign.SIGNED:
            values = values.groupby(["gear", "flank"], observed=True).mean()
        # Convert to µm last. Scaled readings are whole numbers and sum exactly, so rounding
        # cannot decide between two flanks of equal magnitude.
        by_magnitude = values.sort_values().sort_values(key=abs, kind="stable")
        columns[key] = by_magnitude.groupby("gear").last() / to_scaled(1)
    return pd.DataFrame(columns, index=range(count))


def measured_terms(pair: Pair, terms: list[Term], measurements: Measurements) -> dict[Term, Values]:
    """Work out the backlash that each part adds by each term, or NaN where it has no reading.

    A term with no reading at all is left out.
    """
    measured = {}
    for term in terms:
        if term.member not in measurements:
            continue
        added = term.weight * _readings(pair, term, measurements[term.member])
        if not np.isnan(added).all():
            measured[term] = added
    return measured


def sign_warnings(measured: Mapping[Term, Values]) -> list[Problem]:
    """Warn of gears that mostly read thicker than nominal.

    Thinning that was recorded without its minus sign would read as a pair that binds.
    """
    return [
        Problem("assembly.thick_teeth", {"member": term.member})
        for term, added in measured.items()
        if term.characteristic == "rack_shift" and without_noise(np.nanmedian(added), added) < 0
    ]


def _readings(pair: Pair, term: Term, parts: pd.DataFrame) -> Values:
    """Give each part's value of a term. A rack shift comes from its most direct measure."""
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
