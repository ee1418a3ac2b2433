"""Times from text. They are kept as the plant's local time."""

import re
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from schemas.columns import Array, Mask
from schemas.times import NO_OFFSET, offset_minutes

# How each month's name begins in English, German and Russian.
_MONTH_NAMES = {
    1: ("jan", "янв"),
    2: ("feb", "фев"),
    3: ("mar", "mär", "mrz", "мар"),
    4: ("apr", "апр"),
    5: ("may", "mai", "мая", "май"),
    6: ("jun", "июн"),
    7: ("jul", "июл"),
    8: ("aug", "авг"),
    9: ("sep", "сен"),
    10: ("oct", "okt", "окт"),
    11: ("nov", "ноя"),
    12: ("dec", "dez", "дек"),
}
_MONTH_BY_NAME = {name: month for month, names in _MONTH_NAMES.items() for name in names}
_CLOCK = re.compile(
    r"(?:^|[\sT,/]+)(\d{1,2}):(\d\d?)(?::(\d\d?)(?:[.,](\d{1,6}))?)?\s*([ap]\.?m\.?)?$",
    re.IGNORECASE,
)
_NUMERIC_DATE = re.compile(r"(\d{1,4})([./-])\s?(\d{1,2})\2\s?(\d{1,4})\.?")
_ISO = re.compile(r"\d{4}-?\d\d-?\d\d($|[T ][0-9:.,]+(Z| ?[+-][0-9:]+)?$)")
_BEFORE_A_LONE_DIGIT = re.compile(r"(?<=[T ])(?=\d:)|(?<=:)(?=\d\b)")  # of a time, as in 8:5
_COMPACT = re.compile(r"((?:19|20)\d{6})[-_]?(\d{4}(?:\d\d)?)(\d{3})?")  # as in 20260203101500
_SPREADSHEET_DAYS = re.compile(r"[3-6]\d{4}([.,]\d+)?")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_SECONDS_A_DAY = 86400


class Times(NamedTuple):
    """Parsed times, with one entry for each text."""

    local: Array  # NaT where a text is empty or no time
    ambiguous: Mask  # the day and the month might be the other way round
    date_only: Mask
    offset: Array  # the plant's, in minutes, where a text named an instant


def parse_times(texts: pd.Index, order: str | None) -> Times:
    """Parse dates and times. `order` is "dmy", "mdy" or "ymd", if the user gave one.

    Without it, dots are day-first. With slashes or dashes, the dates must settle the order.
    """
    ambiguous = np.zeros(len(texts), bool)
    try:
        local = _parse_plain_iso(texts)
        offset = np.full(len(texts), NO_OFFSET, np.int16)
    except pa.ArrowInvalid:
        times = [_parse_time(text, order, slash_order="dmy") for text in texts]
        local = _as_local(times)
        offset = np.array([offset_minutes(time) for time in times], np.int16)
        if not order and texts.str.contains(r"^\d\d?[/-]").any():
            local, ambiguous = _settle_order(texts, day_first=local)
    # Midnight is a date alone, unless the text spells the time out.
    date_only = local == local.astype("datetime64[D]")
    date_only[date_only] = ~texts[date_only].str.contains(r":|\dT\d")
    return Times(local, ambiguous, date_only, offset)


def _parse_plain_iso(texts: pd.Index) -> Array:
    """Parse all the texts at once, which is fast. Raise `ArrowInvalid` if any is not plain ISO."""
    cells = pa.array(texts.where(texts != ""), pa.large_string())
    local: Array = cells.cast(pa.timestamp("us")).to_numpy(zero_copy_only=False)
    return local


def _settle_order(texts: pd.Index, day_first: Array) -> tuple[Array, Mask]:
    """Take the order in which fewer dates are impossible. Return the times, and which are in doubt.

    If both orders do equally well, each date that they read differently is in doubt.
    """
    month_first = _as_local([_parse_time(text, None, slash_order="mdy") for text in texts])
    day_first_failures = np.isnat(day_first).sum()
    month_first_failures = np.isnat(month_first).sum()
    if day_first_failures == month_first_failures:
        both_fail = np.isnat(day_first) & np.isnat(month_first)
        return day_first, (day_first != month_first) & ~both_fail
    local = month_first if month_first_failures < day_first_failures else day_first
    return local, np.zeros(len(texts), bool)


def _as_local(times: list[datetime | None]) -> Array:
    naive = [time.replace(tzinfo=None) if time else None for time in times]
    return np.array(naive, "datetime64[us]")


def _parse_time(text: str, order: str | None, slash_order: str) -> datetime | None:
    """Parse one text, or return None. `slash_order` is for slashes and dashes with no `order`."""
    try:
        if _SPREADSHEET_DAYS.fullmatch(text):
            seconds = round(float(text.replace(",", ".")) * _SECONDS_A_DAY)
            return _SPREADSHEET_EPOCH + timedelta(seconds=seconds)
        if compact := _COMPACT.fullmatch(text):
            date, clock, milliseconds = compact.groups()
            text = f"{date}T{clock}.{milliseconds}" if milliseconds else f"{date}T{clock}"
        if _ISO.match(text):
            time = datetime.fromisoformat(_BEFORE_A_LONE_DIGIT.sub("0", text))
            return time.astimezone() if time.tzinfo else time
        return _parse_date_and_clock(text, order, slash_order)
    except (ValueError, KeyError, OverflowError, OSError):
        return None


def _parse_date_and_clock(text: str, order: str | None, slash_order: str) -> datetime:
    clock = _CLOCK.search(text)
    date_text = text[: clock.start()] if clock else text
    year, month, day = _parse_date(date_text, order, slash_order)
    if year < 100:
        year += 2000
    if not clock:
        return datetime(year, month, day)

    hour_text, minute, second, fraction, am_or_pm = clock.groups("")
    hour = int(hour_text)
    if am_or_pm and hour <= 12:
        hour %= 12
        if am_or_pm[0] in "pP":
            hour += 12
    microsecond = int(fraction.ljust(6, "0"))
    return datetime(year, month, day, hour, int(minute), int(second or 0), microsecond)


def _parse_date(text: str, order: str | None, slash_order: str) -> tuple[int, int, int]:
    """Return the year, the month and the day. Raise `ValueError` or `KeyError` for no date."""
    if numeric := _NUMERIC_DATE.fullmatch(text):
        first, mark, second, third = numeric.groups()
        if len(first) == 4:
            order = "ymd"
        elif not order:
            order = "dmy" if mark == "." else slash_order
        numbers = dict(zip(order, (int(first), int(second), int(third)), strict=True))
        return numbers["y"], numbers["m"], numbers["d"]
    [month_name] = re.findall(r"[^\W\d_]{3,}", text.lower())
    month = _MONTH_BY_NAME[month_name[:3]]
    first, second = re.findall(r"\d+", text)
    if len(first) == 4:
        return int(first), month, int(second)
    return int(second), month, int(first)
