"""The text of the formats that are read line by line."""

import re
from decimal import Decimal

from ingest.options import ReadOptions
from ingest.source import SourceFile
from ingest.text.encodings import decode
from ingest.text.numbers import as_decimal
from schemas.problems import InputError, Problem

_DATE = re.compile(r"([0-9]{1,4})([./-])([0-9]{1,2})\2([0-9]{1,4})(?:[./ ]+(.*))?")


def lines_of(file: SourceFile, options: ReadOptions) -> list[str]:
    """As an editor counts them. The last is empty unless the file stops in mid-line."""
    return re.split(r"\r\n?|\n", decode(file.data, options.encoding).removesuffix("\x1a"))


def damaged(file: SourceFile, line: int, content: str, code: str = "bad_line") -> InputError:
    return InputError([Problem(f"formats.{code}", {}, file.name, line, value=content.strip())])


def number_in(text: str | None) -> Decimal | None:
    number = as_decimal((text or "").strip(), None)
    return number if number is not None and abs(number) < 10**12 else None


def iso_time(text: str) -> str:
    """Dots are day-first, slashes month-first and dashes year-first, whatever the user's tables."""
    if not (date := _DATE.fullmatch(text.strip())):
        return text
    first, mark, second, third, clock = date.groups("")
    year, month, day = {
        ".": (third, second, first),
        "/": (third, first, second),
        "-": (first, second, third),
    }[mark]
    clock = clock if ":" in clock else clock.replace(".", ":")
    century = "" if len(year) != 2 else "19" if year >= "70" else "20"
    return f"{century}{year}-{month:0>2}-{day:0>2} {clock}".strip()
