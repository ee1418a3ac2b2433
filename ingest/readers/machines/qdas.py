"""Q-DAS ASCII transfer format: a `.dfq`, or a `.dfd` with its `.dfx`."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache

from ingest.options import ReadOptions
from ingest.raw import ExportMarks, RawReadings
from ingest.readers.machines.items import Item, Naming
from ingest.readers.machines.lines import iso_time, lines_of, number_in
from ingest.readers.machines.pieces import Piece, Value, naming, raw_readings
from ingest.readers.machines.qdas_keys import Key, KeyFile, Record
from ingest.source import SourceFile
from ingest.validation.superseded import LEFT_OUT, MARK
from schemas.characteristics import CHARACTERISTICS, CONTACT_DEFECTS, with_section
from schemas.problems import InputError, Problem, refusal
from schemas.spelling import parse_label

INVALID, NO_VALUE = "290", "255"
QUANTITIES = {"660": "runout", "670": "radial_composite_total", "671": "radial_composite_tooth"}
# The format has no key for a flank or a tooth, so our own exports say them in a remark.
OWN_REMARK = "gearqa|{flank}|{tooth}|{characteristic}"
_OWN_REMARK = re.compile(r"gearqa\|(left|right|)\|([0-9]*)\|(.+)")
_NO_READING = ("129", NO_VALUE, "256", INVALID)
_INHERITED = (Key.TIME, Key.BATCH, Key.OPERATOR, Key.MACHINE)
_NATURAL_BOUND = "2"
# The format has only numbers, so a pattern defect travels as its place in the list.
_DEFECTS = {str(number): word for number, word in enumerate(CONTACT_DEFECTS)}


def read(source: SourceFile, options: ReadOptions) -> RawReadings:
    file = KeyFile()
    for each in (*source.companions, source):
        file.take(each, lines_of(each, options))
    if not file.part_of:
        raise refusal("formats.needs_dfd")
    if not file.records:
        raise refusal("formats.needs_dfx")
    if len(file.part_of) < (number_in(file.key(1, Key.CHARACTERISTICS)) or 0):
        raise refusal("formats.stops_early")
    items = {i: _item(file, i) for i in file.part_of if file.key(i, Key.TYPE) in ("", "0")}
    unread = naming("not_read", (_name(file, i) for i in file.part_of if i not in items))
    if not any(record.index in items for record in file.records):
        raise InputError([Problem("formats.only_attributes"), *unread])

    values, places, time_of = [], Counter[int](), cache(iso_time)
    before: dict[tuple[int, int], str] = {}
    for records in sorted(_pieces(file), key=lambda records: records[0].line):
        part = file.part_of[records[0].index]
        places[part] += 1
        shared = _said_once(records)
        if records[0].is_compact:
            _inherit(records, before)
        place = str(places[part]) if part == 1 else f"{part}.{places[part]}"
        for position, record in enumerate(records, 1):
            if item := items.get(record.index):
                keys = shared | {key: text for key, text in record.keys.items() if text}
                piece = Piece(
                    place if Key.SERIAL in shared else f"{place}.{position}",
                    keys.get(Key.SERIAL, ""),
                    keys.get(Key.BATCH, "").removeprefix("#"),
                    time_of(keys.get(Key.TIME, "")),
                    _listed(file, keys.get(Key.MACHINE, ""), Key.MACHINE_NAME),
                    _listed(file, keys.get(Key.OPERATOR, ""), Key.OPERATOR_NAME),
                )
                values.append(Value(record.line, piece, item, _reading(record, item)))
    values.sort(key=lambda value: value.line)
    raw = raw_readings("qdas", values, source, options)
    raw.warnings += unread
    if any(_OWN_REMARK.fullmatch(file.key(index, Key.REMARK)) for index in items):
        raw.export_marks = ExportMarks(_marked(file, MARK), _marked(file, LEFT_OUT))
    return raw


def _marked(file: KeyFile, mark: str) -> set[int]:
    """The lines of the values whose text holds this word."""
    records = (each for each in file.records if not each.is_compact)
    return {each.line for each in records if mark in each.keys.get(Key.TEXT, "").split()}


def _pieces(file: KeyFile) -> Iterator[list[Record]]:
    """The values that are surely of one piece: those of a compact line, or each one's n-th."""
    groups = defaultdict(list)
    for record in file.records:
        groups[file.part_of[record.index], record.is_compact and record.line].append(record)
    for records in groups.values():
        if pieces := _side_by_side(records):
            yield from pieces
            continue
        # Some characteristics were measured on fewer pieces, so only the time can pair them.
        moments = defaultdict(list)
        for record in records:
            moments[record.keys.get(Key.TIME)].append(record)
        for time, own in moments.items():
            yield from (time and _side_by_side(own)) or ([record] for record in own)


def _side_by_side(records: list[Record]) -> list[list[Record]]:
    """Nothing, unless each characteristic has the same number of values."""
    series = defaultdict(list)
    for record in records:
        series[record.index].append(record)
    if len(set(map(len, series.values()))) > 1:
        return []
    return [list(piece) for piece in zip(*series.values(), strict=True)]


def _inherit(records: list[Record], before: dict[tuple[int, int], str]) -> None:
    """What a compact line leaves out altogether is as on the line before."""
    for key in _INHERITED:
        said = next((each.keys[key] for each in records if each.keys.get(key)), "")
        for each in records:
            if said:
                before[each.index, key] = each.keys.get(key) or said
            else:
                each.keys[key] = before.get((each.index, key), "")


def _said_once(records: list[Record]) -> dict[int, str]:
    """What one value says for its whole piece. Values that disagree say nothing for the rest."""
    shared: dict[int, str] = {}
    for key in (Key.SERIAL, Key.BATCH, Key.TIME):
        texts = list(dict.fromkeys(text for each in records if (text := each.keys.get(key))))
        if len(texts) <= 1 or key == Key.TIME:
            shared[key] = texts[0] if texts else ""
        elif key == Key.SERIAL:
            break
    return shared


def _name(file: KeyFile, index: int) -> str:
    return file.key(index, Key.NAME) or file.key(index, Key.NUMBER) or str(index)


def _item(file: KeyFile, index: int) -> Item:
    part, unit = file.key(file.part_of[index], Key.PART), file.key(index, Key.UNIT)
    if own := _OWN_REMARK.fullmatch(file.key(index, Key.REMARK)):
        return Item(part, own[3], unit, Naming.EXACT, flank=own[1], tooth=own[2])
    name, named = _name(file, index), Naming.FREE
    label, quantity = parse_label(name), QUANTITIES.get(file.key(index, Key.QUANTITY))
    is_open = label.rests_on_case or label.characteristic not in CHARACTERISTICS
    if quantity and (is_open or label.characteristic == quantity):
        name = with_section(quantity, label.section)
        named = Naming.EXACT
        unit = unit or label.unit
    least, most = (
        None if file.key(index, kind) == _NATURAL_BOUND else number_in(file.key(index, side))
        for side, kind in ((Key.LEAST, Key.LEAST_TYPE), (Key.MOST, Key.MOST_TYPE))
    )
    return Item(part, name, unit, named, number_in(file.key(index, Key.NOMINAL)), least, most)


def _reading(record: Record, item: Item) -> str:
    if record.keys.get(Key.ATTRIBUTE, "").lstrip("0") in _NO_READING:
        return ""
    text = record.keys.get(Key.VALUE, "")
    is_defect = parse_label(item.name).characteristic == "contact_defect"
    return _DEFECTS.get(text, text) if is_defect else text


def _listed(file: KeyFile, number: str, name_key: int) -> str:
    """A machine's or an operator's name from the file's catalogue, or else its number."""
    if not number.isdecimal() or len(number) > 6:
        return number
    return file.described[int(number)].get(name_key, number) if int(number) else ""
