"""Column-wise tools. Text is held as categories, so each distinct text is worked on once."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from types import SimpleNamespace
from typing import Any, cast

import numpy as np
import pandas as pd
from numpy.typing import DTypeLike, NDArray
from pandas.api.extensions import ExtensionArray

Array = NDArray[Any]  # of values; the next two say more
Mask = NDArray[np.bool_]  # one truth a row
Positions = NDArray[np.integer[Any]]  # of rows in another array or table, counted from 0
# A column of categories, with its index or without.
TextColumn = pd.Series | ExtensionArray

# For this many texts or fewer, plain Python is done before pandas has set out.
FEW = 100
_LARGEST_KEY = 2**62


# Columns of text


def codes(column: TextColumn) -> Array:
    """Give each row's position among its column's distinct texts."""
    return _categorical_of(column).codes


def texts_of(column: TextColumn) -> list[str]:
    """List a column's distinct texts, in the order of their codes. Some may be in no row."""
    return _categorical_of(column).categories.tolist()


def categorical(positions: Array, texts: Sequence[str] | pd.Index) -> pd.Categorical:
    """Make the column `texts[positions]`. `texts` may repeat."""
    if len(texts) <= FEW:
        dtype, code_of_text = _dtype_for(tuple(texts))
        row_codes = positions if code_of_text is None else code_of_text[positions]
        return _from_codes(row_codes, dtype)
    distinct = pd.Index(cast("list[str]", texts), dtype="str")
    if not distinct.is_unique:  # pandas would test this anyway, and remembers the answer
        code_of_text, distinct = pd.factorize(distinct)
        positions = code_of_text.astype(np.min_scalar_type(-len(texts)))[positions]
    return _from_codes(positions, pd.CategoricalDtype(distinct))


def constant(text: str, length: int) -> pd.Categorical:
    """Make a column that has one text in every row."""
    return categorical(np.zeros(length, np.int8), [text])


def per_text(column: TextColumn, function: Callable[[str], Any], dtype: DTypeLike = bool) -> Array:
    """Give each row the function's result for its text."""
    results = np.array([function(text) for text in texts_of(column)], dtype)
    return results[codes(column)]


def map_text(column: TextColumn, function: Callable[[str], str]) -> pd.Categorical:
    """Replace each text by what the function makes of it."""
    return categorical(codes(column), [function(text) for text in texts_of(column)])


def is_text(column: TextColumn, text: str) -> Mask:
    """Whether each row has this text."""
    texts = _categorical_of(column).categories
    if len(texts) <= FEW:
        return per_text(column, text.__eq__)
    return np.asarray(texts == text)[codes(column)]


def where_text(condition: Mask, chosen: TextColumn, other: TextColumn) -> pd.Categorical:
    """Take the text of `chosen` where the condition holds, and of `other` elsewhere."""
    if not condition.any():
        return _categorical_of(other)
    chosen_texts = _categorical_of(chosen).categories
    texts = chosen_texts.append(_categorical_of(other).categories)
    other_codes = codes(other).astype(np.int32) + len(chosen_texts)
    return categorical(np.where(condition, codes(chosen), other_codes), texts)


def join_text(first: pd.Categorical, second: pd.Categorical) -> pd.Categorical:
    """Join each row's two texts, with a space between."""
    group, first_rows = number_groups(codes(first), codes(second))
    pairs = zip(first[first_rows], second[first_rows], strict=True)
    return categorical(group, [f"{left} {right}".strip() for left, right in pairs])


def positions_among(column: pd.Series, known: Sequence[str]) -> Array:
    """Give each row's position in `known`; −1 for any other text, and for none."""
    texts = pd.Categorical(column)
    position_of = {text: position for position, text in enumerate(known)}
    positions = [position_of.get(text, -1) for text in texts_of(texts)]
    # A row with no text has the code −1, and so takes the last entry.
    return np.array([*positions, -1])[codes(texts)]


def matching(texts: pd.Index, pattern: str) -> Mask:
    """Whether each text matches the pattern as a whole."""
    if len(texts) > FEW:
        return np.asarray(texts.str.fullmatch(pattern))
    return np.array([bool(re.fullmatch(pattern, text)) for text in texts.tolist()], bool)


def containing(texts: pd.Index, pattern: str) -> Mask:
    """Whether each text has a match for the pattern anywhere."""
    if len(texts) > FEW:
        return np.asarray(texts.str.contains(pattern))
    return np.array([bool(re.search(pattern, text)) for text in texts.tolist()], bool)


def _categorical_of(column: TextColumn) -> pd.Categorical:
    return cast("pd.Categorical", column.array if isinstance(column, pd.Series) else column)


def _from_codes(row_codes: Array, dtype: pd.CategoricalDtype) -> pd.Categorical:
    return pd.Categorical.from_codes(row_codes, dtype=dtype, validate=False)


@lru_cache(maxsize=1024)
def _dtype_for(texts: tuple[str, ...]) -> tuple[pd.CategoricalDtype, Array | None]:
    """Make the dtype for these texts. If any repeats, also give each text's code."""
    code_of_text, distinct = pd.factorize(pd.Index(texts, dtype="str"))
    dtype = pd.CategoricalDtype(distinct)
    if len(distinct) == len(texts):
        return dtype, None
    return dtype, code_of_text.astype(np.int8)


# Tables


def rows_of(table: pd.DataFrame) -> Iterator[Any]:
    """Iterate over rows like `itertuples`, which spends longer on setting out than on a few."""
    if len(table) > FEW:
        return table.itertuples(index=False)
    names = table.columns.tolist()
    columns = [column.tolist() for _, column in table.items()]
    rows = zip(*columns, strict=True)
    return (SimpleNamespace(**dict(zip(names, row, strict=True))) for row in rows)


def concatenate(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Join tables like `pd.concat`, but keep categories as categories.

    The result has the columns of the first table that has any rows.
    """
    frames = [frame for frame in frames if len(frame)] or frames[:1]
    if len(frames) == 1:
        return frames[0].reset_index(drop=True)
    columns: dict[str, Any] = {}
    for name, dtype in zip(frames[0].columns, frames[0].dtypes, strict=True):
        pieces = [frame[name] for frame in frames]
        if isinstance(dtype, pd.CategoricalDtype):
            columns[name] = pd.api.types.union_categoricals(pieces)
        else:
            columns[name] = np.concatenate([piece.to_numpy() for piece in pieces])
    return pd.DataFrame(columns, copy=False)


# Groups of rows


def sort_key(*keys: Array) -> Array:
    """Combine integer keys into one, which orders the rows as they would, one after another."""
    combined = np.zeros(len(keys[0]), np.int64)
    if not len(combined):
        return combined
    size = 1  # every combined key is less than this
    for key in keys:
        low = int(key.min())
        span = int(key.max()) - low + 1
        if span == 1:
            continue
        # Where the product would overflow, ranks take the place of the values.
        if size * span >= _LARGEST_KEY:
            key, distinct = pd.factorize(key, sort=True)
            low = 0
            span = len(distinct)
        if size * span >= _LARGEST_KEY:
            combined, distinct = pd.factorize(combined, sort=True)
            size = len(distinct)
        combined *= span
        combined += np.subtract(key, low, dtype=np.int64)
        size *= span
    return combined


def number_groups(*keys: Array) -> tuple[Positions, Positions]:
    """Group the rows that are equal in all integer keys.

    Returns each row's group, numbered in order of appearance, and each group's first row.
    """
    group = pd.factorize(sort_key(*keys))[0].astype(np.int32)
    is_first = changes(np.maximum.accumulate(group))
    return group, np.flatnonzero(is_first)


def changes(*keys: Array) -> Mask:
    """Mark the first row, and each in which any key differs from the row before."""
    is_changed = np.zeros(len(keys[0]), bool)
    is_changed[:1] = True
    for key in keys:
        is_changed[1:] |= key[1:] != key[:-1]
    return is_changed


def spans(starts: Array, sizes: Array) -> Positions:
    """List the positions in several stretches: starts [4, 9] and sizes [2, 1] give [4, 5, 9]."""
    ends = np.cumsum(sizes)
    total = ends[-1] if len(ends) else 0
    shifts = starts - (ends - sizes)
    positions: Positions = np.arange(total) + np.repeat(shifts, sizes)
    return positions


def pairs_within(left_group: Array, right_group: Array) -> tuple[Positions, Positions]:
    """Pair every left position with every right one of its group. `right_group` must rise."""
    first = np.searchsorted(right_group, left_group)
    sizes = np.searchsorted(right_group, left_group, "right") - first
    return np.repeat(np.arange(len(left_group)), sizes), spans(first, sizes)


def over_groups(reduce: np.ufunc, values: Array, opens: Mask) -> Array:
    """Give each row the reduction of its group. Groups are adjacent, and begin at `opens`."""
    of_groups: Array = reduce.reduceat(values, np.flatnonzero(opens))
    group: Positions = np.cumsum(opens) - 1
    return of_groups[group]
