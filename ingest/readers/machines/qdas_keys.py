"""The syntax of Q-DAS files: key lines and compact lines."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from enum import IntEnum

from ingest.readers.machines.lines import damaged
from ingest.source import SourceFile
from schemas.problems import refusal

MOST_VALUES = 1_000_000


class Key(IntEnum):
    VALUE = 1
    ATTRIBUTE = 2
    TIME = 4
    BATCH = 6
    OPERATOR = 8
    TEXT = 9
    MACHINE = 10
    SERIAL = 14
    SAMPLE_SIZE = 20
    CHARACTERISTICS = 100
    PART = 1001
    NUMBER = 2001
    NAME = 2002
    TYPE = 2004
    QUANTITY = 2009
    NOMINAL = 2101
    LEAST = 2110
    MOST = 2111
    LEAST_TYPE = 2120
    MOST_TYPE = 2121
    UNIT = 2142
    REMARK = 2900
    MACHINE_NAME = 4063
    OPERATOR_NAME = 4093


_KEY_LINE = re.compile(r"K([0-9]{4})(?:/([0-9]{1,6}))?(?:/[0-9/]*)?(?: (.*))?$", re.DOTALL)
_COMPACT_KEYS = (1, 2, 4, 5, 6, 7, 8, 10, 11, 12)
_OPENS_A_VALUE = (Key.VALUE, Key.SAMPLE_SIZE)
_MISLEADS_IF_CUT = (Key.VALUE, Key.ATTRIBUTE, Key.TIME, Key.BATCH, Key.SERIAL, Key.PART, Key.UNIT)

Keys = dict[int, str]


@dataclass(slots=True, eq=False)
class Record:
    """One value of one characteristic, with what is said of it."""

    line: int
    index: int
    keys: Keys
    is_compact: bool


@dataclass
class KeyFile:
    described: defaultdict[int, Keys] = field(default_factory=lambda: defaultdict(dict))
    part_of: dict[int, int] = field(default_factory=dict)  # for each characteristic's index
    records: list[Record] = field(default_factory=list)
    _part: int = 1
    _latest: dict[int, Record] = field(default_factory=dict)
    # The values of the piece now being written: a `/0` key must not reach an earlier piece.
    _open: dict[int, Record] = field(default_factory=dict)
    # Keys that this file writes before their values, and not after.
    _leading: Keys = field(default_factory=dict)

    def key(self, index: int, key: int) -> str:
        """Index 0 holds the defaults."""
        return self.described[index].get(key, self.described[0].get(key, ""))

    def take(self, file: SourceFile, lines: list[str]) -> None:
        for line, content in enumerate(lines, 1):
            if keyed := _KEY_LINE.match(content):
                key, text = int(keyed[1]), keyed[3] or ""
                indexed = [(int(keyed[2]), text)] if keyed[2] else enumerate(text.split("\x0f"), 1)
                for index, value in indexed:
                    if key in _OPENS_A_VALUE and index not in self.part_of:
                        raise damaged(file, line, content)
                    self._take_key(line, key, index, value.strip())
            elif content.strip(" \t") and not self._take_compact(line, content):
                raise damaged(file, line, content)
        if _may_be_cut(lines[-1]):
            raise damaged(file, len(lines), lines[-1], "no_line_end")

    def _take_key(self, line: int, key: int, index: int, value: str) -> None:
        if key in _OPENS_A_VALUE:
            previous = self.records[-1].index if self.records else index
            if index in self._open or self.part_of[index] != self.part_of[previous]:
                self._open.clear()
            self._add(Record(line, index, self._leading | {key: value}, False))
        elif key >= Key.CHARACTERISTICS:
            self.described[index][key] = value
            if 1000 <= key < 2000 and index:
                self._part = index
            elif 2000 <= key < 3000 and index:
                self.part_of.setdefault(index, self._part)
        elif index in self._latest:
            self._latest[index].keys[key] = value
        elif index == 0 and (key in self._leading or not self.records):
            self._leading[key] = value
        elif index == 0:
            for record in self._open.values():
                record.keys.setdefault(key, value)

    def _take_compact(self, line: int, content: str) -> bool:
        """False for a line with a characteristic too few or too many: it was cut or joined."""
        if not self.part_of:
            raise refusal("formats.needs_dfd")
        groups, indices = content.split("\x0f"), sorted(self.part_of)
        if len(groups) > len(indices) or self._part > 1:
            groups = content.removesuffix("\x0f").split("\x0f")
        if len(groups) != len(indices):
            indices = [index for index in indices if self.part_of[index] == self._part]
        if len(groups) != len(indices):
            return False
        self._open.clear()
        for index, group in zip(indices, groups, strict=True):
            fields = [each.strip() for each in group.split("\x14")]
            if self.key(index, Key.TYPE) in ("1", "6"):  # these begin with a sample size and count
                fields = fields[2:]
            keys = {key: text for key, text in zip(_COMPACT_KEYS, fields, strict=False) if text}
            self._add(Record(line, index, self._leading | keys, True))
        return True

    def _add(self, record: Record) -> None:
        if len(self.records) == MOST_VALUES:
            raise refusal("formats.too_many_values", most=MOST_VALUES)
        self.records.append(record)
        self._latest[record.index] = self._open[record.index] = record


def _may_be_cut(unended: str) -> bool:
    """Whether a last line with no line end may have lost something that matters."""
    if not unended.strip():
        return False
    if keyed := _KEY_LINE.match(unended):
        if keyed[3] is None:
            return True
        key, text = int(keyed[1]), keyed[3]
    else:
        fields = unended.rpartition("\x0f")[2].split("\x14")
        key, text = _COMPACT_KEYS[: len(fields)][-1], fields[-1]
    return key in _MISLEADS_IF_CUT and not (key == Key.TIME and re.search(r":\d\d:\d\d$", text))
