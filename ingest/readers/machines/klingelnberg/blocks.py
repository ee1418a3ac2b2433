"""The syntax of a `.mka` file after its header: blocks of numbers, each under a heading."""

import re
from dataclasses import dataclass, field

from acceptance.traces.trace import HELIX, PITCH, PROFILE
from ingest.readers.machines.lines import damaged
from ingest.source import SourceFile
from schemas.characteristics import LEFT, RIGHT

DIAMETERS = {"fußkreisdurchmesser": "root_diameter", "kopfkreisdurchmesser": "tip_diameter"}
NUMBERS_A_TOOTH = 3  # in a table of pitch: fp, Fp and Fr

# Under the title for twist, each trace's letter tells its kind.
_KIND_BY_TITLE = {"flankenlinie": HELIX, "profil": PROFILE, "verschränkung": ""}
_KIND_BY_LETTER = {"u": PROFILE, "o": PROFILE, "f": HELIX, "k": HELIX}
_LAST_TITLE = "teilung"  # the raw points of the pitch measurement follow, and are not read

_TRACE_HEADING = re.compile(
    r"Zahn-Nr\.: *(?P<tooth>[0-9]{1,4})(?P<letter>[A-Za-z]?) +(?P<side>links|rechts)"
    r" */ *(?P<count>[0-9]{1,6}) +Werte"
)
_DIAMETER_HEADING = re.compile(r"(\w+durchmesser) */ *Höhe *: *[-0-9.]+")
_TABLE_HEADING = re.compile(r"(linke|rechte) Zahnflanke")
_COLUMN_HEADINGS = re.compile(r"Zahn-Nr\. +fp +Fp +Fr")
_NUMBER = r"[-+]?[0-9]{0,8}\.[0-9]+"
_NUMBERS = re.compile(rf"{_NUMBER}(?:(?:\s+|(?=-)){_NUMBER})*")
_TOOTH_ROW = re.compile(rf"([0-9]{{1,4}})((?:\s+{_NUMBER}){{3}})")


@dataclass
class Block:
    """The numbers under one heading: a trace, a flank's table of pitch, or diameters."""

    line: int  # of its heading
    kind: str  # a kind of trace or a value of `DIAMETERS`, or "" if it is not known
    flank: str = ""
    tooth: int = 0
    letter: str = ""  # of a further trace, as in `1k`; for diameters, the file's word for them
    stated_count: int = 0  # how many points a trace's heading announces
    numbers: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        """What a message calls it, such as `helix left 1k`."""
        return f"{self.kind} {self.flank} {self.tooth or ''}{self.letter}".strip()


def parse_blocks(source: SourceFile, lines: list[str]) -> list[Block]:
    """Split a file into its blocks, and refuse it at the first line that is out of place."""
    parser = _Parser()
    for line, content in enumerate(lines, 1):
        text = content.strip()
        if _as_title(text) == _LAST_TITLE:
            break
        if not parser.take(line, text):
            raise damaged(source, line, text)
    return parser.blocks


def _as_title(text: str) -> str:
    return text.casefold().removesuffix(":")


class _Parser:
    """The blocks so far. Each method that takes a line returns whether it is in its place."""

    def __init__(self) -> None:
        self.blocks: list[Block] = []
        self._open: Block | None = None  # the block to which further numbers belong
        self._titled_kind: str | None = None  # None before the first title
        self._names: set[str] = set()  # of the traces and tables so far

    def take(self, line: int, text: str) -> bool:
        """Take any line."""
        block = self._open
        if block and block.kind == PITCH and (row := _TOOTH_ROW.fullmatch(text)):
            next_tooth = len(block.numbers) // NUMBERS_A_TOOTH + 1
            block.numbers += row[2].split()
            return int(row[1]) == next_tooth
        if block and block.kind != PITCH and _NUMBERS.fullmatch(text):
            block.numbers += re.findall(_NUMBER, text)
            return True
        if _as_title(text) in _KIND_BY_TITLE:
            self._titled_kind = _KIND_BY_TITLE[_as_title(text)]
            self._open = None
            return True
        if heading := _DIAMETER_HEADING.fullmatch(text):
            word = heading[1]
            self._begin(Block(line, DIAMETERS.get(word.lower(), ""), letter=word))
            return True
        if heading := _TRACE_HEADING.match(text):
            return self._begin_trace(line, heading)
        if heading := _TABLE_HEADING.match(text):
            flank = LEFT if heading[1] == "linke" else RIGHT
            return self._begin_once(Block(line, PITCH, flank))
        return self._may_skip(text)

    def _begin_trace(self, line: int, heading: re.Match[str]) -> bool:
        tooth = int(heading["tooth"])
        if self._titled_kind is None or tooth == 0:
            return False
        block = Block(
            line=line,
            kind=self._titled_kind or _KIND_BY_LETTER.get(heading["letter"].lower(), ""),
            flank=LEFT if heading["side"] == "links" else RIGHT,
            tooth=tooth,
            letter=heading["letter"],
            stated_count=int(heading["count"]),
        )
        return self._begin_once(block)

    def _begin_once(self, block: Block) -> bool:
        if block.name in self._names:
            return False
        self._names.add(block.name)
        self._begin(block)
        return True

    def _begin(self, block: Block) -> None:
        self.blocks.append(block)
        self._open = block

    def _may_skip(self, text: str) -> bool:
        """Whether a line is blank, a table's column headings, or a part of the file's header."""
        if not text or _COLUMN_HEADINGS.match(text):
            return True
        is_in_header = not self._names and self._titled_kind is None
        return is_in_header and not _NUMBERS.fullmatch(text)
