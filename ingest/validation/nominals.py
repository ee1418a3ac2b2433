"""A size meets a limit on its deviation through the part's nominal, which outranks a file's."""

import numpy as np
import pandas as pd

from acceptance.judging.rules import margin_to
from acceptance.parts.loose_limits import is_near_zero
from acceptance.parts.specification import Specification
from ingest.raw import SPAN_AS_A_SIZE, RawReadings
from ingest.validation.row_rules import Catalogue
from schemas.characteristics import MEASURED_AS_SIZES, SIZES
from schemas.columns import constant, is_text, where_text
from schemas.problems import Problem
from schemas.spelling import feature_key, parse_label
from schemas.units import MICROMETRE, to_scaled


def from_part_nominals(raw: RawReadings, frame: pd.DataFrame, parts: Catalogue) -> pd.DataFrame:
    """`frame` has typed columns, and the rows of `raw.frame`."""
    for part in parts.keys() & set(frame.part.cat.categories):
        limits, frame = parts[part].definition.limits, _sizes(raw, frame, parts[part])
        for key in (key for key in MEASURED_AS_SIZES if key in limits and limits[key].nominal):
            nominal, is_part = to_scaled(limits[key].nominal or 0, "mm"), is_text(frame.part, part)
            if key == "base_tangent_deviation":
                is_span = is_part & is_text(frame.characteristic, SPAN_AS_A_SIZE)
                named = where_text(is_span, constant(key, len(frame)), frame.characteristic.array)
                frame = frame.assign(characteristic=named)
            own, value = is_part & is_text(frame.characteristic, key), frame.value.to_numpy().copy()
            for label, origin in raw.origins.items():
                if parse_label(label).characteristic == key and origin != nominal:
                    value[own & is_text(raw.frame.characteristic, label)] += origin - nominal
                    sizes = {
                        "part": part,
                        "key": key,
                        "in_file": origin / 1e6,
                        "defined": nominal / 1e6,
                    }
                    raw.warnings.append(Problem("readings.other_nominal", sizes))
            near = (
                own & ~frame.unit_stated & (np.abs(1000 * value - nominal) < to_scaled(0.5, "mm"))
            )
            raw.problems += [
                Problem("readings.size_or_deviation", line=int(n)) for n in frame.line[near][:1]
            ]
            # A value that is nearer to the nominal than to zero is a size.
            frame = frame.assign(
                value=np.where(own & (2 * value > nominal), value - nominal, value)
            )
    return frame


def _sizes(raw: RawReadings, frame: pd.DataFrame, part: Specification) -> pd.DataFrame:
    """A gear's diameters and its size over balls, as its limits have them: sizes or deviations."""
    for limit in (x for x in part.limits if feature_key(x.characteristic) in SIZES):
        key, name = feature_key(limit.characteristic), limit.characteristic
        own = is_text(frame.part, part.part) & is_text(frame.characteristic, name) & frame.has_value
        value, nominal, origin = frame.value.to_numpy(), part.definition.limits[name].nominal, 0
        if nominal:
            size = to_scaled(nominal, "mm")
            is_deviation = own & is_text(frame.unit, MICROMETRE) & (2 * value < size)
            frame = frame.assign(value=value + size * is_deviation)
        elif is_near_zero(limit):
            origin = to_scaled(raw.nominals.get(key, 0), "mm")
            frame = frame.assign(value=value - origin * (own & (2 * value > origin)))
        for each in raw.extremes.get(key, ()):
            if margin_to(limit, np.array(to_scaled(each, "mm") - origin)) < 0:
                names = {"part": part.part, "key": name, "size": each}
                raw.warnings.append(Problem("readings.extreme_beyond", names))
    return frame
