"""What every reader returns: the long form, still as the file's own text."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

import numpy as np
import pandas as pd

from acceptance.traces.trace import Trace
from schemas.columns import Array, categorical, constant
from schemas.frames.readings import LONG_COLUMNS
from schemas.problems import Problem

# Optional columns. The file's or the profile's own nominal, where a value is a size less that:
ORIGIN = "origin"
# And for f″ir, the tooth count by which it was worked out from a curve.
CURVE_TEETH = "curve_teeth"
WORKBOOKS = ("xlsx", "xls")  # the formats that have formulas


@dataclass(frozen=True)
class Feature:
    """What a file says of a feature besides its values. Gears are never judged by it."""

    nominal: float | None = None
    min: float | None = None  # a size like the values, not a deviation
    max: float | None = None
    unit: str = ""

    def within(self, other: "Feature") -> "Feature":
        """With the stricter of each side."""
        if other.unit != self.unit:
            return self
        least = max((x for x in (self.min, other.min) if x is not None), default=None)
        most = min((x for x in (self.max, other.max) if x is not None), default=None)
        return replace(self, min=least, max=most)


@dataclass(frozen=True)
class ExportMarks:
    """The lines that an export of gearqa marks."""

    superseded: Collection[int] = ()  # no verdict rests on them
    left_out: Collection[int] = ()  # read again, they would improve a verdict


@dataclass
class RawReadings:
    """`frame` has `line` and the long columns as categories of text, "" where the file is silent.

    `characteristic` may be a whole label, such as `Fβr L1, mm`. A row with no value only says
    that its gear exists, so that an unmeasured gear shows as incomplete instead of vanishing.
    An optional column `repeat` tells apart values that a table gives side by side for one reading.
    """

    frame: pd.DataFrame
    format: str
    # The file's heading for each long column that it has.
    headings: Mapping[str, str] = field(default_factory=dict)
    # Faults that let reading go on, so that the user hears of everything at once.
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    export_marks: ExportMarks | None = None  # only an export of gearqa has them
    # By the part and the label, as they stand in `frame`.
    features: Mapping[tuple[str, str], Feature] = field(default_factory=dict)
    # The gear's sizes, under the keys of a part definition.
    geometry: Mapping[str, float] = field(default_factory=dict)
    # The profile that it was read with, the labels that this named, and what the file's name gave.
    profile: str = ""
    settled: Collection[str] = ()
    from_name: Mapping[str, str] = field(default_factory=dict)
    # By the line of one of the readings that came of them.
    traces: dict[int, Sequence[Trace]] = field(default_factory=dict)
    formed_batches: Collection[str] = ()
    # By a size's key: a profile's nominal, and the extremes behind its mean. Both are in mm.
    nominals: Mapping[str, Decimal] = field(default_factory=dict)
    extremes: Mapping[str, Sequence[Decimal]] = field(default_factory=dict)
    # Where a gear measuring machine has a result with no value.
    blank_lines: Collection[int] = ()


def text_frame(columns: Mapping[str, pd.Categorical], lines: Array) -> pd.DataFrame:
    blank = constant("", len(lines))
    texts = {name: columns.get(name, blank) for name in LONG_COLUMNS}
    return pd.DataFrame(texts | {"line": lines.astype(np.int32)}, copy=False)


def frame_from_rows(rows: Sequence[tuple[int, Mapping[str, str]]]) -> pd.DataFrame:
    """For readers that go line by line: each row is its line and its texts by long column."""
    columns = {
        name: categorical(np.arange(len(rows)), [texts.get(name, "").strip() for _, texts in rows])
        for name in LONG_COLUMNS
    }
    return text_frame(columns, np.array([line for line, _ in rows]))
