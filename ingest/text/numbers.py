"""Numbers from text, as people and spreadsheets write them."""

import re
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ingest.raw import RawReadings
from schemas.columns import Array, categorical, codes, is_text, where_text
from schemas.problems import Problem
from schemas.spelling import stated_unit
from schemas.units import DEGREE, canonical_unit

_PLAIN = r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,4})?"
_GROUPED = r"[+-]?[1-9][0-9]{{0,2}}({0}[0-9]{{3}})+({1}[0-9]*)?"
_MINUS = str.maketrans("−–‐‑\u00a0\u202f", "----  ")
# In capitals, `N.G.` is "no good", and not "nicht gemessen".
NOT_MEASURED = (
    r"(?i:[-—–]+|#?n/a|n\.a\.?|n/m|n\. ?m\.?|not measured|#?н/д|н/и|не изм\.?|не измерял\w*|"
    r"k\. ?a\.?|nicht gemessen|entfällt|entf\.)|n\. ?g\.?"
)
_SECONDS = r"[0-5]?[0-9](?:\.[0-9]+)?"
_ANGLE = re.compile(
    rf"(-?)([0-9]{{1,3}}) ?(?:°(?: ?([0-5]?[0-9]) ?['′](?: ?({_SECONDS}) ?(?:[\"″]|''))?)?"
    rf"|:([0-5][0-9]):({_SECONDS}))"
)


def parse_numbers(texts: pd.Index) -> Array:
    """NaN for whatever is not plainly a number, `inf` and `nan` among it."""
    cells = pa.array(texts, pa.large_string())
    numbers = pc.if_else(pc.match_substring_regex(cells, f"^{_PLAIN}$"), cells, "nan")
    return numbers.cast(pa.float64()).to_numpy(zero_copy_only=False)


def looks_numeric(texts: pd.Index) -> Array:
    """With colons, an angle might as well be a time."""
    numbers = ("" if ":" in text else _as_number_and_unit(text)[0] for text in texts)
    return np.array([as_decimal(number, None) is not None for number in numbers], bool)


def as_decimal(text: str, decimal: str | None) -> Decimal | None:
    plain = plain_number(text, decimal)
    return Decimal(plain) if re.fullmatch(_PLAIN, plain) and len(plain) < 50 else None


def plain_number(text: str, decimal: str | None) -> str:
    """With a decimal point and no grouping; or unchanged, if it is no number."""
    number = text.translate(_MINUS).removeprefix("'")
    groups = {"point": ("[, ]", r"\."), "comma": ("[. ]", ","), None: (" ", "[.,]")}[decimal]
    if re.fullmatch(_GROUPED.format(*groups), number):
        number = re.sub(groups[0], "", number)
    if decimal != "point":
        number = number.replace(",", ".")
    return number if re.fullmatch(_PLAIN, number) else text


def plain_values(raw: RawReadings, decimal: str | None, commas_separate: bool) -> None:
    """Rewrites the values as plain numbers, moving a unit such as that of `52 µm` to its column."""
    texts = raw.frame.value.cat.categories
    if decimal != "comma" and not (np.isnan(parse_numbers(texts)) & (texts != "")).any():
        return
    numbers, units = zip(*map(_as_number_and_unit, texts), strict=True) if len(texts) else ((), ())
    at = codes(raw.frame.value)
    if decimal is None and (doubtful := _doubtful(numbers, commas_separate)):
        row = raw.frame.iloc[np.flatnonzero(at == numbers.index(doubtful))[0]]
        column = raw.headings.get("value", row.characteristic)
        raw.problems.append(
            Problem("tables.which_decimal", {}, None, int(row.line), column, doubtful)
        )
    plain = ["" if re.fullmatch(NOT_MEASURED, x) else plain_number(x, decimal) for x in numbers]
    own = pd.Series(categorical(at, units))
    both = ~is_text(own, "") & ~is_text(raw.frame.unit, "")
    differs = both.copy()
    differs[both] = (
        own[both].to_numpy() != raw.frame.unit[both].astype(str).map(canonical_unit).to_numpy()
    )
    raw.frame = raw.frame.assign(
        # A value whose own unit contradicts its column's stays as it is, and so is refused.
        value=where_text(differs, raw.frame.value.array, categorical(at, plain)),
        unit=where_text(~is_text(own, ""), own.array, raw.frame.unit.array),
    )


def _as_number_and_unit(text: str) -> tuple[str, str]:
    """An angle such as 45:07:30 or 45°07′30″ is given in degrees."""
    if not (angle := _ANGLE.fullmatch(text.translate(_MINUS))):
        return _without_unit(text)
    minutes, seconds = (Decimal(angle[at] or angle[at + 2] or 0) for at in (3, 4))
    return f"{angle[1]}{(int(angle[2]) + minutes / 60 + seconds / 3600) * 10**7:.0f}e-7", DEGREE


def _without_unit(text: str) -> tuple[str, str]:
    match = re.fullmatch(r"([^×]*[0-9])\s*(×.+|[^0-9\s.,]+)", text)
    unit = match and stated_unit(match[2])
    return (match[1], unit) if match and unit else (text, "")


def _doubtful(texts: tuple[str, ...], commas_separate: bool) -> str | None:
    """A value such as 1,234 whose mark may group thousands, when nothing else settles it."""
    marked = {
        mark: [text for text in texts if re.fullmatch(rf"\D?\d*\{mark}\d+", text)] for mark in ",."
    }
    for mark, other in (",.", ".,"):
        grouped = _GROUPED.format(re.escape(mark), "x")
        all_grouped = marked[mark] and all(re.fullmatch(grouped, text) for text in marked[mark])
        if all_grouped and (marked[other] or (mark == "," and commas_separate)):
            return marked[mark][0]
    return None
