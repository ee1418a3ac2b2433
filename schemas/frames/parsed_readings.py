"""A file's rows once their text is parsed, and the rule that every cell must make sense."""

from typing import Annotated

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandera.typing import Series

from schemas.characteristics import CHARACTERISTICS, CONTACT_DEFECTS
from schemas.columns import Mask, codes, is_text, texts_of
from schemas.frames.gears import GearModel
from schemas.frames.readings import MeasurementModel
from schemas.frames.rules import refuses
from schemas.placeholders.columns import value_keys
from schemas.units import dimension

_EARLIEST = np.datetime64("1970-01-02")
_LATEST = np.datetime64("2200-01-01")


def _known_defects(rows: pd.DataFrame, position: int) -> dict[str, str]:
    return {"known": ", ".join(CONTACT_DEFECTS)}


class ParsedReadingModel(MeasurementModel, GearModel):
    """A row of a file, in typed columns. What could not be parsed is marked, not dropped."""

    has_value: Series[bool] = pa.Field(
        description="Whether it has a value. A row with none only says that its gear exists."
    )
    has_time: Series[bool] = pa.Field(description="Whether the file gives anything for its time.")
    time_ambiguous: Series[bool] = pa.Field(description="Whether day and month could be swapped.")
    is_word: Series[bool] = pa.Field(description="Whether its value should be a word.")
    is_number: Series[bool] = pa.Field(description="Whether its value could be read.")
    scale_in_doubt: Series[bool] = pa.Field(
        description="Whether a unit such as `0.01 mm` may be a tolerance and not a scale."
    )
    unit_stated: Series[bool] = pa.Field(description="Whether the file or an option gave its unit.")
    contradicts_label: Series[bool] = pa.Field(
        description="Whether a label such as `Fβr L1` and the row's own columns disagree."
    )

    @refuses("readings.blank", "part")
    @staticmethod
    def blank_part(rows: pd.DataFrame) -> Mask:
        """Find the values that have no part."""
        return _with_value(rows, is_text(rows.part, ""))

    @refuses("readings.blank", "batch")
    @staticmethod
    def blank_batch(rows: pd.DataFrame) -> Mask:
        """Find the values that have no batch."""
        return _with_value(rows, is_text(rows.batch, ""))

    @refuses("readings.blank", "serial")
    @staticmethod
    def blank_serial(rows: pd.DataFrame) -> Mask:
        """Find the values that have no serial."""
        return _with_value(rows, is_text(rows.serial, ""))

    @refuses("readings.bad_time", "measured_at")
    @staticmethod
    def bad_time(rows: pd.DataFrame) -> Mask:
        """Find the times that cannot be read, or that cannot be true."""
        time = rows.measured_at.to_numpy()
        is_possible = (time > _EARLIEST) & (time < _LATEST)
        return _marked(rows.has_time) & ~_marked(rows.time_ambiguous) & ~is_possible

    @refuses("readings.which_date_order", "measured_at")
    @staticmethod
    def ambiguous_date(rows: pd.DataFrame) -> Mask:
        """Find the dates such as 03/04/2026, where nothing tells the day from the month."""
        return _marked(rows.time_ambiguous)

    @refuses("readings.blank", "characteristic")
    @staticmethod
    def blank_characteristic(rows: pd.DataFrame) -> Mask:
        """Find the values that do not say what was measured."""
        return _with_value(rows, is_text(rows.characteristic, ""))

    @refuses("readings.contradiction", "characteristic")
    @staticmethod
    def contradiction(rows: pd.DataFrame) -> Mask:
        """Find the labels that name another flank, tooth, section or unit than their row does."""
        return _marked(rows.contradicts_label)

    @refuses("readings.not_a_number", "value")
    @staticmethod
    def not_a_number(rows: pd.DataFrame) -> Mask:
        """Find the values that should be numbers, and are not."""
        return _with_value(rows, ~_marked(rows.is_number) & ~_marked(rows.is_word))

    @refuses("readings.bad_defect", "value", _known_defects)
    @staticmethod
    def bad_defect(rows: pd.DataFrame) -> Mask:
        """Find the values that should name a pattern defect, and do not."""
        return _with_value(rows, ~_marked(rows.is_number) & _marked(rows.is_word))

    @refuses("readings.bad_unit", "unit")
    @staticmethod
    def bad_unit(rows: pd.DataFrame) -> Mask:
        """Find the known characteristics in a unit of another kind, such as a runout in %."""
        key_of_row = value_keys(rows)
        keys = texts_of(key_of_row)
        dimensions = [dimension(unit) for unit in texts_of(rows.unit)]
        known = [position for position, key in enumerate(keys) if key in CHARACTERISTICS]
        # A row for each known characteristic, and a last one, which any unit fits, for the rest.
        is_unfit = np.zeros((len(known) + 1, len(dimensions)), bool)
        row_of_key = np.full(len(keys), len(known))
        for row, position in enumerate(known):
            due = dimension(CHARACTERISTICS[keys[position]].unit)
            is_unfit[row] = [stated != due for stated in dimensions]
            row_of_key[position] = row
        return _with_value(rows, is_unfit[row_of_key[codes(key_of_row)], codes(rows.unit)])


# Its types always hold. Its rules hold unless the file is about to be refused.
ParsedReadings = Annotated[pd.DataFrame, ParsedReadingModel]


def _marked(mark: pd.Series) -> Mask:
    return mark.to_numpy(bool)


def _with_value(rows: pd.DataFrame, is_broken: Mask) -> Mask:
    return _marked(rows.has_value) & is_broken
