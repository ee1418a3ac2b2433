"""Bytes to text. What the file marks is obeyed; a code page is told from the words it gives."""

import codecs
import re
from collections import Counter

from schemas.problems import refusal

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1251", "cp866", "cp1252")


def decode(data: bytes, encoding: str | None) -> str:
    """A byte-order mark outranks `encoding`, which outranks what the bytes suggest."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    name = marked or encoding or _unmarked(data)
    try:
        return data.decode(name)
    except LookupError:
        raise refusal("tables.unknown_encoding", given=name) from None
    except UnicodeError:
        raise refusal("tables.not_in_encoding", encoding=name) from None


def _unmarked(data: bytes) -> str:
    if 0 in data[:2]:
        return "utf-16-le" if data[0] else "utf-16-be"
    try:
        data.decode()
    except UnicodeDecodeError:
        words = Counter(re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", data[: 1 << 16]))
        return max(
            _CODE_PAGES,
            key=lambda page: sum(
                (
                    bool(
                        re.fullmatch(
                            "[А-ЯЁ]?[а-яё]+|[А-ЯЁ]+|.*[A-Za-z].*", word.decode(page, "replace")
                        )
                    )
                    and word.decode(page, "replace").isalpha()
                    and (page == "cp1252") == bool(re.search(b"[A-Za-z]", word))
                )
                or (page == "cp1252") / 99
                for word in words
            ),
        )
    return "utf-8"
