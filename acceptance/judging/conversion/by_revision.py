"""From readings as they were measured to readings as each gear's own revision understands them.

A reading that the revision would refuse in a new upload becomes a placeholder, one of `MISFITS`,
which holds its gear.
"""

from collections.abc import Sequence

import numpy as np

from acceptance.judging.conversion.features import limit_named, split_place
from acceptance.judging.conversion.sizes import convert_sizes
from acceptance.judging.conversion.words import convert_words
from acceptance.judging.trail import Trail
from acceptance.parts.specification import Specification
from acceptance.traces.curve import Curve
from schemas.characteristics import CHARACTERISTICS, MEASURED_AS_SIZES
from schemas.columns import (
    Mask,
    Positions,
    categorical,
    codes,
    is_text,
    number_groups,
    per_text,
    texts_of,
    where_text,
)
from schemas.frames.bases import CONVERTED, Basis
from schemas.frames.readings import Readings
from schemas.placeholders.columns import as_placeholders, of_kind, value_keys
from schemas.placeholders.kinds import Kind
from schemas.units import MICROMETRE, scale, to_scaled

_LARGEST_DEVIATION = min(
    CHARACTERISTICS[key].ceiling * scale(CHARACTERISTICS[key].unit) for key in MEASURED_AS_SIZES
)


def convert(
    readings: Readings, held_to: Positions, specifications: Sequence[Specification], trail: Trail
) -> Readings:
    """Convert the readings' places, words, sizes, units and f″ir by each gear's revision.

    `held_to` is each gear's position in `specifications`. The result has no `basis`, and readings
    with none are left as they are, so nothing is converted twice.
    """
    if "basis" not in readings:
        return readings
    part_of_row = held_to[readings.gear.to_numpy()]
    readings = _with_places(readings, part_of_row, specifications)
    readings = convert_words(readings, part_of_row, specifications)

    readings, unclear = convert_sizes(readings, part_of_row, specifications)
    is_unfit_size = _are_still_sizes(readings)
    is_unfit_size[unclear] = True
    readings = as_placeholders(readings, is_unfit_size, Kind.UNFIT_SIZE)
    readings = as_placeholders(readings, _are_too_fine(readings), Kind.UNFIT_UNIT)

    readings = _with_present_teeth(readings, part_of_row, specifications, trail)
    readings = _with_blanks_named(readings, part_of_row, specifications)
    return readings.drop(columns="basis")


def _with_places(
    readings: Readings, part_of_row: Positions, specifications: Sequence[Specification]
) -> Readings:
    """Split `bore @top`, which was stored whole if its part had no limit on the bore then."""
    if not any("@" in name for name in readings.characteristic.cat.categories):
        return readings
    splits_places = np.array([part.rules.splits_places for part in specifications])
    may_split = is_text(readings.section, "") & splits_places[part_of_row]
    kind = readings.kind.to_numpy()
    group, first_rows = number_groups(part_of_row, codes(readings.characteristic), kind, may_split)
    names = []
    places = []
    for row, name in zip(first_rows, readings.characteristic.iloc[first_rows], strict=True):
        feature, place = split_place(name, Kind(kind[row]), specifications[part_of_row[row]])
        names.append(feature if may_split[row] else name)
        places.append(place)
    sections = where_text(may_split, categorical(group, places), readings.section)
    return readings.assign(characteristic=categorical(group, names), section=sections)


def _are_still_sizes(readings: Readings) -> Mask:
    """Find the deviations so large that they must be sizes with no fitting nominal."""
    is_size = per_text(value_keys(readings), MEASURED_AS_SIZES.__contains__)
    if is_size.any():
        is_size &= np.abs(readings.value.to_numpy()) > _LARGEST_DEVIATION
    return is_size


def _are_too_fine(readings: Readings) -> Mask:
    """Find the values that took µm from their limit, but look like millimetres."""
    is_too_fine = per_text(readings.basis, lambda text: Basis.parse(text).too_fine)
    if is_too_fine.any():
        is_too_fine &= is_text(readings.unit, MICROMETRE)
    return is_too_fine


def _with_present_teeth(
    readings: Readings,
    part_of_row: Positions,
    specifications: Sequence[Specification],
    trail: Trail,
) -> Readings:
    """Work f″ir out again wherever the gear's tooth count is not the one at its upload."""
    if not any(Basis.parse(text).teeth for text in texts_of(readings.basis)):
        return readings
    teeth_then = per_text(readings.basis, lambda text: Basis.parse(text).teeth, np.int16)
    teeth_of_part = np.array([part.definition.teeth or 0 for part in specifications], np.int16)
    teeth_now = teeth_of_part[part_of_row]
    values = readings.value.to_numpy().copy()
    is_unfit = np.zeros(len(readings), bool)
    for row in np.flatnonzero((teeth_then > 0) & (teeth_then != teeth_now)).tolist():
        teeth = int(teeth_now[row])
        curve = _curve_behind(readings, row, int(teeth_then[row]), trail)
        if curve and teeth and curve.fits(teeth):
            values[row] = _tooth_to_tooth(curve, teeth)
        else:
            is_unfit[row] = True
    return as_placeholders(readings.assign(value=values), is_unfit, Kind.UNFIT_CURVE)


def _curve_behind(readings: Readings, row: int, teeth: int, trail: Trail) -> Curve | None:
    """Find the kept curve from which an f″ir was worked out with this tooth count."""
    traces = trail.traces.get((readings.upload.iloc[row], readings.line.iloc[row]), ())
    curve = next((trace.curve for trace in traces if trace.curve), None)
    # Curves that begin on one line of two sheets share a place, so it must prove to be this one.
    if curve and _tooth_to_tooth(curve, teeth) == readings.value.iloc[row]:
        return curve
    return None


def _tooth_to_tooth(curve: Curve, teeth: int) -> int:
    return to_scaled(round(curve.worst_pitch(teeth).size, 3))


def _with_blanks_named(
    readings: Readings, part_of_row: Positions, specifications: Sequence[Specification]
) -> Readings:
    """Spell the blank of a general feature as the gear's revision spells that feature."""
    is_blank = of_kind(readings, Kind.BLANK)
    if not is_blank.any():
        return readings
    is_blank &= ~is_text(readings.basis, CONVERTED)
    keys = []
    for position, key in zip(part_of_row[is_blank], readings.characteristic[is_blank], strict=True):
        limit = limit_named(specifications[position], key)
        keys.append(limit.characteristic if limit else key)
    nth_blank = np.cumsum(is_blank)  # from 1
    spelt = where_text(is_blank, categorical(nth_blank, ["", *keys]), readings.characteristic)
    return readings.assign(characteristic=spelt.remove_unused_categories())
