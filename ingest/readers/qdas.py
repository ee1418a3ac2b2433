"""Q-DAS ASCII transfer format: a `.dfq`, or a `.dfd` with its `.dfx`."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from ingest.options import ReadOptions
from ingest.raw import Feature, RawReadings, frame_from_rows
from ingest.readers.pieces import Row, as_float, measured_from, not_read, origin_of, serial_prefix
from ingest.source import SourceFile
from ingest.text import decode
from schemas.characteristics import CHARACTERISTICS, CONTACT_DEFECTS
from schemas.problems import InputError, Problem, refusal
from schemas.spelling import parse_label
from schemas.units import canonical_unit

_KEY_LINE = re.compile(r"K([0-9]{4})(?:/([0-9]{1,6}))?(?:/[0-9/]*)?(?: (.*))?$", re.DOTALL)
_COMPACT_KEYS = (1, 2, 4, 5, 6, 7, 8, 10, 11, 12)
_VALUE, _ATTRIBUTE, _TIME, _BATCH, _OPERATOR, _MACHINE, _SERIAL, _LINE = 1, 2, 4, 6, 8, 10, 14, -1
_MACHINE_NAME, _OPERATOR_NAME = 4063, 4093
_NO_READING = (129, 255, 256, 290)
_QUANTITIES = {"660": "runout", "670": "radial_composite_total", "671": "radial_composite_tooth"}

Keys = dict[int, str]


@dataclass
class _File:
    described: defaultdict[int, Keys] = field(default_factory=lambda: defaultdict(dict))
    part_of: dict[int, int] = field(default_factory=dict)
    values: defaultdict[int, list[Keys]] = field(default_factory=lambda: defaultdict(list))
    part: int = 1

    def key(self, index: int, key: int) -> str:
        """Index 0 holds the defaults."""
        return self.described[index].get(key, self.described[0].get(key, ""))


def recognises(head: str) -> bool:
    return bool(re.match(r"K[0-9]{4}[ /]", head)) or (
        "\x14" in head[:200] and head[0] in "0123456789-+"
    )


def read(source: SourceFile, options: ReadOptions) -> RawReadings:
    file = _File()
    for each in (*source.companions, source):
        for line, content in enumerate(
            re.split(r"\r\n?|\n", decode(each.data, options.encoding)), 1
        ):
            _take_line(file, line, content)
    if not file.part_of:
        raise refusal("formats.needs_dfd")
    if not file.values:
        raise refusal("formats.needs_dfx")
    variables = [index for index in file.part_of if file.key(index, 2004) in ("", "0")]
    labels = _labels(file, variables)
    unread = not_read(_name(file, index) for index in file.part_of if index not in variables)
    if not any(file.values.get(index) for index in variables):
        raise InputError([Problem("formats.only_attributes"), *unread])
    pieces, prefix = _pieces(file), serial_prefix(source)
    rows: list[Row] = []
    features = {}
    for index in variables:
        part, label, unit = (
            file.key(file.part_of[index], 1001),
            labels[index],
            file.key(index, 2142),
        )
        origin = origin_of(label, file.key(index, 2101))
        sizes = [
            as_float(measured_from(origin, file.key(index, key))) for key in (2101, 2110, 2111)
        ]
        least = None if file.key(index, 2120) == "2" else sizes[1]  # a natural bound
        features[part, label] = Feature(sizes[0], least, sizes[2], canonical_unit(unit))
        for ordinal, own in enumerate(file.values[index]):
            keys = pieces.get((file.part_of[index], ordinal), {}) | {
                k: v for k, v in own.items() if v
            }
            value = measured_from(origin, own.get(_VALUE, ""))
            texts = {
                "part": part,
                "batch": keys.get(_BATCH, "").removeprefix("#"),
                "serial": keys.get(_SERIAL) or f"{prefix}-{ordinal + 1}",
                "measured_at": _time(keys.get(_TIME, "")),
                "characteristic": label,
                "value": ""
                if as_float(own.get(_ATTRIBUTE)) in _NO_READING
                else _word(label, value),
                "unit": unit,
                "machine": _listed(file, keys.get(_MACHINE, ""), _MACHINE_NAME),
                "operator": _listed(file, keys.get(_OPERATOR, ""), _OPERATOR_NAME),
            }
            rows.append((int(own[_LINE]), texts))
    rows.sort(key=lambda row: row[0])
    return RawReadings(frame_from_rows(rows), "qdas", warnings=unread, features=features)


def _take_line(file: _File, line: int, content: str) -> None:
    fault = InputError([Problem("formats.bad_line", line=line, value=content)])
    if keyed := _KEY_LINE.match(content):
        key, text = int(keyed[1]), keyed[3] or ""
        indexed = [(int(keyed[2]), text)] if keyed[2] else enumerate(text.split("\x0f"), 1)
        for index, value in indexed:
            if key in (_VALUE, 20) and index not in file.part_of:
                raise fault
            _take_key(file, line, key, index, value.strip())
    elif content.strip("\x1a \t"):
        groups = content.removesuffix("\x0f").split("\x0f")
        if not file.part_of:
            raise refusal("formats.needs_dfd")
        # A line with a characteristic too few or too many was cut or joined.
        if len(groups) != len(file.part_of):
            raise fault
        for index, group in zip(sorted(file.part_of), groups, strict=True):
            fields = group.split("\x14")
            if file.key(index, 2004) in ("1", "6"):  # these begin with a sample size and a count
                fields = fields[2:]
            keys = dict(zip(_COMPACT_KEYS, map(str.strip, fields), strict=False))
            file.values[index].append(keys | {_LINE: str(line)})


def _take_key(file: _File, line: int, key: int, index: int, value: str) -> None:
    if key in (_VALUE, 20):
        file.values[index].append({key: value, _LINE: str(line)})
    elif key < 100:
        for own in file.values.values() if index == 0 else [file.values.get(index, [])]:
            if own:
                own[-1][key] = value
    else:
        file.described[index][key] = value
        if 1000 <= key < 2000 and index:
            file.part = index
        elif 2000 <= key < 3000 and index:
            file.part_of.setdefault(index, file.part)


def _pieces(file: _File) -> dict[tuple[int, int], Keys]:
    """What is said once for a whole piece, where a part's n-th values are surely of one piece."""
    counts, pieces = defaultdict(set), defaultdict[tuple[int, int], Keys](dict)
    for index, values in file.values.items():
        counts[file.part_of[index]].add(len(values))
        for ordinal, keys in enumerate(values):
            said = {key: keys[key] for key in (_TIME, _BATCH, _SERIAL) if keys.get(key)}
            pieces[file.part_of[index], ordinal] |= said
    return {piece: keys for piece, keys in pieces.items() if len(counts[piece[0]]) == 1}


def _name(file: _File, index: int) -> str:
    return file.key(index, 2002) or file.key(index, 2001) or str(index)


def _labels(file: _File, variables: list[int]) -> dict[int, str]:
    names = {index: _name(file, index) for index in variables}
    for index, name in names.items():
        label = parse_label(name)
        if label.rests_on_case or label.characteristic not in CHARACTERISTICS:
            names[index] = _QUANTITIES.get(file.key(index, 2009), name)
    uses = Counter((file.part_of[index], name) for index, name in names.items())
    return {
        index: name if uses[file.part_of[index], name] == 1 else f"{name} {index}"
        for index, name in names.items()
    }


def _time(text: str) -> str:
    """Dots are day-first, slashes month-first and dashes year-first; a slash precedes the clock."""
    date = re.match(r"([0-9]+)([./-])([0-9]+)\2([0-9]+)[/ ]?(.*)", text)
    if not date:
        return text
    first, mark, second, third, clock = date.groups()
    by_mark = {
        ".": (third, second, first),
        "/": (third, first, second),
        "-": (first, second, third),
    }
    year, month, day = by_mark[mark]
    return f"{'20' * (len(year) == 2)}{year}-{month:0>2}-{day:0>2} {clock}".strip()


def _word(label: str, value: str) -> str:
    """The format has only numbers, so a pattern defect travels as its place in the list."""
    if parse_label(label).characteristic != "contact_defect":
        return value
    return {str(number): word for number, word in enumerate(CONTACT_DEFECTS)}.get(value, value)


def _listed(file: _File, number: str, name_key: int) -> str:
    """A machine's or an operator's name from the file's catalogue, or else its number."""
    if not number.isdecimal() or len(number) > 6:
        return number
    return file.described[int(number)].get(name_key, number) if int(number) else ""
