"""ZEISS CALYPSO table files: `_chr.txt`, with its `_hdr.txt`."""

from ingest.options import ReadOptions
from ingest.profiles.profile import ProfiledOptions
from ingest.raw import RawReadings
from ingest.readers.machines import gear_pro
from ingest.readers.machines.items import Item
from ingest.readers.machines.lines import damaged, lines_of, number_in
from ingest.readers.machines.pieces import Piece, Value, profile_for, raw_readings
from ingest.source import SourceFile
from schemas.problems import Problem, refusal

Cells = dict[str, str]
_OF_THE_ITEM = ("planid", "id", "nominal", "lowertol", "uppertol", "unit")


def read(source: SourceFile, options: ReadOptions) -> RawReadings:
    results = _table(source, options)
    if not any("actual" in cells for _, cells in results):
        raise refusal("formats.needs_chr")
    headers = {
        _run(cells): cells for file in source.companions for _, cells in _table(file, options)
    }
    items: dict[tuple[str | None, ...], Item] = {}
    values = []
    for line, cells in results:
        if source.companions and _run(cells) not in headers:
            raise refusal("formats.other_header")
        header = headers.get(_run(cells), {})
        if header.get("controllertyp", "").lower() == "simulation":
            raise refusal("formats.simulation")
        # `partnb` counts a plan's runs, and starts again on another machine: it is no serial.
        piece = Piece(
            cells.get("partnb", ""),
            header.get("partsn", ""),
            header.get("lotid", ""),
            f"{header.get('date', '')} {header.get('time', '')}".strip(),
            header.get("dmeid", ""),
            header.get("operid", ""),
        )
        item = items.setdefault(tuple(map(cells.get, _OF_THE_ITEM)), _item(cells, header))
        values.append(Value(line, piece, item, cells.get("actual", "")))
    software = next(iter(headers.values()), {}).get("dmeswi", "")
    if is_of_a_gear := gear_pro.is_gear_pro(software, [item.name for item in items.values()]):
        values = _as_characteristics(values, options)
    raw = raw_readings("calypso", values, source, options)
    if is_of_a_gear:
        raw.frame["repeat"] = _side_by_side(values)
        raw.blank_lines = [each.line for each in values if not each.text]
    if not headers:
        raw.warnings.append(Problem("formats.no_header"))
    return raw


def _as_characteristics(values: list[Value], options: ReadOptions) -> list[Value]:
    """But for a name that a profile maps, or that its part limits as the file writes it."""
    items = list(dict.fromkeys(value.item for value in values))
    meant = {item: gear_pro.understood(item) for item in items}
    profile = profile_for(list(meant.values()), options)[1]
    parts = options.parts if isinstance(options, ProfiledOptions) else {}
    for item in items:
        part = parts.get(options.part or item.part or profile.constants.get("part", ""))
        if profile.entry(item.name) or (part and item.name in part.definition.limits):
            meant[item] = item
    return [value._replace(item=meant[value.item]) for value in values]


def _side_by_side(values: list[Value]) -> list[int]:
    """Two results may be of one characteristic, as a thickness and its deviation. Both count."""
    written: dict[tuple[str, str | None], dict[str, int]] = {}
    kinds = (written.setdefault((x.item.name, x.item.tooth), {}) for x in values)
    return [own.setdefault(x.item.written, len(own)) for x, own in zip(values, kinds, strict=True)]


def _run(cells: Cells) -> tuple[str | None, str | None]:
    return cells.get("planid"), cells.get("partnb")


def _item(cells: Cells, header: Cells) -> Item:
    is_angle = "angle" in cells.get("idsymbol", "").lower()
    unit = cells.get("unit") or header.get("angleunit" if is_angle else "lengthunit", "")
    nominal, lower, upper = (number_in(cells.get(key)) for key in _OF_THE_ITEM[2:5])
    least, most = (None if side is None else (nominal or 0) + side for side in (lower, upper))
    part, name = cells.get("planid", ""), cells.get("id", "")
    return Item(part, name, unit, nominal=nominal, least=least, most=most)


def _table(file: SourceFile, options: ReadOptions) -> list[tuple[int, Cells]]:
    lines = lines_of(file, options)
    rows = [(n, line) for n, line in enumerate(lines, 1) if line.strip()]
    headings = rows.pop(0)[1].strip().split("\t") if rows else []
    if rows and rows[-1][1].strip() == "END":
        rows.pop()
    elif "actual" in headings:
        raise refusal("formats.no_end")
    elif lines[-1].strip():
        raise damaged(file, len(lines), lines[-1], "no_line_end")
    # Rows are shorter than the heading.
    return [
        (n, dict(zip(headings, map(str.strip, line.split("\t")), strict=False))) for n, line in rows
    ]
