"""Times from text. They are kept as the plant's local time."""

import re
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from schemas.columns import Array
from schemas.times import NO_OFFSET, offset_minutes

_MONTHS = (
    "jan янв|feb фев|mar mär mrz мар|apr апр|may mai мая май|jun июн|"
    "jul июл|aug авг|sep сен|oct okt окт|nov ноя|dec dez дек"
)
_MONTH_BY_NAME = {
    name: n for n, names in enumerate(_MONTHS.split("|"), 1) for name in names.split()
}
_CLOCK = re.compile(
    r"(?:^|[\sT,/]+)(\d{1,2}):(\d\d?)(?::(\d\d?)(?:[.,](\d{1,6}))?)?\s*([ap]\.?m\.?)?$",
    re.IGNORECASE,
)
_NUMERIC = re.compile(r"(\d{1,4})([./-])\s?(\d{1,2})\2\s?(\d{1,4})\.?")
_SPREADSHEET_DAYS = re.compile(r"[3-6]\d{4}([.,]\d+)?")
_COMPACT = re.compile(r"((?:19|20)\d{6})[-_]?(\d{4}(?:\d\d)?)(\d{3})?")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)


class Times(NamedTuple):
    """One entry a text."""

    local: Array  # NaT where a text is empty or no time
    ambiguous: Array
    date_only: Array
    offset: Array  # the plant's, in minutes, where a text named an instant


def parse_times(texts: pd.Index, order: str | None) -> Times:
    """Dots are day-first. With slashes or dashes, the file's own dates must settle the order."""
    ambiguous, offset = np.zeros(len(texts), bool), np.full(len(texts), NO_OFFSET, np.int16)
    try:
        cells = pa.array(texts.where(texts != ""), pa.large_string())
        local = cells.cast(pa.timestamp("us")).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        times = [_parse_time(text, order, "dmy") for text in texts]
        local, offset = _local(times), np.array([offset_minutes(time) for time in times], np.int16)
        if not order and texts.str.contains(r"^\d\d?[/-]").any():
            month_first = _local([_parse_time(text, None, "mdy") for text in texts])
            by_day, by_month = np.isnat(local).sum(), np.isnat(month_first).sum()
            differ = (local != month_first) & ~(np.isnat(local) & np.isnat(month_first))
            ambiguous = differ & (by_day == by_month)
            local = month_first if by_month < by_day else local
    date_only = local == local.astype("datetime64[D]")
    date_only[date_only] = ~texts[date_only].str.contains(r":|\dT\d")
    return Times(local, ambiguous, date_only, offset)


def _local(times: list[datetime | None]) -> Array:
    return np.array([time and time.replace(tzinfo=None) for time in times], "datetime64[us]")


def _parse_time(text: str, order: str | None, slashed: str) -> datetime | None:
    try:
        if _SPREADSHEET_DAYS.fullmatch(text):
            seconds = round(float(text.replace(",", ".")) * 86400)
            return _SPREADSHEET_EPOCH + timedelta(seconds=seconds)
        if compact := _COMPACT.fullmatch(text):
            text = f"{compact[1]}T{compact[2]}" + (f".{compact[3]}" if compact[3] else "")
        if re.match(r"\d{4}-?\d\d-?\d\d($|[T ][0-9:.,]+(Z| ?[+-][0-9:]+)?$)", text):
            time = datetime.fromisoformat(re.sub(r"(?<=[T ])(?=\d:)|(?<=:)(?=\d\b)", "0", text))
            return time.astimezone() if time.tzinfo else time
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
