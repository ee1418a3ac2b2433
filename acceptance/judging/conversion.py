"""From readings as they were measured to readings as each gear's own revision understands them.

A reading that the revision would refuse in a new upload gets a name such as
`#size? tooth_thickness`, which holds its gear.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from acceptance.judging.features import limit_named, split_place
from acceptance.judging.sizes import convert_sizes
from acceptance.judging.trail import Trail
from acceptance.parts.specification import Specification
from acceptance.traces.curve import Curve
from schemas.bases import CONVERTED, Basis
from schemas.characteristics import (
    BLANK,
    CHARACTERISTICS,
    MEASURED_AS_SIZES,
    NO_SUCH_TOOTH,
    UNFIT_CURVE,
    UNFIT_SIZE,
    UNFIT_UNIT,
    is_placeholder,
)
from schemas.columns import (
    Array,
    categorical,
    codes,
    is_text,
    map_text,
    number_groups,
    per_text,
    where_text,
)
from schemas.units import MICROMETRE, scale, to_scaled

_LARGEST_DEVIATION = min(
    CHARACTERISTICS[key].ceiling * scale(CHARACTERISTICS[key].unit) for key in MEASURED_AS_SIZES
)
_ANY_TEETH = np.iinfo(np.int16).max


def convert(
    readings: pd.DataFrame, held_to: Array, specifications: Sequence[Specification], trail: Trail
) -> pd.DataFrame:
    """The readings, row for row, with sizes, units and f″ir by each gear's revision.

    `held_to` is each gear's position in `specifications`. The result has no `basis`, and readings
    with none are left as they are, so nothing is converted twice.
    """
    if "basis" not in readings:
        return readings
    owner = held_to[readings.gear.to_numpy()]
    readings = _with_places(readings, owner, specifications)
    readings, unclear = convert_sizes(readings, owner, specifications)
    readings = _held(readings, np.union1d(unclear, _sizes_left(readings)), UNFIT_SIZE)
    readings = _held(readings, _too_fine(readings), UNFIT_UNIT)
    readings = _with_own_teeth(readings, owner, specifications, trail)
    readings = _with_blanks_named(readings, owner, specifications)
    return readings.drop(columns="basis")


def missing_teeth(
    readings: pd.DataFrame, held_to: Array, specifications: Sequence[Specification]
) -> Iterator[pd.DataFrame]:
    """A further reading for each on a tooth that the gear lacks. It holds the gear.

    The reading itself is still judged, so that a failure is not lost.
    """
    teeth = np.array(list(map(_most_teeth, specifications)), np.int16)
    tooth = readings.tooth.to_numpy()
    if tooth.max(initial=0) <= teeth.min(initial=_ANY_TEETH):
        return
    beyond = readings[tooth > teeth[held_to[readings.gear.to_numpy()]]]
    beyond = beyond[~per_text(beyond.characteristic, is_placeholder)]
    if len(beyond):
        yield _held(beyond, np.arange(len(beyond)), NO_SUCH_TOOTH)


def undrawn_blanks(
    readings: pd.DataFrame, held_to: Array, specifications: Sequence[Specification]
) -> Array:
    """For each reading, whether it is a machine's blank that the gear's drawing does not limit."""
    is_undrawn = per_text(readings.characteristic, lambda name: name.startswith(BLANK))
    if not is_undrawn.any():
        return is_undrawn
    blanks = readings[is_undrawn]
    parts = (specifications[at] for at in held_to[blanks.gear.to_numpy()])
    is_undrawn[is_undrawn] = [
        part.rules.drops_undrawn_blanks and not part.draws(name.removeprefix(BLANK), flank)
        for part, name, flank in zip(parts, blanks.characteristic, blanks.flank, strict=True)
    ]
    return is_undrawn


def _most_teeth(part: Specification) -> int:
    return (part.definition.teeth if part.rules.holds_missing_teeth else None) or _ANY_TEETH


def _held(readings: pd.DataFrame, rows: Array, mark: str) -> pd.DataFrame:
    if not len(rows):
        return readings
    is_held = np.zeros(len(readings), bool)
    is_held[rows] = True
    marked = map_text(readings.characteristic, lambda name: mark + name)
    names = where_text(is_held, marked, readings.characteristic.array)
    return readings.assign(characteristic=names)


def _sizes_left(readings: pd.DataFrame) -> Array:
    """The positions of deviations so large that they must be sizes with no fitting nominal."""
    if not readings.characteristic.cat.categories.isin(MEASURED_AS_SIZES).any():
        return np.zeros(0, np.int64)
    rows = np.flatnonzero(per_text(readings.characteristic, MEASURED_AS_SIZES.__contains__))
    return rows[np.abs(readings.value.to_numpy()[rows]) > _LARGEST_DEVIATION]


def _too_fine(readings: pd.DataFrame) -> Array:
    """The positions of values that took µm from their limit, but look like millimetres."""
    if not any(Basis.parse(text).too_fine for text in readings.basis.cat.categories):
        return np.zeros(0, np.int64)
    is_fine = per_text(readings.basis, lambda text: Basis.parse(text).too_fine)
    return np.flatnonzero(is_fine & is_text(readings.unit, MICROMETRE))


def _with_places(
    readings: pd.DataFrame, owner: Array, specifications: Sequence[Specification]
) -> pd.DataFrame:
    """`bore @top` was stored whole if its part had no limit on the bore at the time."""
    if not any("@" in name for name in readings.characteristic.cat.categories):
        return readings
    has_places = np.array([each.rules.splits_places for each in specifications])
    may_split = is_text(readings.section, "") & has_places[owner]
    group, firsts = number_groups(owner, codes(readings.characteristic), may_split)
    names = []
    places = []
    for row, name in zip(firsts, readings.characteristic.iloc[firsts], strict=True):
        feature, place = split_place(name, specifications[owner[row]])
        names.append(feature if may_split[row] else name)
        places.append(place)
    sections = where_text(may_split, categorical(group, places), readings.section.array)
    return readings.assign(characteristic=categorical(group, names), section=sections)


def _with_blanks_named(
    readings: pd.DataFrame, owner: Array, specifications: Sequence[Specification]
) -> pd.DataFrame:
    """The blank of a general feature is spelt as the gear's revision spells that feature."""
    if not any(name.startswith(BLANK) for name in readings.characteristic.cat.categories):
        return readings
    is_blank = per_text(readings.characteristic, lambda name: name.startswith(BLANK))
    is_blank &= ~is_text(readings.basis, CONVERTED)
    names = []
    for at, name in zip(owner[is_blank], readings.characteristic[is_blank], strict=True):
        limit = limit_named(specifications[at], name.removeprefix(BLANK))
        names.append(BLANK + limit.characteristic if limit else name)
    named = categorical(np.cumsum(is_blank), ["", *names])
    spelt = where_text(is_blank, named, readings.characteristic.array)
    return readings.assign(characteristic=spelt.remove_unused_categories())


def _with_own_teeth(
    readings: pd.DataFrame, owner: Array, specifications: Sequence[Specification], trail: Trail
) -> pd.DataFrame:
    """f″ir is worked out again wherever the gear's tooth count is not the one at its upload."""
    if not any(Basis.parse(text).teeth for text in readings.basis.cat.categories):
        return readings
    then = per_text(readings.basis, lambda text: Basis.parse(text).teeth, np.int16)
    now = np.array([each.definition.teeth or 0 for each in specifications], np.int16)[owner]
    values = readings.value.to_numpy().copy()
    unfit = []
    for row in np.flatnonzero((then > 0) & (then != now)).tolist():
        traces = trail.traces.get((readings.upload.iloc[row], readings.line.iloc[row]), ())
        curve = next((each.curve for each in traces if each.curve), None)
        # Curves that begin on one line of two sheets share a place, so it must prove to be this.
        is_kept = curve is not None and _tooth_to_tooth(curve, int(then[row])) == values[row]
        if curve and is_kept and now[row] and curve.fits(int(now[row])):
            values[row] = _tooth_to_tooth(curve, int(now[row]))
        else:
            unfit.append(row)
    return _held(readings.assign(value=values), np.array(unfit, np.int64), UNFIT_CURVE)


def _tooth_to_tooth(curve: Curve, teeth: int) -> int:
    return to_scaled(round(curve.worst_pitch(teeth).size, 3))
