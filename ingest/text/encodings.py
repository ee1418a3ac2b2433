"""From bytes to text, in the encoding that a file marks or that its words suggest."""

import codecs
import re
from itertools import islice

from schemas.problems import refusal

# UTF-32 first: its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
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
_STRAY = "[\udc80-\udcff]"  # how Python keeps a byte that it could not decode


def decode(data: bytes, encoding: str | None) -> str:
    """Decode a file. A byte-order mark outranks `encoding`, which outranks a guess."""
    if not encoding and stray_lines(data):
        text = data.decode("utf-8-sig", "surrogateescape")
        return re.sub(_STRAY, _as_western_letter, text)
    name = _marked_encoding(data) or encoding or _guess_encoding(data)
    try:
        return data.decode(name)
    except LookupError:
        raise refusal("tables.unknown_encoding", given=name) from None
    except ValueError:
        raise refusal("tables.not_in_encoding", encoding=name) from None


def is_whole_text(text: str) -> bool:
    """Whether a text is free of bytes that the system could not decode."""
    return not re.search(_STRAY, text)


def stray_lines(data: bytes) -> list[int]:
    """Find the lines of a UTF-8 file that hold stray bytes of a code page.

    A file that is in another encoding altogether has none.
    """
    text = data.decode("utf-8", "surrogateescape")
    strays = len(re.findall(_STRAY, text))
    if not strays or "\0" in text[:400]:
        return []
    # Text in a code page seldom makes a valid sequence of several bytes by chance.
    continuation_bytes = len(data) - len(text)
    if continuation_bytes < 2 * strays:
        return []
    return [number for number, line in enumerate(text.split("\n"), 1) if re.search(_STRAY, line)]


def _as_western_letter(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("cp1252", "replace")


def _marked_encoding(data: bytes) -> str | None:
    for mark, name in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return name
    return None


def _guess_encoding(data: bytes) -> str:
    head = data[:400]
    if head.count(0) > len(head) / 8:  # in UTF-16, one byte of each Latin letter is zero
        is_little_endian = head[1::2].count(0) > head[::2].count(0)
        return "utf-16-le" if is_little_endian else "utf-16-be"
    try:
        data.decode()
    except UnicodeDecodeError:
        return _guess_code_page(data)
    return "utf-8"


def _guess_code_page(data: bytes) -> str:
    """Choose the code page that gives the most likely words. Refuse a tie that matters."""
    every_word = (match[0] for match in re.finditer(rb"[A-Za-z\x80-\xff]+", data))
    non_ascii = (word for word in every_word if not word.isascii())
    words = set(islice(non_ascii, _SAMPLED_WORDS))
    scores = {page: _likely_letters(words, page) for page in _LIKELY_WORD}
    best = [page for page, score in scores.items() if score == max(scores.values())]
    sample = b" ".join(sorted(words))
    if len({sample.decode(page, "replace") for page in best}) > 1:
        raise refusal("tables.which_encoding", known=", ".join(best))
    return best[0]


def _likely_letters(words: set[bytes], page: str) -> int:
    """Count the letters of the words that a user of this code page might have written."""
    likely = _LIKELY_WORD[page]
    return sum(len(word) for word in words if re.fullmatch(likely, word.decode(page, "replace")))
