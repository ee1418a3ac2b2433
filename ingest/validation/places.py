"""A place that is named after a general feature, as in `bore @top`."""

import numpy as np
import pandas as pd

from acceptance.parts.specification import Specification
from ingest.validation.row_rules import Catalogue
from schemas.characteristics import BLANK, CHARACTERISTICS, is_placeholder
from schemas.columns import categorical, codes, number_groups
from schemas.spelling import feature_key, plain_section


def with_named_places(frame: pd.DataFrame, parts: Catalogue) -> pd.DataFrame:
    """Move each such place from the name to `section`.

    A feature's own name may hold an `@` too, so only the part can tell which is meant.
    """
    if not any("@" in name for name in frame.characteristic.cat.categories):
        return frame
    columns = ["part", "characteristic", "section"]
    group, firsts = number_groups(*(codes(frame[name]) for name in columns))
    names = []
    sections = []
    differs = []
    for part, name, section in frame[columns].iloc[firsts].itertuples(index=False):
        feature, place = _split(name, parts.get(part))
        names.append(feature)
        sections.append(section or place)
        differs.append(bool(section and place and section != place))
    return frame.assign(
        characteristic=categorical(group, names),
        section=categorical(group, sections),
        contradicts_label=frame.contradicts_label | np.array(differs, bool)[group],
    )


def _split(name: str, part: Specification | None) -> tuple[str, str]:
    """The feature and its place, if the part limits the feature and not the whole name."""
    feature, _, place = name.rpartition("@")
    feature = feature.strip()
    limited = {feature_key(limit.characteristic) for limit in part.limits} if part else set()
    if feature_key(name.removeprefix(BLANK)) in limited or not plain_section(place):
        return name, ""
    if is_placeholder(feature):
        return feature, plain_section(place)
    # Without its space, `runout@top` has not been read as a runout, nor given that one's unit.
    if feature in CHARACTERISTICS or feature_key(feature) not in limited:
        return name, ""
    return feature, plain_section(place)
