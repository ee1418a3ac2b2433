"""The header that both of Klingelnberg's files begin with: lines of `code : label : values`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from ingest.options import ReadOptions
from ingest.raw import RawReadings
from ingest.readers.machines.lines import iso_time, number_in
from ingest.readers.machines.pieces import Piece, Value, raw_readings
from ingest.source import SourceFile
from schemas.problems import refusal
from schemas.spelling import plain_section

ENTRY = re.compile(r"\s*([0-9]+)\s*:([^:]*):?(.*)")
_PLACEHOLDERS = (Decimal(-9999), Decimal(8999), Decimal("-2147483.648"))
_GEOMETRY = {"21": "module", "22": "teeth", "23": "helix_angle", "26": "face_width"}
# The height or diameter of a further trace: bottom, top, root and tip.
_SECTIONS = {"u": "68", "o": "69", "f": "48", "k": "49"}
# Each site labels lines 5 to 10 as it likes.
_FREE_LINES = ("5", "6", "7", "8", "9", "10")
_LABELS = {
    "part": r"zeichnung|drawing|черт[её]ж",
    "serial": r"serien|serial|серийн|заводской",
    "batch": r"charge|\blos|batch|\blot|парти",
    "other": r"auftrag|order|заказ|maschine|machine|станок|kunde|customer",
}


class Entry(NamedTuple):
    line: int = 0
    label: str = ""
    text: str = ""


class Header:
    def __init__(self, lines: Sequence[str]) -> None:
        preamble = {words[0]: words[1] for line in lines[:20] if len(words := line.split()) > 1}
        if preamble.get("UNITS") == "inch":
            raise refusal("formats.mew_in_inches")
        self.preamble = preamble
        self.placeholders = (*_PLACEHOLDERS, number_in(preamble.get("UNDEFINED")))
        found = ((line, ENTRY.match(content)) for line, content in enumerate(lines, 1))
        self._entries = {
            entry[1]: Entry(line, entry[2].strip(), entry[3].strip())
            for line, entry in found
            if entry and len(entry[1]) < 5
        }
        self.part = self._free_text("part", "6")
        date, clock, operator = map(self.text, "234")
        time = iso_time(f"{date} {clock.split('/')[0]}".strip())
        self.piece = Piece(
            "1",
            self._free_text("serial", "7"),
            self._free_text("batch", ""),
            time,
            operator=operator,
        )

    def text(self, code: str) -> str:
        return self._entries.get(code, Entry()).text

    def number(self, code: str, flank: str = "") -> Decimal | None:
        """Where a line has two, the first is the left flank's and the second the right's."""
        numbers = [number_in(word) for word in self.text(code).partition(":")[0].split()[:2]]
        return (
            numbers[-1]
            if flank == "right" and numbers and numbers[-1] is not None
            else next(iter(numbers), None)
        )

    def section(self, letter: str, flank: str) -> str:
        size = self.number(_SECTIONS.get(letter.lower(), ""), flank)
        return plain_section(letter if size is None else f"{size:f}")

    def raw_readings(
        self, format: str, values: Sequence[Value], source: SourceFile, options: ReadOptions
    ) -> RawReadings:
        # A gear with no serial must have one stand-in in both files, and they share only this.
        if self.text("2") and self.text("3"):
            source = replace(source, data=repr([x[1:] for x in self._entries.values()]).encode())
        raw = raw_readings(format, values, source, options)
        has_decimal_angles = self.preamble.get("ANGLE", "decimal") == "decimal"
        sizes = {
            key: self.number(code)
            for code, key in _GEOMETRY.items()
            if has_decimal_angles or key != "helix_angle"
        }
        raw.geometry = {key: float(abs(size)) for key, size in sizes.items() if size is not None}
        return raw

    def _free_text(self, meaning: str, usual_code: str) -> str:
        """From the line so labelled, or else the usual one, unless its label says otherwise."""
        for entry in (self._entries.get(code, Entry()) for code in _FREE_LINES):
            if re.search(_LABELS[meaning], entry.label.lower()):
                return entry.text
        usual = self._entries.get(usual_code, Entry())
        return "" if re.search("|".join(_LABELS.values()), usual.label.lower()) else usual.text
