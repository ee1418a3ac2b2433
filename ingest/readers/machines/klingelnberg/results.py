"""`.mew`: after the header, results whose five digits are quantity, statistic and slot."""

import re
from dataclasses import replace
from decimal import Decimal

from acceptance.judging.recomputed import PRINTED_FORMAT
from ingest.options import ReadOptions
from ingest.raw import RawReadings
from ingest.readers.machines.items import Item, Naming
from ingest.readers.machines.klingelnberg.header import ENTRY, Entry, Header
from ingest.readers.machines.lines import damaged, lines_of, number_in
from ingest.readers.machines.pieces import Value, profile_for
from ingest.source import SourceFile
from schemas.characteristics import SPAN_AS_A_SIZE, is_per_flank, with_section
from schemas.problems import refusal
from schemas.spelling import parse_label

_BY_TOOTH = {
    "101": "helix_slope",
    "104": "helix",
    "107": "helix_form",
    "201": "profile_slope",
    "204": "profile",
    "207": "profile_form",
    "216": "tip_relief",
}
# The two quantities after each of the first six are its further traces.
_FURTHER = {str(int(code) + n): key for code, key in list(_BY_TOOTH.items())[:6] for n in (1, 2)}
_BY_FLANK = {
    "301": "single_pitch",
    "304": "adjacent_pitch",
    "307": "pitch_variation",
    "310": "cumulative_pitch",
    "313": "sector_pitch",
}
_OF_THE_GEAR = {
    "31610": ("runout", "um"),
    "31910": ("thickness_variation", "um"),
    "32810": ("size_over_balls", "mm"),
    "26430": ("root_diameter", "mm"),
    "26740": ("tip_diameter", "mm"),
}
_FLANKS = {"1": "left", "2": "right"}
_MEAN_SPAN, _LEAST_SPAN, _MOST_SPAN = "34610", "34910", "35210"
_EXTREMES = {
    _MEAN_SPAN: (_LEAST_SPAN, _MOST_SPAN),
    "32810": ("33110", "33410"),
    "26430": ("26490", "26470"),
    "26740": ("26700", "26780"),
}
# Single diameters are printed to 0.1 mm, so only their means are read; nor are extremes readings.
_SUMMED_UP = ("264", "267", "331", "334", "346", "349", "352")
_NOMINAL_SPAN = "115"


def read(source: SourceFile, options: ReadOptions) -> RawReadings:
    lines = lines_of(source, options)
    header = Header(lines)
    results, piece = _results(source, lines, header), header.piece
    for mean, codes in _EXTREMES.items():  # where they stand alone, the mean is a blank
        for each in (results[code] for code in codes if code in results):
            results.setdefault(mean, each._replace(text=""))
    values = [
        Value(line, piece, item, text)
        for code, (line, label, text) in results.items()
        if (item := _item(header, code, label))
    ]
    if (span := results.get(_MEAN_SPAN, Entry())).line:
        item = _span(header, [value.item for value in values], options)
        item = item if span.text else replace(item, name="base_tangent_deviation")
        values.append(Value(span.line, piece, item, span.text))
    least, most = (results.get(code, Entry()) for code in (_LEAST_SPAN, _MOST_SPAN))
    if least.line or most.line:
        spread = f"{Decimal(most.text) - Decimal(least.text):f}" if least.text and most.text else ""
        item = Item(header.part, "base_tangent_variation", "mm", Naming.EXACT)
        values.append(Value(most.line or least.line, piece, item, spread))
    raw = header.raw_readings(PRINTED_FORMAT, values, source, options)
    raw.blank_lines = [each.line for each in values if not each.text]
    raw.extremes = {
        _OF_THE_GEAR[mean][0]: [
            Decimal(results[x].text) for x in codes if results.get(x, Entry()).text
        ]
        for mean, codes in _EXTREMES.items()
        if mean in _OF_THE_GEAR
    }
    return raw


def _results(source: SourceFile, lines: list[str], header: Header) -> dict[str, Entry]:
    if lines[-1].strip():
        raise damaged(source, len(lines), lines[-1], "no_line_end")
    results: dict[str, Entry] = {}
    for line, content in enumerate(lines, 1):
        if not (entry := ENTRY.match(content)):
            if results and content.strip():
                raise damaged(source, line, content)
            continue
        code, label, text = (group.strip() for group in entry.groups())
        if len(code) < 5:
            continue
        if code in results or not re.fullmatch(r"[-+]?[0-9]{0,12}\.[0-9]+", text):
            raise damaged(source, line, content)
        results[code] = Entry(line, label, "" if Decimal(text) in header.placeholders else text)
    if _stops_early(list(results)):
        raise refusal("formats.stops_early")
    return results


def _stops_early(codes: list[str]) -> bool:
    """There is no end mark, but means follow the teeth, and the right flank follows the left."""
    if not codes or codes[-1][3] not in _FLANKS:
        return False
    quantity, statistic = codes[-1][:3], codes[-1][3]
    earlier = {code[3] for code in codes if code[:3] in _BY_TOOTH}
    if quantity in _BY_TOOTH:
        return bool(earlier - set(_FLANKS))
    return quantity in _BY_FLANK and statistic == "1" and "2" in earlier


def _item(header: Header, code: str, label: str) -> Item | None:
    """Means, ranges and extremes are not readings. Any other result is, if only by its label."""
    part, quantity, flank = header.part, code[:3], _FLANKS.get(code[3])
    if code in _OF_THE_GEAR:
        return Item(part, *_OF_THE_GEAR[code], Naming.EXACT)
    if quantity in _BY_FLANK:
        is_own = flank and code[4] == "0"
        return (
            Item(part, _BY_FLANK[quantity], "um", Naming.EXACT, flank=flank or "")
            if is_own
            else None
        )
    named = parse_label(label.partition(" ")[0]).characteristic
    key = (
        _BY_TOOTH.get(quantity) or _FURTHER.get(quantity) or (named if is_per_flank(named) else "")
    )
    if quantity in _SUMMED_UP or not (flank or (code[0] == "3" and not key)):
        return None
    if not (key and flank):
        return Item(part, label or code)
    tooth = label.rpartition(" ")[2]
    # A further trace has a letter after its tooth, as in `1k`.
    if further := re.fullmatch(r"([0-9]+)([A-Za-z])", tooth):
        tooth, key = further[1], with_section(key, header.section(further[2], flank))
    elif quantity in _FURTHER:
        letter = re.search(r" ([a-z]) ", label)
        key = with_section(key, header.section(letter[1] if letter else f"no{quantity}", flank))
    return Item(part, key, "um", Naming.EXACT, flank=flank, tooth=tooth)


def _span(header: Header, others: list[Item], options: ReadOptions) -> Item:
    """The mean span, as its deviation from the file's nominal unless a profile maps `WK`."""
    given = re.search(r"WKT *: *([0-9.]+)", header.text(_NOMINAL_SPAN))
    nominal = number_in(given[1]) if given else None
    as_written = Item(header.part, "WK", "mm", Naming.EXACT, nominal)
    if profile_for([*others, as_written], options)[1].entry("WK"):
        return as_written
    return replace(as_written, name="base_tangent_deviation" if nominal else SPAN_AS_A_SIZE)
