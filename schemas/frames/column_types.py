"""The types of columns, where pandera's own are too narrow or too slow."""

from typing import Any

import pandas as pd
from pandera import dtypes
from pandera.engines import pandas_engine


class ColumnType(pandas_engine.DataType):
    """A type that a column's dtype alone proves, with no look at its values."""

    def __init__(self) -> None:
        # pandera wants the one dtype to coerce to, but no model of ours coerces.
        object.__setattr__(self, "type", None)

    def admits(self, dtype: object) -> bool:
        """Whether a column of this dtype is of this type."""
        raise NotImplementedError

    def check(self, pandera_dtype: dtypes.DataType, data_container: Any = None) -> bool:
        """Answer pandera's question whether a column is of this type."""
        return data_container is not None and self.admits(data_container.dtype)

    def __str__(self) -> str:
        return type(self).__name__


@pandas_engine.Engine.register_dtype
class Category(ColumnType):
    """Text as categories, so that each distinct text is worked on once."""

    def admits(self, dtype: object) -> bool:
        return isinstance(dtype, pd.CategoricalDtype)


@pandas_engine.Engine.register_dtype
class Text(ColumnType):
    """Text: categories where it comes from a file, and plain strings from the store."""

    def admits(self, dtype: object) -> bool:
        return isinstance(dtype, pd.CategoricalDtype | pd.StringDtype)


@pandas_engine.Engine.register_dtype
class Integer(ColumnType):
    """A whole number of any width, such as a position or an id."""

    def admits(self, dtype: Any) -> bool:
        return dtype.kind in "iu"


@pandas_engine.Engine.register_dtype
class Number(ColumnType):
    """A whole number or a float."""

    def admits(self, dtype: Any) -> bool:
        return dtype.kind in "iuf"


@pandas_engine.Engine.register_dtype
class Time(ColumnType):
    """The plant's local time, with no zone. Judging counts on its being in microseconds."""

    def admits(self, dtype: object) -> bool:
        return dtype == "datetime64[us]"
