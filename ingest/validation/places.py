"""A place that is named after a general feature, as in `bore @top`."""

import numpy as np

from acceptance.judging.conversion.features import split_place
from ingest.validation.row_rules import Catalogue
from schemas.columns import categorical, codes, number_groups, texts_of
from schemas.frames.parsed_readings import ParsedReadings
from schemas.placeholders.columns import name_codes
from schemas.placeholders.kinds import Kind


def with_named_places(frame: ParsedReadings, parts: Catalogue) -> ParsedReadings:
    """Move each such place from the name to `section`.

    A feature's own name may hold an `@` too, so only the part can tell which is meant.
    """
    if not any("@" in name for name in texts_of(frame.characteristic)):
        return frame
    columns = ["part", "characteristic", "kind", "section"]
    group, first_rows = number_groups(codes(frame.part), *name_codes(frame), codes(frame.section))
    names = []
    sections = []
    differs = []
    for part, name, kind, section in frame[columns].iloc[first_rows].itertuples(index=False):
        feature, place = split_place(name, Kind(kind), parts.get(part))
        names.append(feature)
        sections.append(section or place)
        differs.append(bool(section and place and section != place))
    return frame.assign(
        characteristic=categorical(group, names),
        section=categorical(group, sections),
        contradicts_label=frame.contradicts_label | np.array(differs, bool)[group],
    )
