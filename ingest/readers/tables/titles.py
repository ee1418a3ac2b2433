"""Applying the unit or the scale that a title gives."""

from collections.abc import Sequence
from itertools import pairwise

from ingest.raw import RawReadings
from ingest.readers.tables.sheets import Row
from ingest.text.numbers import as_decimal
from ingest.text.scales import NOT_UNDERSTOOD, TitleUnit, unit_in
from schemas.characteristics import CHARACTERISTICS
from schemas.columns import Array, categorical, codes, constant, is_text, per_text, where_text
from schemas.problems import InputError, Problem
from schemas.spelling import parse_label
from schemas.units import dimension


def obey_titles(raw: RawReadings, titles: list[Row], beside: Sequence[Row], has_unit: bool) -> None:
    """For lengths whose heading or row gives no unit. A title speaks for the rows below it.

    One that stands alone under the table speaks for all of it. Those `beside` may or may not be
    of this table. `has_unit` says that the user gave one, which settles what is in doubt.
    """
    stated = sorted((line, said, cells) for line, cells in titles if (said := unit_in(cells)))
    if not (stated or beside):
        return
    frame = raw.frame
    is_open = is_text(frame.unit, "")

    def meant(said: TitleUnit) -> Array:
        return per_text(frame.characteristic, lambda name: _is_meant(name, said))

    def doubt(code: str, row: Row, rows: Array) -> None:
        if not has_unit and (rows & ~is_text(frame.value, "")).any():
            text = " ".join(filter(None, row[1]))
            raise InputError([Problem(code, line=row[0], value=text)])

    for row in beside:
        doubt("tables.whose_title", row, is_open & meant(unit_in(row[1]) or NOT_UNDERSTOOD))
    for (above, one, words), (line, other, cells) in pairwise(list(stated)):
        if not (frame.line > line).any() and other.unit and one.clashes_with(other):
            doubt("tables.unknown_scale", (line, cells), is_open & meant(other))
        # No table fits between them, so both speak of the same values.
        elif line - above <= 2 and not frame.line.between(above, line).any():
            if not one.unit and other.scale == 1:
                doubt("tables.unknown_scale", (above, words), is_open & meant(one))
            elif one.unit and one.clashes_with(other):
                stated[stated.index((line, other, cells))] = (line, NOT_UNDERSTOOD, cells)
    for line, said, cells in reversed(stated):
        is_below = (frame.line > line).to_numpy()
        is_footer = len(stated) == 1 and not is_below.any()
        own = is_open & (is_below | is_footer) & meant(said)
        if not is_footer and line == stated[0][0] and (is_open & ~is_below).any():
            raise InputError([Problem("tables.unplaced_note", line=line)])
        is_open = is_open & ~(is_below | is_footer)
        if not said.unit:
            doubt("tables.unknown_scale", (line, cells), own)
            continue
        numbers = [(text, as_decimal(text, "point")) for text in frame.value.cat.categories]
        scaled = [text if each is None else f"{each * said.scale:f}" for text, each in numbers]
        frame = frame.assign(
            value=where_text(own, categorical(codes(frame.value), scaled), frame.value.array),
            unit=where_text(own, constant(said.unit, len(frame)), frame.unit.array),
        )
    raw.frame = frame


def _is_meant(name: str, said: TitleUnit) -> bool:
    label = parse_label(name)
    known = CHARACTERISTICS.get(label.characteristic)
    return not label.unit and (dimension(known.unit) == "length" if known else said.is_of_all)
