"""Times from text. They are kept as the plant's local time."""

import re
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pyarrow as pa

from schemas.columns import Array

_MONTHS = (
    "jan янв|feb фев|mar mär mrz мар|apr апр|may mai мая май|jun июн|"
    "jul июл|aug авг|sep сен|oct okt окт|nov ноя|dec dez дек"
)
_MONTH_BY_NAME = {
    name: n for n, names in enumerate(_MONTHS.split("|"), 1) for name in names.split()
}
_CLOCK = re.compile(
    r"(?:^|[\sT,/]+)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,6}))?)?\s*([ap]\.?m\.?)?$", re.IGNORECASE
)
_NUMERIC = re.compile(r"(\d{1,4})([./-])\s?(\d{1,2})\2\s?(\d{1,4})\.?")
_SPREADSHEET_DAYS = re.compile(r"[3-6]\d{4}([.,]\d+)?")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)


def parse_times(texts: pd.Index, order: str | None) -> tuple[Array, Array]:
    """The times, NaT where a text is empty or no time; and which texts are ambiguous.

    Dots are day-first. With slashes or dashes, the file's own dates must settle the order.
    """
    try:
        cells = pa.array(texts.where(texts != ""), pa.large_string())
        return cells.cast(pa.timestamp("us")).to_numpy(zero_copy_only=False), np.zeros(
            len(texts), bool
        )
    except pa.ArrowInvalid:
        pass

    def read(order: str | None, slashed: str) -> Array:
        return np.array([_parse_time(text, order, slashed) for text in texts], "datetime64[us]")

    day_first = read(order, "dmy")
    if order or not texts.str.contains(r"^\d\d?[/-]").any():
        return day_first, np.zeros(len(texts), bool)
    month_first = read(None, "mdy")
    by_day, by_month = np.isnat(day_first).sum(), np.isnat(month_first).sum()
    differ = (day_first != month_first) & ~(np.isnat(day_first) & np.isnat(month_first))
    return month_first if by_month < by_day else day_first, differ & (by_day == by_month)


def _parse_time(text: str, order: str | None, slashed: str) -> datetime | None:
    try:
        if _SPREADSHEET_DAYS.fullmatch(text):
            seconds = round(float(text.replace(",", ".")) * 86400)
            return _SPREADSHEET_EPOCH + timedelta(seconds=seconds)
        if re.match(r"\d{4}-?\d\d-?\d\d($|[T ][0-9:.,]+(Z|[+-][0-9:]+)?$)", text):
            time = datetime.fromisoformat(re.sub(r"(?<=[T ])(\d:)", r"0\1", text))
            return time.astimezone().replace(tzinfo=None) if time.tzinfo else time
        clock = _CLOCK.search(text)
        year, month, day = _date(text[: clock.start()] if clock else text, order, slashed)
        hour, minute, second, fraction, half = clock.groups("") if clock else ("",) * 5
        hours = int(hour or 0)
        if half and hours <= 12:
            hours = hours % 12 + 12 * (half[0] in "pP")
        rest = (int(minute or 0), int(second or 0), int(fraction.ljust(6, "0")))
        return datetime(year + 2000 * (year < 100), month, day, hours, *rest)
    except (ValueError, KeyError, OverflowError, OSError):
        return None


def _date(text: str, order: str | None, slashed: str) -> tuple[int, int, int]:
    if numeric := _NUMERIC.fullmatch(text):
        first, mark, second, third = numeric.groups()
        meant = "ymd" if len(first) == 4 else order or ("dmy" if mark == "." else slashed)
        numbers = dict(zip(meant, map(int, (first, second, third)), strict=True))
        return numbers["y"], numbers["m"], numbers["d"]
    [month] = re.findall(r"[^\W\d_]{3,}", text.lower())
    day, year = re.findall(r"\d+", text)
    if len(day) == 4:
        day, year = year, day
    return int(year), _MONTH_BY_NAME[month[:3]], int(day)
