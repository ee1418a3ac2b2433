"""A reading's kind and key, spelt as one name, such as `#blank? runout` or `#D3? runout`.

The store, the exports and `Limit.characteristic` have room for only one text, and profiles say
`#5`. These names are released, and never change. Tables of readings have a `kind` instead.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from schemas.placeholders.kinds import Kind

_MARKS = {
    Kind.BLANK: "#blank? ",
    Kind.UNFIT_SIZE: "#size? ",
    Kind.UNFIT_UNIT: "#unit? ",
    Kind.UNFIT_CURVE: "#curve? ",
    Kind.NO_SUCH_TOOTH: "#tooth? ",
    Kind.LOST: "#lost? ",
    Kind.UNFIT_WORD: "#word? ",
}
_UNCALCULATED = re.compile(r"#(?P<cell>[A-Z]+[0-9]+\??)\? (?P<key>.+)")
_UNEXPLAINED = re.compile("#[0-9]+")


class Name(NamedTuple):
    """What a reading is of, and of which kind it is."""

    key: str  # an unexplained column has none, so its position, such as `#5`, serves as one
    kind: Kind = Kind.VALUE
    cell: str = ""  # of an uncalculated formula, such as `D3`

    def marked(self) -> str:
        """Spell it as one text. That of a value is just its key."""
        if self.kind is Kind.UNCALCULATED:
            return f"#{self.cell}? {self.key}"
        return _MARKS.get(self.kind, "") + self.key


@lru_cache(maxsize=10_000)
def parse_name(text: str) -> Name:
    """Take apart what `Name.marked` spelt."""
    for kind, mark in _MARKS.items():
        if text.startswith(mark):
            return Name(text.removeprefix(mark), kind)
    if formula := _UNCALCULATED.fullmatch(text):
        return Name(formula["key"], Kind.UNCALCULATED, formula["cell"])
    return Name(text, Kind.UNEXPLAINED if _UNEXPLAINED.fullmatch(text) else Kind.VALUE)


def unmarked(text: str) -> str:
    """Give the name to show: the bare key, unless the mark tells where to look, as a cell does."""
    name = parse_name(text)
    return text if name.cell else name.key


def looks_marked(text: str) -> bool:
    """Whether a name begins as every marked one does. A feature's own name may do so too."""
    return text.startswith("#")
