"""Names that nearly match a deciding characteristic. Passing over one could pass a bad gear."""

import re
from collections.abc import Iterable
from difflib import SequenceMatcher
from functools import lru_cache

from schemas.characteristics import CHARACTERISTICS
from schemas.spelling import latin_words, names_of, parse_defect, parse_label

_ALIKE = 0.8
_SHORT_WORD = 3  # so short a word, such as an axis or a number, must match exactly
_LONGEST = 200
# A helix angle is no helix deviation.
_OTHER_QUANTITIES = frozenset(latin_words("angle winkel угол temperature temp температура"))
_DEFECT = frozenset(latin_words("defect defects дефект дефекты"))


def resembled(name: str, keys: Iterable[str]) -> str:
    """The nearest of `keys` that the general feature `name` may have been meant for, or ""."""
    if name in CHARACTERISTICS:
        return ""
    name = name[:_LONGEST]
    near = [key for key in keys if resembles(name, key)]
    return max(near, key=lambda key: _nearness(name, key), default="")


def holds_defects(name: str, cells: Iterable[str]) -> bool:
    """Whether a column of words is of pattern defects, by its heading or by the words."""
    defects = {parse_defect(cell) for cell in cells if cell.strip("-—– ")}
    is_named = resembles(name[:_LONGEST], "contact_defect") or _DEFECT & set(latin_words(name))
    return bool(defects - {None}) if is_named else None not in defects and bool(defects - {"none"})


@lru_cache(maxsize=100_000)
def resembles(name: str, key: str) -> bool:
    words = latin_words(name)
    if _OTHER_QUANTITIES.intersection(words).difference(latin_words(key)):
        return False
    if key not in CHARACTERISTICS:
        own = latin_words(key)
        return _holds(words, own) or _holds(own, words) or _is_misspelt(words, own)
    return key in _symbols_in(name) or any(
        _holds(words, own) or (len(words) > 1 and _holds(own, words)) or _is_misspelt(words, own)
        for own in map(latin_words, names_of(key))
    )


@lru_cache(maxsize=100_000)
def _nearness(name: str, key: str) -> tuple[bool, bool, float]:
    """A symbol as it is written comes first, then in the other letter case, then like words."""
    own = names_of(key) if key in CHARACTERISTICS else (key,)
    words = " ".join(latin_words(name))
    likeness = max(SequenceMatcher(None, words, " ".join(latin_words(x))).ratio() for x in own)
    return key in _symbols_in(name, any_case=False), key in _symbols_in(name), likeness


def _symbols_in(name: str, any_case: bool = True) -> set[str]:
    """The characteristics that a word of the name spells, alone or with a flank run on: FβrL1."""
    found = set()
    for word in re.split(r"[\s_,;:/()\[\].#=-]+|\d+", name):
        for stem in {word, re.sub("(?i)(?<=..)(l[fit]?|r[eft]|л|п)$", "", word)}:
            # Where only the first letter's case tells two symbols apart, either may be meant.
            spellings = (stem[:1].upper() + stem[1:], stem[:1].lower() + stem[1:])
            found |= {
                parse_label(each).characteristic for each in (spellings if any_case else [stem])
            }
    return found


def _holds(words: tuple[str, ...], wanted: tuple[str, ...]) -> bool:
    says_enough = any(len(word) > 1 and not word.isdecimal() for word in wanted)
    return says_enough and all(any(_is_alike(word, own) for own in words) for word in wanted)


def _is_alike(one: str, other: str) -> bool:
    if min(len(one), len(other)) <= _SHORT_WORD or one.isdecimal():
        return one == other
    return one.startswith(other) or other.startswith(one) or _is_close(one, other)


def _is_misspelt(words: tuple[str, ...], own: tuple[str, ...]) -> bool:
    """`Hole 2` is not a misspelt `Hole 1`, nor `DIM1 Y` a `DIM1 X`."""
    one, other = "".join(words), "".join(own)
    if len(words) != len(own):
        return (
            bool(one)
            and re.sub(r"\D", "", one) == re.sub(r"\D", "", other)
            and _is_close(one, other, 0.9)
        )
    return bool(words) and all(
        a == b or (max(len(a), len(b)) > _SHORT_WORD and not a.isdecimal() and _is_slip(a, b))
        for a, b in zip(words, own, strict=True)
    )


def _is_slip(one: str, other: str) -> bool:
    """One letter wrong, missing or extra, or two swapped."""
    return _is_close(one, other, 0.75)


def _is_close(one: str, other: str, least: float = _ALIKE) -> bool:
    return SequenceMatcher(None, one, other).ratio() >= least
