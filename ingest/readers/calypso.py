"""ZEISS CALYPSO table files: `_chr.txt`, with its `_hdr.txt`."""

from ingest.options import ReadOptions
from ingest.raw import Feature, RawReadings, frame_from_rows
from ingest.readers.pieces import Row, as_float, measured_from, number_repeats, origin_of
from ingest.source import SourceFile
from ingest.text import decode
from schemas.problems import refusal
from schemas.units import canonical_unit


def recognises(head: str) -> bool:
    return {"planid", "partnb"} <= set(head.partition("\n")[0].strip().split("\t"))


def read(source: SourceFile, options: ReadOptions) -> RawReadings:
    headers = [cells for file in source.companions for _, cells in _table(file, options)]
    header = headers[0] if headers else {}
    results = _table(source, options)
    if not any("actual" in cells for _, cells in results):
        raise refusal("formats.needs_chr")
    if header.get("controllertyp", "").lower() == "simulation":
        raise refusal("formats.simulation")
    rows: list[Row] = []
    features = {}
    for line, cells in results:
        if any(header.get(key, cells.get(key)) != cells.get(key) for key in ("planid", "partnb")):
            raise refusal("formats.other_header")
        part, label = cells.get("planid", ""), cells.get("id", "")
        origin = origin_of(label, cells.get("nominal"))
        unit = cells.get("unit") or header.get("lengthunit", "")
        texts = {
            "part": part,
            "batch": header.get("lotid", ""),
            "serial": header.get("partsn") or cells.get("partnb", ""),
            "measured_at": f"{header.get('date', '')} {header.get('time', '')}",
            "characteristic": label,
            "value": measured_from(origin, cells.get("actual", "")),
            "unit": unit,
            "machine": header.get("dmeid", ""),
            "operator": header.get("operid", ""),
        }
        rows.append((line, texts))
        nominal = as_float(measured_from(origin, cells.get("nominal", "")))
        sides = (as_float(cells.get(key)) for key in ("lowertol", "uppertol"))
        least, most = (None if side is None else (nominal or 0) + side for side in sides)
        features[part, label] = Feature(nominal, least, most, canonical_unit(unit))
    number_repeats(rows)
    return RawReadings(frame_from_rows(rows), "calypso", features=features)


def _table(file: SourceFile, options: ReadOptions) -> list[Row]:
    lines = decode(file.data, options.encoding).splitlines()
    body = [(n, line) for n, line in enumerate(lines[1:], 2) if line.strip()]
    ended = bool(body) and body[-1][1].strip() == "END"
    headings = lines[0].split("\t") if lines else []
    if "actual" in headings and not ended:
        raise refusal("formats.no_end")
    # Rows are shorter than the heading.
    return [
        (n, dict(zip(headings, map(str.strip, line.split("\t")), strict=False)))
        for n, line in body[: len(body) - ended]
    ]
