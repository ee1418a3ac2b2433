"""Column-wise tools. Text is held as categories, so each distinct text is worked on once."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import DTypeLike, NDArray

Array = NDArray[Any]  # of values; the next two say more
Mask = NDArray[np.bool_]  # one truth a row
Positions = NDArray[np.integer[Any]]  # of rows in another array or table, counted from 0

# For this many texts or fewer, plain Python is done before pandas has set out.
FEW = 100


def codes(column: pd.Series | pd.Categorical) -> Array:
    return (column.array if isinstance(column, pd.Series) else column).codes


def categorical(positions: Array, texts: Sequence[str] | pd.Index) -> pd.Categorical:
    """The column `texts[positions]`; `texts` may repeat."""
    if len(texts) <= FEW:
        dtype, places = _dtype_for(tuple(texts))
        own = positions if places is None else places[positions]
        return pd.Categorical.from_codes(own, dtype=dtype, validate=False)
    distinct = pd.Index(texts, dtype="str")
    if not distinct.is_unique:  # pandas would test this anyway, and remembers the answer
        distinct_positions, distinct = pd.factorize(distinct)
        positions = distinct_positions.astype(np.min_scalar_type(-len(texts)))[positions]
    return pd.Categorical.from_codes(positions, distinct, validate=False)


@lru_cache(maxsize=1024)
def _dtype_for(texts: tuple[str, ...]) -> tuple[pd.CategoricalDtype, Array | None]:
    """With each text's place among the categories, if any repeats."""
    places, distinct = pd.factorize(pd.Index(texts, dtype="str"))
    return pd.CategoricalDtype(distinct), None if len(distinct) == len(texts) else places.astype(
        np.int8
    )


def texts_of(column: pd.Series) -> list[str]:
    return column.dtype.categories.tolist()


def positions_among(column: pd.Series, known: Sequence[str]) -> Array:
    """−1 for any other text, and for none."""
    own, place = pd.Categorical(column), {text: at for at, text in enumerate(known)}
    return np.array([*(place.get(text, -1) for text in own.categories.tolist()), -1])[own.codes]


def matching(texts: pd.Index, pattern: str) -> Array:
    """Which of them match as a whole."""
    if len(texts) > FEW:
        return np.asarray(texts.str.fullmatch(pattern))
    return np.array([bool(re.fullmatch(pattern, text)) for text in texts.tolist()], bool)


def containing(texts: pd.Index, pattern: str) -> Array:
    if len(texts) > FEW:
        return np.asarray(texts.str.contains(pattern))
    return np.array([bool(re.search(pattern, text)) for text in texts.tolist()], bool)


def rows_of(table: pd.DataFrame) -> Iterator[Any]:
    """Like `itertuples`, which spends longer on setting out than on a few rows."""
    if len(table) > FEW:
        return table.itertuples(index=False)
    rows = zip(*(column.tolist() for _, column in table.items()), strict=True)
    return (SimpleNamespace(**dict(zip(table, row, strict=True))) for row in rows)


def constant(text: str, length: int) -> pd.Categorical:
    return categorical(np.zeros(length, np.int8), [text])


def per_text(column: pd.Series, function: Callable[[str], Any], dtype: DTypeLike = bool) -> Array:
    return np.array([function(text) for text in texts_of(column)], dtype)[codes(column)]


def map_text(column: pd.Series, function: Callable[[str], str]) -> pd.Categorical:
    return categorical(codes(column), [function(text) for text in texts_of(column)])


def is_text(column: pd.Series, text: str) -> Array:
    if len(texts := column.dtype.categories) <= FEW:
        return per_text(column, text.__eq__)
    return np.asarray(texts == text)[codes(column)]


def where_text(condition: Array, chosen: pd.Categorical, other: pd.Categorical) -> pd.Categorical:
    if not condition.any():
        return other
    shifted = codes(other).astype(np.int32) + len(chosen.categories)
    texts = chosen.categories.append(other.categories)
    return categorical(np.where(condition, codes(chosen), shifted), texts)


def concatenate(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Like `pd.concat`, but categories stay categories."""
    frames = [frame for frame in frames if len(frame)] or frames[:1]
    if len(frames) == 1:
        return frames[0].reset_index(drop=True)
    return pd.DataFrame(
        {
            name: pd.api.types.union_categoricals([frame[name] for frame in frames])
            if isinstance(dtype, pd.CategoricalDtype)
            else np.concatenate([frame[name].to_numpy() for frame in frames])
            for name, dtype in frames[0].dtypes.items()
        },
        copy=False,
    )


def sort_key(*keys: Array) -> Array:
    """One integer a row that orders the rows as the integer `keys` would, one after another."""
    combined, size = np.zeros(len(keys[0]), np.int64), 1
    if not len(combined):
        return combined
    for key in keys:
        low, span = int(key.min()), int(key.max()) - int(key.min()) + 1
        if span == 1:
            continue
        if size * span >= 2**62:
            key, distinct = pd.factorize(key, sort=True)
            low, span = 0, len(distinct)
        if size * span >= 2**62:
            combined, distinct = pd.factorize(combined, sort=True)
            size = len(distinct)
        combined *= span
        combined += np.subtract(key, low, dtype=np.int64)
        size *= span
    return combined


def number_groups(*keys: Array) -> tuple[Array, Array]:
    """Each row's group, numbered in order of appearance, and each group's first row."""
    group = pd.factorize(sort_key(*keys))[0].astype(np.int32)
    return group, np.flatnonzero(changes(np.maximum.accumulate(group)))


def changes(*keys: Array) -> Array:
    """True where any key differs from the row before, and on the first row."""
    changed = np.zeros(len(keys[0]), bool)
    changed[:1] = True
    for key in keys:
        changed[1:] |= key[1:] != key[:-1]
    return changed


def join_text(first: pd.Categorical, second: pd.Categorical) -> pd.Categorical:
    """Each row's two texts, with a space between."""
    group, rows = number_groups(codes(first), codes(second))
    return categorical(
        group, [f"{a} {b}".strip() for a, b in zip(first[rows], second[rows], strict=True)]
    )


def spans(starts: Array, sizes: Array) -> Array:
    """The positions of stretch after stretch: starts [4, 9] and sizes [2, 1] give [4, 5, 9]."""
    ends = np.cumsum(sizes)
    return np.arange(ends[-1] if len(ends) else 0) + np.repeat(starts - (ends - sizes), sizes)


def pairs_within(left_group: Array, right_group: Array) -> tuple[Array, Array]:
    """Every pair of a left and a right position that share a group. `right_group` must rise."""
    first = np.searchsorted(right_group, left_group)
    sizes = np.searchsorted(right_group, left_group, "right") - first
    return np.repeat(np.arange(len(left_group)), sizes), spans(first, sizes)


def over_groups(reduce: np.ufunc, values: Array, opens: Array) -> Array:
    """Each row gets the reduction of its group. Groups are adjacent, and begin at `opens`."""
    return reduce.reduceat(values, np.flatnonzero(opens))[np.cumsum(opens) - 1]
