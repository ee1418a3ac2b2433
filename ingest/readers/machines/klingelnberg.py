"""Klingelnberg `.mew`: lines of `code : label : values`."""

import re
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from ingest.options import ReadOptions
from ingest.raw import RawReadings
from ingest.readers.machines.items import Item, Naming
from ingest.readers.machines.lines import damaged, iso_time, lines_of, number_in
from ingest.readers.machines.pieces import Piece, Value, naming, profile_for, raw_readings
from ingest.source import SourceFile
from schemas.problems import refusal
from schemas.spelling import parse_label

_BY_TOOTH = {
    "101": "helix_slope",
    "104": "helix",
    "107": "helix_form",
    "201": "profile_slope",
    "204": "profile",
    "207": "profile_form",
}
_BY_GEAR = {"301": "single_pitch", "310": "cumulative_pitch", "313": "sector_pitch"}
_FLANKS = {"1": "left", "2": "right"}
_RUNOUT, _MEAN_SPAN, _LEAST_SPAN, _MOST_SPAN = "31610", "34610", "34910", "35210"
_NOMINAL_SPAN, _SPAN_AS_A_SIZE = "115", "WK for base tangent deviation"
_GEOMETRY = {"21": "module", "22": "teeth", "23": "helix_angle", "26": "face_width"}
_PLACEHOLDERS = (Decimal(-9999), Decimal(8999), Decimal("-2147483.648"))
# Each site labels lines 5 to 10 as it likes.
_FREE_LINES = ("5", "6", "7", "8", "9", "10")
_LABELS = {
    "part": r"zeichnung|drawing|черт[её]ж",
    "serial": r"serien|serial|серийн|заводской",
    "batch": r"charge|\blos|batch|\blot|парти",
    "other": r"auftrag|order|заказ|maschine|machine|станок|kunde|customer",
}


class _Entry(NamedTuple):
    line: int
    label: str
    text: str


_ABSENT = _Entry(0, "", "")


def read(source: SourceFile, options: ReadOptions) -> RawReadings:
    lines = lines_of(source, options)
    preamble = {words[0]: words[1] for line in lines[:20] if len(words := line.split()) > 1}
    if preamble.get("UNITS") == "inch":
        raise refusal("formats.mew_in_inches")
    header, results = _entries(source, lines, number_in(preamble.get("UNDEFINED")))
    date, clock, operator = (header.get(code, _ABSENT).text for code in "234")
    part = _free_text(header, "part", "6")
    piece = Piece(
        "1",
        _free_text(header, "serial", "7"),
        _free_text(header, "batch", ""),
        iso_time(f"{date} {clock.split('/')[0]}".strip()),
        operator=operator,
    )
    values, unread = [], []
    for code, (line, label, text) in results.items():
        if item := _item(part, code, label):
            values.append(Value(line, piece, item, text))
        elif code[:3] not in _BY_TOOTH and code not in (_MEAN_SPAN, _LEAST_SPAN, _MOST_SPAN):
            unread.append(_unread_name(code, label))
    if (span := results.get(_MEAN_SPAN, _ABSENT)).text:
        item = _span(part, header, [value.item for value in values], options)
        values.append(Value(span.line, piece, item, span.text))
    least, most = (results.get(code, _ABSENT) for code in (_LEAST_SPAN, _MOST_SPAN))
    if least.line or most.line:
        spread = f"{Decimal(most.text) - Decimal(least.text):f}" if least.text and most.text else ""
        item = Item(part, "base_tangent_variation", "mm", Naming.EXACT)
        values.append(Value(most.line or least.line, piece, item, spread))
    raw = raw_readings("klingelnberg", values, source, options)
    raw.warnings += naming("not_read", unread)
    raw.geometry = _geometry(header, preamble.get("ANGLE", "decimal") == "decimal")
    return raw


def _entries(
    source: SourceFile, lines: list[str], undefined: Decimal | None
) -> tuple[dict[str, _Entry], dict[str, _Entry]]:
    """The header and the results, by code."""
    if lines[-1].strip():
        raise damaged(source, len(lines), lines[-1], "no_line_end")
    header: dict[str, _Entry] = {}
    results: dict[str, _Entry] = {}
    for line, content in enumerate(lines, 1):
        if not (entry := re.match(r"\s*([0-9]+)\s*:([^:]*):?(.*)", content)):
            if results and content.strip():
                raise damaged(source, line, content)
            continue
        code, label, text = (group.strip() for group in entry.groups())
        if len(code) < 5:
            header[code] = _Entry(line, label, text)
            continue
        if code in results or not re.fullmatch(r"[-+]?[0-9]{0,12}\.[0-9]+", text):
            raise damaged(source, line, content)
        is_blank = Decimal(text) in (*_PLACEHOLDERS, undefined)
        results[code] = _Entry(line, label, "" if is_blank else text)
    if _stops_early(list(results)):
        raise refusal("formats.stops_early")
    return header, results


def _stops_early(codes: list[str]) -> bool:
    """There is no end mark, but means follow the teeth, and the right flank follows the left."""
    if not codes or codes[-1][3] not in _FLANKS:
        return False
    quantity, statistic = codes[-1][:3], codes[-1][3]
    earlier = {code[3] for code in codes if code[:3] in _BY_TOOTH}
    if quantity in _BY_TOOTH:
        return bool(earlier - set(_FLANKS))
    return quantity in _BY_GEAR and statistic == "1" and "2" in earlier


def _free_text(header: dict[str, _Entry], meaning: str, usual_code: str) -> str:
    """From the line so labelled, or else from the usual one, unless its label says otherwise."""
    for entry in (header.get(code, _ABSENT) for code in _FREE_LINES):
        if re.search(_LABELS[meaning], entry.label.lower()):
            return entry.text
    usual = header.get(usual_code, _ABSENT)
    return "" if re.search("|".join(_LABELS.values()), usual.label.lower()) else usual.text


def _item(part: str, code: str, label: str) -> Item | None:
    """Five digits: quantity, statistic, slot. Means, ranges and extremes are not readings."""
    quantity, flank = code[:3], _FLANKS.get(code[3])
    if code == _RUNOUT:
        return Item(part, "runout", "um", Naming.EXACT)
    if flank and quantity in _BY_TOOTH:
        tooth = label.rpartition(" ")[2]
        return Item(part, _BY_TOOTH[quantity], "um", Naming.EXACT, flank=flank, tooth=tooth)
    if flank and quantity in _BY_GEAR and code[4] == "0":
        return Item(part, _BY_GEAR[quantity], "um", Naming.EXACT, flank=flank)
    return None


def _unread_name(code: str, label: str) -> str:
    """A further trace of what is read goes by its whole label, so that it is told from that."""
    word = next((word for word in label.split() if word != "V"), code)
    return label if parse_label(word).characteristic in _BY_TOOTH.values() else word


def _span(part: str, header: dict[str, _Entry], others: list[Item], options: ReadOptions) -> Item:
    """The mean span, as its deviation from the file's nominal unless a profile maps `WK`."""
    given = re.search(r"WKT *: *([0-9.]+)", header.get(_NOMINAL_SPAN, _ABSENT).text)
    nominal = number_in(given[1]) if given else None
    as_written = Item(part, "WK", "mm", Naming.EXACT, nominal)
    if profile_for([*others, as_written], options)[1].entry("WK"):
        return as_written
    # With no nominal it is only a size, and this name holds a gear whose deviation decides.
    return replace(as_written, name="base_tangent_deviation" if nominal else _SPAN_AS_A_SIZE)


def _geometry(header: dict[str, _Entry], angles_are_decimal: bool) -> dict[str, float]:
    sizes = {
        key: number_in(re.split(r"[\s:]", header.get(code, _ABSENT).text)[0])
        for code, key in _GEOMETRY.items()
        if angles_are_decimal or key != "helix_angle"
    }
    return {key: float(abs(size)) for key, size in sizes.items() if size is not None}
