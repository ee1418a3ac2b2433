"""The column `basis` of readings: what judging must know of a value to convert it.

Readings are stored as they were measured. Most need nothing more, and their basis is empty.
"""

from typing import Any, NamedTuple

# Stored formats 1 and 2 converted each value at upload, by the part's newest revision.
CONVERTED = "converted"


class Basis(NamedTuple):
    """What a reading's value rests on. A term that does not apply is 0, or empty."""

    nominal: int = 0  # the file's or the profile's own for a size, as a scaled integer
    teeth: int = 0  # for f″ir, the count by which it was worked out from its curve
    unit_assumed: int = 0  # 1 if the file gave no unit for what may be a size
    too_fine: int = 0  # 1 if it gave none for a general feature, and µm would not be believed
    word: str = ""  # of a pass/fail check, as `plain_word` spells it

    def text(self) -> str:
        """Write the stored form, such as `nominal=41535000`."""
        terms = [f"{name}={term}" for name, term in self._asdict().items() if term]
        return " ".join(terms)

    @staticmethod
    def parse(text: str) -> "Basis":
        """Read the stored form. `CONVERTED` has no terms."""
        terms = dict(term.split("=", 1) for term in text.split() if "=" in term)
        word = terms.pop("word", "")
        numbers: dict[str, Any] = {name: int(number) for name, number in terms.items()}
        return Basis(**numbers, word=word)
