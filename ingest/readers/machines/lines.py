"""The text of the formats that are read line by line."""

import re
from decimal import Decimal

from ingest.options import ReadOptions
from ingest.source import SourceFile
from ingest.text.encodings import decode
from ingest.text.numbers import as_decimal
from schemas.problems import InputError, Problem

_DOS_END_OF_FILE = "\x1a"
_DATE = re.compile(r"([0-9]{1,4})([./-])([0-9]{1,2})\2([0-9]{1,4})(?:[./ ]+(.*))?")


def lines_of(file: SourceFile, options: ReadOptions) -> list[str]:
    """Split a file into lines as an editor does. The last is empty unless it has no line break."""
    text = decode(file.data, options.encoding).removesuffix(_DOS_END_OF_FILE)
    return re.split(r"\r\n?|\n", text)


def damaged(file: SourceFile, line: int, content: str, code: str = "bad_line") -> InputError:
    """Return the error that refuses a file for one of its lines."""
    problem = Problem(f"formats.{code}", file=file.name, line=line, value=content.strip())
    return InputError([problem])


def number_in(text: str | None) -> Decimal | None:
    """Read a number, or return None if the text is no number or an absurdly large one."""
    number = as_decimal((text or "").strip(), None)
    if number is None or abs(number) >= 10**12:
        return None
    return number


def iso_time(text: str) -> str:
    """Rewrite a machine's date and time in ISO order. Any other text stays as it is.

    Dots are day-first, slashes month-first and dashes year-first. The user's date order is for
    tables only.
    """
    date = _DATE.fullmatch(text.strip())
    if not date:
        return text
    first, mark, second, third, clock = date.groups("")
    year, month, day = {
        ".": (third, second, first),
        "/": (third, first, second),
        "-": (first, second, third),
    }[mark]
    if len(year) == 2:
        century = "19" if year >= "70" else "20"
        year = century + year
    if ":" not in clock:
        clock = clock.replace(".", ":")
    return f"{year}-{month:0>2}-{day:0>2} {clock}".strip()
