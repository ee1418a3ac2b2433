"""Bytes to text. What the file marks is obeyed; a code page is told from the words it gives."""

import codecs
import re

from schemas.problems import refusal

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# For each code page, a word that its users would write.
_RUSSIAN = "[А-ЯЁ][а-яё]*|[а-яё]{2,}|[А-ЯЁ]+|№"
_WESTERN = "(?=.*[A-Za-z])[A-Za-zÀ-ÖØ-öø-ÿ]+|[µ°±Ø²]m?|[A-Za-z]*[”’´][A-Za-z]*"
_LIKELY_WORD = {"cp1252": _WESTERN, "cp1251": f"{_RUSSIAN}|µm", "cp866": _RUSSIAN}
_SAMPLED_WORDS = 5000
_STRAY = "[\udc80-\udcff]"


def decode(data: bytes, encoding: str | None) -> str:
    """A byte-order mark outranks `encoding`, which outranks what the bytes suggest."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not encoding and stray_lines(data):
        text = data.decode("utf-8-sig", "surrogateescape")
        return re.sub(_STRAY, lambda byte: _alone(byte[0]), text)
    name = marked or encoding or _unmarked(data)
    try:
        return data.decode(name)
    except LookupError:
        raise refusal("tables.unknown_encoding", given=name) from None
    except ValueError:
        raise refusal("tables.not_in_encoding", encoding=name) from None


def is_whole_text(text: str) -> bool:
    """False if it holds bytes that the system could not decode."""
    return not re.search(_STRAY, text)


def stray_lines(data: bytes) -> list[int]:
    """Of UTF-8 with a few bytes of a code page in it, the lines that hold those."""
    text = data.decode("utf-8", "surrogateescape")
    strays = len(re.findall(_STRAY, text))
    # Text in a code page seldom makes a valid sequence by chance.
    if not strays or "\0" in text[:400] or len(data) - len(text) < 2 * strays:
        return []
    return [number for number, line in enumerate(text.split("\n"), 1) if re.search(_STRAY, line)]


def _alone(stray: str) -> str:
    return stray.encode(errors="surrogateescape").decode("cp1252", "replace")


def _unmarked(data: bytes) -> str:
    head = data[:400]
    if head.count(0) > len(head) / 8:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        data.decode()
    except UnicodeDecodeError:
        return _code_page(data)
    return "utf-8"


def _code_page(data: bytes) -> str:
    found = (word[0] for word in re.finditer(rb"[A-Za-z\x80-\xff]+", data) if not word[0].isascii())
    words = {word for word, _ in zip(found, range(_SAMPLED_WORDS), strict=False)}
    scores = {
        page: sum(len(w) for w in words if re.fullmatch(likely, w.decode(page, "replace")))
        for page, likely in _LIKELY_WORD.items()
    }
    best = [page for page in scores if scores[page] == max(scores.values())]
    if len({b" ".join(sorted(words)).decode(page, "replace") for page in best}) > 1:
        raise refusal("tables.which_encoding", known=", ".join(best))
    return best[0]
