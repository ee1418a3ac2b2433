"""Klingelnberg's `.mka` file: the points of each flank, and then pitch and runout by tooth.

The file holds no results, so they are worked out from its traces.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from acceptance.judging.evidence.recomputed import RECOMPUTED_FORMAT
from acceptance.traces.flanks import flank_results, pitch_results
from acceptance.traces.trace import DECIMALS, HELIX, PITCH, PROFILE, RUNOUT, Trace, roll_length
from ingest.options import ReadOptions
from ingest.raw import RawReadings
from ingest.readers.machines.items import Item, Naming
from ingest.readers.machines.klingelnberg.blocks import (
    DIAMETERS,
    NUMBERS_A_TOOTH,
    Block,
    parse_blocks,
)
from ingest.readers.machines.klingelnberg.header import Header
from ingest.readers.machines.lines import damaged, lines_of
from ingest.readers.machines.pieces import Value, problem_listing
from ingest.source import SourceFile
from schemas.characteristics import LEFT, RIGHT, with_section
from schemas.columns import Array
from schemas.problems import InputError, Problem, refusal

# The codes of the header's lines.
_MODULE = "21"
_TEETH = "22"
_HELIX_ANGLE = "23"
_PRESSURE_ANGLE = "24"
_FACE_WIDTH = "26"
_SLOPE_OVER = "179"  # a setting: with 1, the slope of a helix is given over the face width
_RELIEF_FROM = "431"
_RELIEF_TO = "432"
# Where a trace is measured from, evaluated from, evaluated to, and measured to.
_PROFILE_DIAMETERS = ("41", "42", "43", "44")
_HELIX_HEIGHTS = ("61", "62", "63", "64")

# The only values of these settings for which the method has been compared with a machine.
_CHECKED_SETTINGS = {"165": "1", "178": "1", "179": "1", "180": "0", "181": "0", "182": "0"}
_CHECKED_PREAMBLE = {"PROFILE": "diameter", "ANGLE": "decimal"}

_FEWEST_POINTS = 10
_LARGEST_MISSING_SHARE = 0.05
_LARGEST_DEVIATION = 5000  # µm

Results = dict[str, float]  # in µm, by characteristic


def read(source: SourceFile, options: ReadOptions) -> RawReadings:
    """Read the traces, and the results that follow from them."""
    lines = lines_of(source, options)
    if lines[-1].strip():
        raise damaged(source, len(lines), lines[-1], "no_line_end")
    header = Header(lines)
    every_block = parse_blocks(source, lines)
    diameters = [block for block in every_block if block.kind in DIAMETERS.values()]
    blocks = [block for block in every_block if block.kind not in DIAMETERS.values()]
    known_blocks = [block for block in blocks if block.kind]
    if not known_blocks:
        raise refusal("readings.no_readings")
    if _stops_early(blocks):
        raise refusal("formats.stops_early")

    values, traces, names_with_gaps = _evaluate(known_blocks, header)
    values += [_mean_diameter(block, header) for block in diameters]
    raw = header.raw_readings(RECOMPUTED_FORMAT, values, source, options)
    raw.traces = {values[0].line: traces}
    raw.warnings += problem_listing("traces_lacking", _lacking(blocks))
    raw.warnings += problem_listing("traces_with_gaps", names_with_gaps)
    raw.warnings += problem_listing("not_read", (block.name for block in blocks if not block.kind))
    raw.warnings += problem_listing("method_unchecked", _unchecked(header, known_blocks))
    return raw


def _stops_early(blocks: list[Block]) -> bool:
    """Whether blocks are missing at the end of the file, which has no end mark.

    If the gear was traced on both flanks, the last kind must have as many blocks on each.
    """
    main_blocks = [block for block in blocks if block.kind and not block.letter]
    counts = Counter((block.kind, block.flank) for block in main_blocks)
    has_both_flanks = any(counts[kind, LEFT] and counts[kind, RIGHT] for kind in (HELIX, PROFILE))
    last_kind = blocks[-1].kind
    return has_both_flanks and counts[last_kind, LEFT] != counts[last_kind, RIGHT]


def _evaluate(blocks: list[Block], header: Header) -> tuple[list[Value], list[Trace], list[str]]:
    """Return the blocks' results, their traces, and the names of those that have gaps."""
    values: list[Value] = []
    traces: list[Trace] = []
    names_with_gaps = []
    for block in blocks:
        if block.kind == PITCH:
            trace, runout, results = _evaluate_pitch(block, header)
            traces.append(trace)
            # Both flanks' tables give the runout, and it is taken from the first.
            if any(earlier.kind == RUNOUT for earlier in traces):
                del results[RUNOUT]
            else:
                traces.append(runout)
        else:
            trace, results = _evaluate_flank(block, header)
            traces.append(trace)
        values += _as_values(results, block, trace.section, header)
        evaluated = trace.values[trace.within(trace.evaluated)]
        if np.isnan(evaluated[1:-1]).any():
            names_with_gaps.append(block.name)
    return values, traces, names_with_gaps


def _as_values(results: Results, block: Block, section: str, header: Header) -> Iterator[Value]:
    for key, result in results.items():
        item = Item(
            part=header.part,
            name=with_section(key, section),
            unit="um",
            naming=Naming.EXACT,
            flank="" if key == RUNOUT else block.flank,
            tooth=str(block.tooth or ""),
        )
        yield Value(block.line, header.piece, item, f"{result:.1f}")


def _points(block: Block, header: Header, due: int) -> Array:
    """Return a block's `due` numbers, with NaN for a placeholder. Refuse any other count."""
    if len(block.numbers) != due or not due:
        counts = {"count": len(block.numbers), "due": due}
        raise InputError([Problem("formats.trace_cut_off", counts, line=block.line)])
    points = np.array(block.numbers, float)
    placeholders = [float(number) for number in header.placeholders if number]
    points[np.isin(points, placeholders)] = np.nan
    return points


def _gaps_error(block: Block) -> InputError:
    return InputError([Problem("formats.trace_has_gaps", line=block.line)])


def _size(header: Header, code: str, flank: str = "") -> float:
    """Return a number of the header, and refuse the file if it is not there."""
    size = header.number(code, flank)
    if size is None:
        raise refusal("formats.trace_header", code=code)
    return float(size or 0)  # never −0.0


def _mean_diameter(block: Block, header: Header) -> Value:
    sizes = _points(block, header, len(block.numbers))
    if np.isnan(sizes).any():
        raise _gaps_error(block)
    item = Item(header.part, block.kind, "mm", Naming.EXACT)
    return Value(block.line, header.piece, item, f"{sizes.mean():.3f}")


def _evaluate_pitch(block: Block, header: Header) -> tuple[Trace, Trace, Results]:
    """Return a table's traces of pitch and of runout, and the results of both."""
    teeth = abs(int(_size(header, _TEETH)))
    table = _points(block, header, NUMBERS_A_TOOTH * teeth).reshape(-1, NUMBERS_A_TOOTH)
    if not (np.abs(table) < _LARGEST_DEVIATION).all():
        raise _gaps_error(block)
    single, cumulative, runout = table.T
    pitch_trace = Trace.of_a_turn(PITCH, cumulative.round(DECIMALS), block.flank)
    runout_trace = Trace.of_a_turn(RUNOUT, runout.round(DECIMALS))
    results = pitch_results(single, cumulative) | {RUNOUT: float(np.ptp(runout))}
    return pitch_trace, runout_trace, results


def _evaluate_flank(block: Block, header: Header) -> tuple[Trace, Results]:
    """Return a profile or helix trace as it is stored, and its results."""
    points = _points(block, header, max(block.stated_count, 3))
    # The probe is still moving at both ends, and beside a gap.
    is_junk = np.convolve(np.isnan(points), np.ones(3), "same") > 0
    is_junk[[0, -1]] = True
    # The file's sign is that of the machine's axis, which points into a left flank.
    sign = -1 if block.flank == LEFT else 1
    points = np.where(is_junk, np.nan, points * sign)

    make_trace = _profile if block.kind == PROFILE else _helix
    trace = make_trace(block, header, points)
    if not _is_usable(trace):
        raise _gaps_error(block)
    return replace(trace, values=points.round(DECIMALS)), flank_results(trace)


def _is_usable(trace: Trace) -> bool:
    """Whether a trace has enough points, and looks like a flank."""
    evaluated = trace.values[trace.within(trace.evaluated)]
    known = np.count_nonzero(~np.isnan(evaluated))
    needed = (1 - _LARGEST_MISSING_SHARE) * len(evaluated) - 2  # the two ends are always dropped
    if known < max(_FEWEST_POINTS, needed):
        return False
    if np.nanmax(np.abs(trace.values)) > _LARGEST_DEVIATION:
        return False
    # A probe that touches nothing draws a level line.
    return bool(np.nanmax(evaluated) != np.nanmin(evaluated))


def _trace(block: Block, header: Header, points: Array, places: list[float], codes: str) -> Trace:
    """Lay the points out between four `places`, which come from the header's lines `codes`."""
    start, first, last, end = places
    if not start <= first < last <= end:
        raise refusal("formats.trace_header", code=codes)
    return Trace(
        kind=block.kind,
        values=points,
        start=start,
        end=end,
        flank=block.flank,
        tooth=block.tooth,
        section=header.section(block.letter, block.flank) if block.letter else "",
        evaluated=(first, last),
        slope_length=last - first,
    )


def _helix(block: Block, header: Header, points: Array) -> Trace:
    heights = [_size(header, code, block.flank) for code in _HELIX_HEIGHTS]
    trace = _trace(block, header, points, heights, codes="61–64")
    length = trace.slope_length
    if _setting(header, _SLOPE_OVER) in ("1", ""):
        length = _size(header, _FACE_WIDTH)
    if length <= 0:
        raise refusal("formats.trace_header", code=_FACE_WIDTH)
    # As the machine prints them, slopes of one sign on both flanks mean a tooth that leans.
    return replace(trace, slope_length=length if block.flank == LEFT else -length)


def _profile(block: Block, header: Header, points: Array) -> Trace:
    base = _base_diameter(header)
    diameters = [_size(header, code, block.flank) for code in _PROFILE_DIAMETERS]
    if not 0 < base <= min(diameters) + 0.001:
        raise refusal("formats.trace_header", code="41–44")
    roll_lengths = [roll_length(diameter, base) for diameter in diameters]
    trace = _trace(block, header, points, roll_lengths, codes="41–44")

    relief_from = roll_length(float(header.number(_RELIEF_FROM, block.flank) or 0), base)
    relief_to = roll_length(float(header.number(_RELIEF_TO, block.flank) or 0), base)
    relief = (relief_from, relief_to) if 0 < relief_from < relief_to else None
    return replace(trace, base_diameter=base, relief=relief)


def _base_diameter(header: Header) -> float:
    module = _size(header, _MODULE)
    teeth = abs(_size(header, _TEETH))
    helix_angle = math.radians(_size(header, _HELIX_ANGLE))
    pressure_angle = math.radians(_size(header, _PRESSURE_ANGLE))
    return module * teeth / math.hypot(math.cos(helix_angle), math.tan(pressure_angle))


def _setting(header: Header, code: str) -> str:
    """Return a setting's number, such as the 1 of `BZGFL: 1: Z`, or else "".

    It is found by the word in capitals before it, since the line's label may hold a colon too.
    """
    setting = re.search(r"[A-Z_]{4,}\s*:\s*([0-9]+)", header.text(code))
    return setting[1] if setting else ""


def _lacking(blocks: list[Block]) -> Iterator[str]:
    """Name each kind of trace and flank of which the file has no block."""
    present = {(block.kind, block.flank) for block in blocks}
    for kind, flank in product((HELIX, PROFILE, PITCH), (LEFT, RIGHT)):
        if (kind, flank) not in present:
            yield f"{kind} {flank}"


def _unchecked(header: Header, blocks: list[Block]) -> Iterator[str]:
    """Name whatever lies outside the cases in which the method was compared with a machine."""
    for code, checked in _CHECKED_SETTINGS.items():
        setting = _setting(header, code)
        if setting != checked:
            yield f"{code} = {setting or '?'}"
    if helix_angle := header.number(_HELIX_ANGLE):
        yield f"β = {helix_angle}"
    is_internal = "innen" in header.text(_TEETH).lower() or (header.number(_TEETH) or 0) < 0
    if is_internal:
        yield f"z = {header.text(_TEETH)}"
    for name, checked in _CHECKED_PREAMBLE.items():
        if header.preamble.get(name, checked) != checked:
            yield f"{name} {header.preamble[name]}"
    for block in blocks:
        if block.letter:
            yield block.name
