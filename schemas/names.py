"""Serials and batches that people mean alike: spreadsheets strip zeros, keyboards change layout."""

from unicodedata import normalize

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

LOOK_ALIKES = ("АВЕКМНОРСТУХІЈЅ", "ABEKMHOPCTYXIJS")
WHOLE_WITH_FRACTION = "^([0-9]+)[.,]0+$"  # a whole number as a spreadsheet retypes it
_TO_LATIN = str.maketrans(*LOOK_ALIKES)
_TO_NARROW = {ord("！") + step: ord("!") + step for step in range(ord("~") - ord("!") + 1)}


def as_latin_capitals(text: str) -> str:
    """Put text in capitals, with Latin letters in place of the Cyrillic ones that look alike."""
    return text.upper().translate(_TO_LATIN)


def name_keys(names: pd.Index) -> pd.Index:
    """Make keys that ignore letter case, look-alikes, outer spaces and a number's zeros.

    >>> name_keys(pd.Index(["007", "7.0", "b7 ", "A07", "7.10"])).tolist()
    ['7', '7', 'B7', 'A07', '7.10']
    """
    keys = pc.utf8_trim_whitespace(pa.array(names, pa.large_string()))
    if pc.all(pc.string_is_ascii(keys)).as_py() is False:
        # A Mac writes é as two characters, and an East Asian keyboard has wider digits.
        plain = (normalize("NFC", name).translate(_TO_NARROW) for name in keys.to_pylist())
        keys = pa.array(map(as_latin_capitals, plain), pa.large_string())
    keys = pc.ascii_upper(keys)
    if pc.any(pc.ends_with(keys, "0")).as_py():
        keys = pc.replace_substring_regex(keys, WHOLE_WITH_FRACTION, r"\1")
    if pc.any(pc.starts_with(keys, "0")).as_py():
        keys = pc.replace_substring_regex(keys, r"^0+([0-9]+)$", r"\1")
    index: pd.Index = pd.Index(keys, dtype="str")
    return index
