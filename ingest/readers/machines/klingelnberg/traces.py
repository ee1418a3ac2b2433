"""`.mka`: after the header, each flank's points, and then pitch and runout by tooth."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from acceptance.judging.recomputed import RECOMPUTED_FORMAT
from acceptance.traces.flanks import flank_results, pitch_results
from acceptance.traces.trace import DECIMALS, HELIX, PITCH, PROFILE, RUNOUT, Trace, roll_length
from ingest.options import ReadOptions
from ingest.raw import RawReadings
from ingest.readers.machines.items import Item, Naming
from ingest.readers.machines.klingelnberg.header import Header
from ingest.readers.machines.lines import damaged, lines_of
from ingest.readers.machines.pieces import Value, naming
from ingest.source import SourceFile
from schemas.characteristics import LEFT, RIGHT, with_section
from schemas.columns import Array
from schemas.problems import InputError, Problem, refusal

_KINDS = {"flankenlinie": HELIX, "profil": PROFILE, "verschränkung": ""}
_KIND_BY_LETTER = {"u": PROFILE, "o": PROFILE, "f": HELIX, "k": HELIX}
_TRACE = re.compile(r"Zahn-Nr\.: *([0-9]{1,4})([A-Za-z]?) +(links|rechts) */ *([0-9]{1,6}) +Werte")
_DIAMETERS = {"fußkreisdurchmesser": "root_diameter", "kopfkreisdurchmesser": "tip_diameter"}
_DIAMETER = re.compile(r"(\w+durchmesser) */ *Höhe *: *[-0-9.]+")
_TABLE = re.compile(r"(linke|rechte) Zahnflanke")
_A_NUMBER = r"[-+]?[0-9]{0,8}\.[0-9]+"
_NUMBERS = re.compile(rf"{_A_NUMBER}(?:(?:\s+|(?=-)){_A_NUMBER})*")
_TOOTH_ROW = re.compile(rf"([0-9]{{1,4}})((?:\s+{_A_NUMBER}){{3}})")
# The only values of these settings for which the method has been compared with a machine.
_CHECKED = {"165": "1", "178": "1", "179": "1", "180": "0", "181": "0", "182": "0"}
_FEWEST_POINTS, _MAY_LACK, _LARGEST = 10, 0.05, 5000


@dataclass
class _Block:
    line: int
    kind: str
    flank: str
    tooth: int = 0
    letter: str = ""
    due: int = 0
    numbers: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return f"{self.kind} {self.flank} {self.tooth or ''}{self.letter}".strip()


def read(source: SourceFile, options: ReadOptions) -> RawReadings:
    lines = lines_of(source, options)
    if lines[-1].strip():
        raise damaged(source, len(lines), lines[-1], "no_line_end")
    header, blocks = Header(lines), list(_blocks(source, lines))
    diameters = [each for each in blocks if each.kind in _DIAMETERS.values()]
    blocks = [each for each in blocks if each not in diameters]
    if not any(each.kind for each in blocks):
        raise refusal("readings.no_readings")
    if _stops_early(blocks):
        raise refusal("formats.stops_early")
    values, traces, with_gaps = [], list[Trace](), []
    for block in (each for each in blocks if each.kind):
        own, results = (_of_pitch if block.kind == PITCH else _of_a_flank)(block, header)
        with_gaps += [block.name] * bool(
            np.isnan(own[0].values[own[0].within(own[0].evaluated)][1:-1]).any()
        )
        if any(each.kind == RUNOUT for each in traces):  # both flanks' tables give it
            own, results = own[:1], {k: v for k, v in results.items() if k != RUNOUT}
        traces += own
        for key, value in results.items():
            name, flank = with_section(key, own[0].section), block.flank * (key != RUNOUT)
            item = Item(
                header.part, name, "um", Naming.EXACT, flank=flank, tooth=str(block.tooth or "")
            )
            values.append(Value(block.line, header.piece, item, f"{value:.1f}"))
    values += [_mean_diameter(each, header) for each in diameters]
    raw = header.raw_readings(RECOMPUTED_FORMAT, values, source, options)
    raw.traces = {values[0].line: traces}
    have = {f"{each.kind} {each.flank}" for each in blocks}
    every = (f"{kind} {flank}" for kind in (HELIX, PROFILE, PITCH) for flank in (LEFT, RIGHT))
    raw.warnings += naming("traces_lacking", (name for name in every if name not in have))
    raw.warnings += naming("traces_with_gaps", with_gaps)
    raw.warnings += naming("not_read", (each.name for each in blocks if not each.kind))
    raw.warnings += naming("method_unchecked", _unchecked(header, blocks))
    return raw


def _blocks(source: SourceFile, lines: list[str]) -> Iterator[_Block]:
    kind, block, names = None, None, set[str]()
    for line, text in enumerate(map(str.strip, lines), 1):
        title, trace, table = (
            text.casefold().removesuffix(":"),
            _TRACE.match(text),
            _TABLE.match(text),
        )
        if block and block.kind == PITCH and (row := _TOOTH_ROW.fullmatch(text)):
            if int(row[1]) != len(block.numbers) // 3 + 1:
                raise damaged(source, line, text)
            block.numbers += row[2].split()
        elif block and block.kind != PITCH and _NUMBERS.fullmatch(text):
            block.numbers += re.findall(_A_NUMBER, text)
        elif diameter := _DIAMETER.fullmatch(text):
            yield from [block] if block else []
            block = _Block(line, _DIAMETERS.get(diameter[1].lower(), ""), "", letter=diameter[1])
        elif trace or table or title in (*_KINDS, "teilung"):
            yield from [block] if block else []
            if title == "teilung":  # the raw points of the pitch measurement
                return
            kind, block = _KINDS.get(title, kind), None
            if trace:
                own = kind or _KIND_BY_LETTER.get(trace[2].lower(), "")
                block = _Block(
                    line,
                    own,
                    LEFT if trace[3] == "links" else RIGHT,
                    int(trace[1]),
                    trace[2],
                    int(trace[4]),
                )
            elif table:
                block = _Block(line, PITCH, LEFT if table[1] == "linke" else RIGHT)
            if block and (block.name in names or (trace and (kind is None or not block.tooth))):
                raise damaged(source, line, text)
            names |= {block.name} if block else set()
        elif (
            text
            and (names or kind is not None or _NUMBERS.fullmatch(text))
            and not re.match(r"Zahn-Nr\. +fp +Fp +Fr", text)
        ):
            raise damaged(source, line, text)
    yield from [block] if block else []


def _stops_early(blocks: list[_Block]) -> bool:
    """There is no end mark, but the last kind must have the flanks and teeth of those before it."""
    counts = Counter((each.kind, each.flank) for each in blocks if each.kind and not each.letter)
    last = blocks[-1].kind
    own = [counts[last, flank] for flank in (LEFT, RIGHT)]
    has_both = any(counts[kind, LEFT] and counts[kind, RIGHT] for kind in (HELIX, PROFILE))
    return own[0] != own[1] and has_both


def _points(block: _Block, header: Header, due: int) -> Array:
    if len(block.numbers) != due or not due:
        counts = {"count": len(block.numbers), "due": due}
        raise InputError([Problem("formats.trace_cut_off", counts, line=block.line)])
    values = np.array(block.numbers, float)
    values[np.isin(values, [float(each) for each in header.placeholders if each])] = np.nan
    return values


def _mean_diameter(block: _Block, header: Header) -> Value:
    sizes = _points(block, header, len(block.numbers))
    if np.isnan(sizes).any():
        raise InputError([Problem("formats.trace_has_gaps", line=block.line)])
    item = Item(header.part, block.kind, "mm", Naming.EXACT)
    return Value(block.line, header.piece, item, f"{sizes.mean():.3f}")


def _sizes(header: Header, flank: str, *codes: str) -> list[float]:
    sizes = [header.number(code, flank) for code in codes]
    for code in (code for code, size in zip(codes, sizes, strict=True) if size is None):
        raise refusal("formats.trace_header", code=code)
    return [float(size or 0) for size in sizes]


def _of_pitch(block: _Block, header: Header) -> tuple[list[Trace], dict[str, float]]:
    [teeth] = _sizes(header, "", "22")
    table = _points(block, header, 3 * abs(int(teeth))).reshape(-1, 3).T
    if not (np.abs(table) < _LARGEST).all():
        raise InputError([Problem("formats.trace_has_gaps", line=block.line)])
    single, cumulative, runout = table
    traces = [
        Trace.of_a_turn(PITCH, cumulative.round(DECIMALS), block.flank),
        Trace.of_a_turn(RUNOUT, runout.round(DECIMALS)),
    ]
    return traces, pitch_results(single, cumulative) | {RUNOUT: float(np.ptp(runout))}


def _of_a_flank(block: _Block, header: Header) -> tuple[list[Trace], dict[str, float]]:
    values = _points(block, header, max(block.due, 3))
    # The probe is still moving at both ends, and beside a gap.
    is_junk = np.convolve(np.isnan(values), np.ones(3), "same") > 0
    is_junk[[0, -1]] = True
    # The file's sign is that of the machine's axis, which points into a left flank.
    values = np.where(is_junk, np.nan, values * (-1 if block.flank == LEFT else 1))
    trace = (_profile if block.kind == PROFILE else _helix)(block, header, values)
    own = values[trace.within(trace.evaluated)]
    known = int((~np.isnan(own)).sum())
    if (
        known < max(_FEWEST_POINTS, (1 - _MAY_LACK) * len(own) - 2)
        or np.nanmax(np.abs(values)) > _LARGEST
        or np.nanmax(own) == np.nanmin(own)  # a probe that touches nothing
    ):
        raise InputError([Problem("formats.trace_has_gaps", line=block.line)])
    return [replace(trace, values=values.round(DECIMALS))], flank_results(trace)


def _trace(block: _Block, header: Header, values: Array, places: list[float], code: str) -> Trace:
    start, first, last, end = places
    if not start <= first < last <= end:
        raise refusal("formats.trace_header", code=code)
    section = header.section(block.letter, block.flank) if block.letter else ""
    return Trace(
        block.kind,
        values,
        start,
        end,
        block.flank,
        block.tooth,
        section,
        (first, last),
        last - first,
    )


def _helix(block: _Block, header: Header, values: Array) -> Trace:
    trace = _trace(
        block, header, values, _sizes(header, block.flank, "61", "62", "63", "64"), "61–64"
    )
    length = (
        _sizes(header, "", "26")[0] if _setting(header, "179") in ("1", "") else trace.slope_length
    )
    if length <= 0:
        raise refusal("formats.trace_header", code="26")
    # As printed, one sign on both flanks is a tooth that leans.
    return replace(trace, slope_length=length * (1 if block.flank == LEFT else -1))


def _profile(block: _Block, header: Header, values: Array) -> Trace:
    module, teeth, helix, pressure = _sizes(header, "", "21", "22", "23", "24")
    across = math.cos(math.radians(helix))
    base = module * abs(teeth) / math.hypot(across, math.tan(math.radians(pressure)))
    diameters = _sizes(header, block.flank, "41", "42", "43", "44")
    if not 0 < base <= min(diameters) + 0.001:
        raise refusal("formats.trace_header", code="41–44")
    trace = _trace(block, header, values, [roll_length(each, base) for each in diameters], "41–44")
    first, last = (
        roll_length(float(header.number(code, block.flank) or 0), base) for code in ("431", "432")
    )
    return replace(trace, base_diameter=base, relief=(first, last) if 0 < first < last else None)


def _setting(header: Header, code: str) -> str:
    """As in `BZGFL: 1: Z`. A label may hold a colon too."""
    found = re.search(r"[A-Z_]{4,}\s*:\s*([0-9]+)", header.text(code))
    return found[1] if found else ""


def _unchecked(header: Header, blocks: list[_Block]) -> Iterator[str]:
    yield from (
        f"{code} = {_setting(header, code) or '?'}"
        for code, own in _CHECKED.items()
        if _setting(header, code) != own
    )
    yield from [f"β = {header.number('23')}"] * bool(header.number("23"))
    is_internal = "innen" in header.text("22").lower() or (header.number("22") or 0) < 0
    yield from [f"z = {header.text('22')}"] * is_internal
    for name, own in (("PROFILE", "diameter"), ("ANGLE", "decimal")):
        yield from [f"{name} {header.preamble.get(name)}"] * (header.preamble.get(name, own) != own)
    yield from (each.name for each in blocks if each.letter and each.kind)
