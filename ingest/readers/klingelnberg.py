"""Klingelnberg `.mew`: lines of `code : label : values`."""

import re
from decimal import Decimal

from ingest.options import ReadOptions
from ingest.raw import RawReadings, frame_from_rows
from ingest.readers.pieces import Row, as_float, not_read
from ingest.source import SourceFile
from ingest.text import decode
from schemas.problems import Problem, refusal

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
_RUNOUT, _LEAST_SPAN, _MOST_SPAN = "31610", "34910", "35210"
_GEOMETRY = {"21": "module", "22": "teeth", "23": "helix_angle", "26": "face_width"}
_NAMES = {"4": "operator", "6": "part", "7": "serial"}
_PLACEHOLDERS = (-9999.0, 8999.0, -2147483.648)


def recognises(head: str) -> bool:
    return bool(re.match(r"HEADER\s+KS\.MW\.FILE", head))


def read(source: SourceFile, options: ReadOptions) -> RawReadings:
    text = decode(source.data, options.encoding)
    if re.search(r"^UNITS\s+inch", text, re.MULTILINE):
        raise refusal("formats.mew_in_inches")
    undefined = [as_float(value) for value in re.findall(r"^UNDEFINED\s+(\S+)", text, re.MULTILINE)]
    header, results, problems = {}, {}, []
    for line, content in enumerate(text.splitlines(), 1):
        if not (entry := re.match(r"\s*([0-9]+)\s*:([^:]*):?(.*)", content)):
            continue
        code, label, value = (group.strip() for group in entry.groups())
        if len(code) < 5:
            header[code] = value
        # Every result has decimals, so one without them was cut off.
        elif code in results or not re.fullmatch(r"[-+]?[0-9]*\.[0-9]+", value):
            problems.append(Problem("formats.bad_line", line=line, value=content.strip()))
        else:
            is_blank = float(value) in (*_PLACEHOLDERS, *undefined)
            results[code] = line, label, "" if is_blank else value

    shared = {name: header.get(code, "") for code, name in _NAMES.items()}
    shared["measured_at"] = f"{header.get('2', '')} {header.get('3', '').split('/')[0]}".strip()
    rows: list[Row] = []
    unread = []
    for code, (line, label, value) in results.items():
        if what := _meaning(code, label):
            rows.append((line, shared | what | {"value": value, "unit": "um"}))
        elif code[:3] not in _BY_TOOTH and code not in (_LEAST_SPAN, _MOST_SPAN):
            unread.append(next((w for w in label.split() if w != "V"), code))
    least, most = (results.get(code, (0, "", "")) for code in (_LEAST_SPAN, _MOST_SPAN))
    if least[2] and most[2]:
        variation = {"value": str(Decimal(most[2]) - Decimal(least[2])), "unit": "mm"}
        rows.append((most[0], shared | variation | {"characteristic": "base_tangent_variation"}))
    sizes = {
        key: as_float(re.split(r"[\s:]", header.get(c, ""))[0]) for c, key in _GEOMETRY.items()
    }
    geometry = {key: size for key, size in sizes.items() if size is not None}
    return RawReadings(
        frame_from_rows(rows), "klingelnberg", {}, problems, not_read(unread), geometry=geometry
    )


def _meaning(code: str, label: str) -> dict[str, str] | None:
    """Five digits: quantity, statistic, slot. Means, ranges and extremes are not readings."""
    quantity, flank = code[:3], _FLANKS.get(code[3])
    if code == _RUNOUT:
        return {"characteristic": "runout"}
    if flank and quantity in _BY_TOOTH:
        tooth = label.rpartition(" ")[2]
        return {"characteristic": _BY_TOOTH[quantity], "flank": flank, "tooth": tooth}
    if flank and quantity in _BY_GEAR and code[4] == "0":
        return {"characteristic": _BY_GEAR[quantity], "flank": flank}
    return None
