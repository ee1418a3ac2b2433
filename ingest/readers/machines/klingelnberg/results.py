"""Klingelnberg's `.mew` file of printed results.

After the header, each result has a code of five digits: three for the quantity, one for the
statistic and one for the slot. The statistic is 1 on the left flank and 2 on the right. Any other
is a mean, a range or an extreme.
"""

import re
from dataclasses import replace
from decimal import Decimal

from acceptance.judging.evidence.recomputed import PRINTED_FORMAT
from ingest.options import ReadOptions
from ingest.raw import Extreme, RawReadings
from ingest.readers.machines.items import Item, Naming
from ingest.readers.machines.klingelnberg.header import ENTRY, RESULT_DIGITS, Entry, Header
from ingest.readers.machines.lines import damaged, lines_of, number_in
from ingest.readers.machines.pieces import Value, profile_for
from ingest.source import SourceFile
from schemas.characteristics import LEFT, RIGHT, SPAN_AS_A_SIZE, is_per_flank, with_section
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
# The further traces of a tooth, at other heights or diameters.
_FURTHER = {
    "102": "helix_slope",
    "103": "helix_slope",
    "105": "helix",
    "106": "helix",
    "108": "helix_form",
    "109": "helix_form",
    "202": "profile_slope",
    "203": "profile_slope",
    "205": "profile",
    "206": "profile",
    "208": "profile_form",
    "209": "profile_form",
}
_BY_FLANK = {
    "301": "single_pitch",
    "304": "adjacent_pitch",
    "307": "pitch_variation",
    "310": "cumulative_pitch",
    "313": "sector_pitch",
}
# By the whole code: the characteristic and its unit.
_OF_THE_GEAR = {
    "31610": ("runout", "um"),
    "31910": ("thickness_variation", "um"),
    "32810": ("size_over_balls", "mm"),
    "26430": ("root_diameter", "mm"),
    "26740": ("tip_diameter", "mm"),
}
_FLANKS = {"1": LEFT, "2": RIGHT}
_MEAN_SPAN = "34610"
_LEAST_SPAN = "34910"
_MOST_SPAN = "35210"
# For each mean, the codes of its least and its largest value.
_EXTREMES = {
    _MEAN_SPAN: (_LEAST_SPAN, _MOST_SPAN),
    "32810": ("33110", "33410"),
    "26430": ("26490", "26470"),
    "26740": ("26700", "26780"),
}
# Single diameters are printed to 0.1 mm, so only their means are read; nor are extremes readings.
_SUMMED_UP = ("264", "267", "331", "334", "346", "349", "352")
_NOMINAL_SPAN = "115"  # a line of the header
_NUMBER = re.compile(r"[-+]?[0-9]{0,12}\.[0-9]+")


def read(source: SourceFile, options: ReadOptions) -> RawReadings:
    """Read the results by tooth, by flank and of the whole gear."""
    lines = lines_of(source, options)
    header = Header(lines)
    results = _results(source, lines, header)
    _add_blank_means(results)

    values = []
    for code, result in results.items():
        if item := _item(header, code, result.label):
            values.append(Value(result.line, header.piece, item, result.text))
    if _MEAN_SPAN in results:
        items = [value.item for value in values]
        values.append(_mean_span(header, results[_MEAN_SPAN], items, options))
    if _LEAST_SPAN in results or _MOST_SPAN in results:
        values.append(_span_variation(header, results))

    raw = header.raw_readings(PRINTED_FORMAT, values, source, options)
    raw.blank_lines = [value.line for value in values if not value.text]
    raw.extremes = _extremes(results)
    return raw


def _results(source: SourceFile, lines: list[str], header: Header) -> dict[str, Entry]:
    """Collect the results by code, with "" for a placeholder. Refuse a damaged file."""
    if lines[-1].strip():
        raise damaged(source, len(lines), lines[-1], "no_line_end")
    results: dict[str, Entry] = {}
    for line, content in enumerate(lines, 1):
        entry = ENTRY.match(content)
        if not entry:
            if results and content.strip():
                raise damaged(source, line, content)
            continue
        code, label, text = (group.strip() for group in entry.groups())
        if len(code) < RESULT_DIGITS:
            continue
        if code in results or not _NUMBER.fullmatch(text):
            raise damaged(source, line, content)
        if Decimal(text) in header.placeholders:
            text = ""
        results[code] = Entry(line, label, text)
    if _stops_early(list(results)):
        raise refusal("formats.stops_early")
    return results


def _stops_early(codes: list[str]) -> bool:
    """Whether results are missing at the end of the file, which has no end mark.

    Means follow the teeth, and the right flank follows the left.
    """
    if not codes:
        return False
    quantity = codes[-1][:3]
    statistic = codes[-1][3]
    if statistic not in _FLANKS:
        return False
    usual_statistics = {code[3] for code in codes if code[:3] in _BY_TOOTH}
    if quantity in _BY_TOOTH:
        return any(usual not in _FLANKS for usual in usual_statistics)  # means should follow
    return quantity in _BY_FLANK and statistic == "1" and "2" in usual_statistics


def _add_blank_means(results: dict[str, Entry]) -> None:
    """Where a size has extremes but no mean, add the mean as a result with no value."""
    for mean_code, extreme_codes in _EXTREMES.items():
        for code in extreme_codes:
            if code in results and mean_code not in results:
                results[mean_code] = results[code]._replace(text="")


def _extremes(results: dict[str, Entry]) -> dict[str, list[Extreme]]:
    """Collect the least and the largest value of each size, by its characteristic."""
    extremes = {}
    for mean_code, extreme_codes in _EXTREMES.items():
        if mean_code in _OF_THE_GEAR:
            key, _ = _OF_THE_GEAR[mean_code]
            entries = [results[code] for code in extreme_codes if code in results]
            extremes[key] = [
                Extreme(line, label, Decimal(text)) for line, label, text in entries if text
            ]
    return extremes


def _item(header: Header, code: str, label: str) -> Item | None:
    """Tell what a result measures. Return None for a mean, a range or an extreme.

    Any other result is a reading, even if only its label says what it is.
    """
    quantity = code[:3]
    flank = _FLANKS.get(code[3])
    if code in _OF_THE_GEAR:
        key, unit = _OF_THE_GEAR[code]
        return Item(header.part, key, unit, Naming.EXACT)
    if quantity in _BY_FLANK:
        if flank and code[4] == "0":
            return Item(header.part, _BY_FLANK[quantity], "um", Naming.EXACT, flank=flank)
        return None
    if quantity in _SUMMED_UP:
        return None

    key = _BY_TOOTH.get(quantity) or _FURTHER.get(quantity) or _flank_key_in(label)
    if key:
        return _tooth_item(header, quantity, label, key, flank) if flank else None
    # The codes from 300 on are of the whole gear, and their fourth digit need not be a flank.
    if flank or quantity.startswith("3"):
        return Item(header.part, label or code)
    return None


def _flank_key_in(label: str) -> str:
    """Return the characteristic of a flank whose symbol begins the label, or else ""."""
    key = parse_label(label.partition(" ")[0]).characteristic
    return key if is_per_flank(key) else ""


def _tooth_item(header: Header, quantity: str, label: str, key: str, flank: str) -> Item:
    """Make the item for a result whose label ends in its tooth."""
    tooth = label.rpartition(" ")[2]
    # A further trace has a letter after its tooth, as in `1k`, or elsewhere in its label.
    if further := re.fullmatch(r"([0-9]+)([A-Za-z])", tooth):
        tooth, letter = further.groups()
        key = with_section(key, header.section(letter, flank))
    elif quantity in _FURTHER:
        lone_letter = re.search(r" ([a-z]) ", label)
        letter = lone_letter[1] if lone_letter else f"no{quantity}"
        key = with_section(key, header.section(letter, flank))
    return Item(header.part, key, "um", Naming.EXACT, flank=flank, tooth=tooth)


def _mean_span(header: Header, span: Entry, other_items: list[Item], options: ReadOptions) -> Value:
    """Read the mean span as its deviation from the file's nominal, unless a profile maps `WK`."""
    stated = re.search(r"WKT *: *([0-9.]+)", header.text(_NOMINAL_SPAN))
    nominal = number_in(stated[1]) if stated else None
    item = Item(header.part, "WK", "mm", Naming.EXACT, nominal=nominal)
    _, profile = profile_for([*other_items, item], options)
    if not span.text:
        item = replace(item, name="base_tangent_deviation")
    elif not profile.entry("WK"):
        item = replace(item, name="base_tangent_deviation" if nominal else SPAN_AS_A_SIZE)
    return Value(span.line, header.piece, item, span.text)


def _span_variation(header: Header, results: dict[str, Entry]) -> Value:
    """Work out Vw, the largest span less the least."""
    least = results.get(_LEAST_SPAN, Entry())
    most = results.get(_MOST_SPAN, Entry())
    text = ""
    if least.text and most.text:
        text = f"{Decimal(most.text) - Decimal(least.text):f}"
    item = Item(header.part, "base_tangent_variation", "mm", Naming.EXACT)
    return Value(most.line or least.line, header.piece, item, text)
