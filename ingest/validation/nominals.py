"""A size meets a limit on its deviation through the part's nominal, which outranks a file's."""

import numpy as np
import pandas as pd

from ingest.raw import SPAN_AS_A_SIZE, RawReadings
from ingest.validation.row_rules import Catalogue
from schemas.characteristics import MEASURED_AS_SIZES
from schemas.columns import constant, is_text, where_text
from schemas.problems import Problem
from schemas.spelling import parse_label
from schemas.units import to_scaled


def from_part_nominals(raw: RawReadings, frame: pd.DataFrame, parts: Catalogue) -> pd.DataFrame:
    """`frame` has typed columns, and the rows of `raw.frame`."""
    for part in parts.keys() & set(frame.part.cat.categories):
        limits = parts[part].definition.limits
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
            # A value that is nearer to the nominal than to zero is a size.
            frame = frame.assign(
                value=np.where(own & (2 * value > nominal), value - nominal, value)
            )
    return frame
