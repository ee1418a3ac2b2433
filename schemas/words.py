"""Values that are words: a pattern defect, or the result of a pass/fail check such as `Visual`.

Each is held as its position in `WORDS`, and only the first word of a unit passes.
"""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from schemas.characteristics import CONTACT_DEFECTS
from schemas.units import PASS_FAIL, WORD

GOOD = 0
BAD = 1
UNKNOWN = -1  # a word that is neither; it is never stored or judged
WORDS = {WORD: CONTACT_DEFECTS, PASS_FAIL: ("pass", "fail")}  # by unit

# For a keypad at the station. In a file a dash is an empty cell.
SHORTHAND = {"+": "pass", "-": "fail", "−": "fail"}

# In capitals, `N.G.` is "no good", and not "nicht gemessen".
NOT_MEASURED = (
    r"(?i:[-—–]+|#?n/a|n\.a\.?|n/m|n\. ?m\.?|not measured|#?н/д|н/и|не изм\.?|не измерял\w*|"
    r"k\. ?a\.?|nicht gemessen|entfällt|entf\.)|n\. ?g\.?"
)

# `yes`, `no`, `0`, `1` and `x` are left out: under `Cracks` they mean the opposite of what they
# mean under `Thread fits`. A part may give them its own meaning.
_GOOD_WORDS = (
    *("pass", "passed", "OK", "good", "go", "accept", "accepted", "conforming", "✓", "✔"),
    *("годен", "годна", "годно", "годная", "годный", "ОК", "норма", "соответствует", "соотв."),
    *("i.O.", "in Ordnung", "gut", "bestanden"),
)
_BAD_WORDS = (
    *("fail", "failed", "NOK", "not OK", "NG", "no good", "bad", "no-go", "reject", "rejected"),
    *("scrap", "defective", "nonconforming"),
    *("брак", "не годен", "не годна", "не годно", "не годная", "не годный", "не ОК", "НОК"),
    *("не соответствует", "не соотв."),
    *("n.i.O.", "nicht i.O.", "nicht in Ordnung", "schlecht", "nicht bestanden", "Ausschuss"),
)
# Those that a message lists.
_CHIEF_GOOD = ("pass", "OK", "go", "i.O.", "годен")
_CHIEF_BAD = ("fail", "NOK", "NG", "no-go", "n.i.O.", "брак")
_NUMBER = re.compile(r"[-+]?[0-9]{1,9}([.,][0-9]*)?([eE][-+]?0{1,4})?")


def plain_word(text: str) -> str:
    """Give a word one spelling, with no spaces: `n. i. O.` is `nio`, and `1.0` is `1`.

    Other marks stay, since `OK?` is not `OK`.
    """
    folded = unicodedata.normalize("NFKC", text).casefold().replace("ё", "е").strip()
    if _NUMBER.fullmatch(folded):
        return f"{Decimal(folded.replace(',', '.')).normalize() + 0:f}"
    return re.sub(r"[\s.]|(?<=\w)[-_](?=\w)", "", folded)


@dataclass(frozen=True)
class Vocabulary:
    """The words of one pass/fail check: the usual ones, and its own, which outrank them."""

    good: tuple[str, ...] = ()
    bad: tuple[str, ...] = ()

    def result_of(self, text: str) -> int:
        """Read a word as `GOOD`, `BAD` or `UNKNOWN`."""
        return self._results.get(plain_word(text), UNKNOWN)

    def listed(self) -> dict[str, str]:
        """List its own words and the chief usual ones, as `good` and `bad`, for a message."""
        return {
            "good": self._listing((*self.good, *_CHIEF_GOOD), GOOD),
            "bad": self._listing((*self.bad, *_CHIEF_BAD), BAD),
        }

    def _listing(self, words: Iterable[str], result: int) -> str:
        return ", ".join(word for word in dict.fromkeys(words) if self.result_of(word) == result)

    @cached_property
    def _results(self) -> dict[str, int]:
        meanings = ((_GOOD_WORDS, GOOD), (_BAD_WORDS, BAD), (self.good, GOOD), (self.bad, BAD))
        return {plain_word(word): result for words, result in meanings for word in words}


USUAL_WORDS = Vocabulary()


def is_word_of_failure(text: str) -> bool:
    """Whether a cell says, in one of the usual words, that something failed."""
    return USUAL_WORDS.result_of(text) == BAD
