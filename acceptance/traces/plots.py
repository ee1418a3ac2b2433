"""Traces as the trade draws them."""

from collections.abc import Iterator, Sequence

import numpy as np

from acceptance.parts.specification import Specification
from acceptance.reports.paper import Line, Plot, Style, outline
from acceptance.traces.bands import best_place, sides_of
from acceptance.traces.composite import Mark, amplitudes, largest_in_a_pitch, once_a_turn
from acceptance.traces.flanks import fitted_line
from acceptance.traces.trace import COMPOSITE, HELIX, PITCH, PROFILE, RUNOUT, Trace
from schemas.characteristics import LEFT
from schemas.columns import Array
from schemas.messages import say
from schemas.units import format_number, unit_label

Piece = tuple[Array, Array]
_STEPS = (5, 10, 15, 20, 30, 50, 100, 200, 500, 1000, 20000)


def trace_plots(traces: Sequence[Trace], part: Specification, lang: str) -> Iterator[list[Plot]]:
    """Each list is one row of charts."""
    for kind in (PROFILE, HELIX):
        if own := [each for each in traces if each.kind == kind]:
            yield [_side_by_side(own, part, lang)]
    if pitches := [each for each in traces if each.kind == PITCH]:
        yield [_by_tooth(x, "single_pitch", x.values - np.roll(x.values, 1), lang) for x in pitches]
        yield [_by_tooth(x, "pitch", x.values, lang) for x in pitches]
    for each in traces:
        if each.kind == RUNOUT:
            yield [_by_tooth(each, "runout", each.values, lang)]
        if each.kind == COMPOSITE:
            yield [_curve(each, part.definition.teeth, lang)]
            yield [_spectrum(each, part.definition.teeth, lang)]


def title_of(trace: Trace, lang: str, name: str = "") -> str:
    flank = [say(f"common.{trace.flank}_flank", lang)] if trace.flank else []
    return ", ".join([say(f"traces.{name or trace.kind}", lang), *flank])


def axis_of(trace: Trace, lang: str) -> str:
    name = {PROFILE: "diameter", HELIX: "height"}.get(trace.kind, "degrees")
    return say(f"traces.{name}", lang)


def joined(name: str, style: Style, pieces: Sequence[Piece]) -> Line:
    x, y = (np.concatenate([[], *(np.append(each[n], np.nan) for each in pieces)]) for n in (0, 1))
    return Line(name, style, x, y)


def worst_tooth_text(mark: Mark, teeth: int, lang: str) -> str:
    size = format_number(round(mark.size, 1), lang)
    return say("traces.worst_tooth", lang, tooth=mark.tooth(teeth), size=size)


def _side_by_side(traces: Sequence[Trace], part: Specification, lang: str) -> Plot:
    """Upright, as one looks at the teeth: left flanks face left, and right flanks right."""
    ordered = sorted(
        traces, key=lambda x: (x.flank != LEFT, x.tooth * (-1 if x.flank == LEFT else 1), x.section)
    )
    levels = [float(np.nanmean(each.values[each.within(each.evaluated)])) for each in ordered]
    bands = [_band(each, part) for each in ordered]
    reaches = [
        np.nanmax(np.abs(np.concatenate([x.values[x.within(x.evaluated)], *band]) - level))
        for x, band, level in zip(ordered, bands, levels, strict=True)
    ]
    step = next(each for each in _STEPS if each >= 2.1 * max(reaches) or each == _STEPS[-1])
    curves, lines, sides, ranges, ticks = [], [], [], [], []
    for n, (trace, band, level) in enumerate(zip(ordered, bands, levels, strict=True)):
        middle, way = step * (n + (trace.flank != LEFT)), -1 if trace.flank == LEFT else 1
        ends, heights = np.array(trace.evaluated), trace.as_drawn(trace.positions)
        own, across = np.linspace(*trace.evaluated, 20), middle + step * np.array([-0.5, 0.5])
        shown = np.where(np.abs(trace.values - level) > 2 * step, np.nan, trace.values - level)
        curves.append((middle + way * shown, heights))
        lines.append((middle + way * (fitted_line(trace)(own) - level), trace.as_drawn(own)))
        sides += [(middle + way * (side - level), heights) for side in band]
        ranges += [(across, np.repeat(y, 2)) for y in trace.as_drawn(ends)]
        name = f"{say(f'traces.{trace.flank}', lang)} {trace.tooth}"
        ticks.append((middle, f"{name} @{trace.section}" if trace.section else name))
    has_k_chart = any(part.definition.band(x.kind, x.flank) for x in ordered)
    drawn = [
        joined(say("traces.evaluation_range", lang), "limit", ranges),
        joined(say("traces.k_chart" if has_k_chart else "traces.band", lang), "tolerance", sides),
        joined(say("traces.fitted_line", lang), "center", lines),
        joined("", "line", curves),
    ]
    title, under = (
        say(f"traces.{traces[0].kind}", lang),
        say("traces.side_by_side", lang, step=step),
    )
    return Plot(title, under, axis_of(traces[0], lang), drawn, ticks, height=56)


def _band(trace: Trace, part: Specification) -> list[Array]:
    """The K-chart where it fits best; or else the total's limit, or the form's about the line."""
    if band := part.definition.band(trace.kind, trace.flank):
        return [side + best_place(band, trace).offset for side in sides_of(band, trace)]
    inside = trace.within(trace.evaluated)
    for key, line in (
        (trace.kind, 0 * trace.positions),
        (f"{trace.kind}_form", fitted_line(trace)(trace.positions)),
    ):
        limit = part.limit_for(key, trace.flank, trace.section)
        if limit and (most := limit.bounds[1]):
            left = (trace.values - line)[inside]
            middle = np.where(inside, line + (np.nanmax(left) + np.nanmin(left)) / 2, np.nan)
            return [middle - most / 2, middle + most / 2]
    return []


def _by_tooth(trace: Trace, name: str, values: Array, lang: str) -> Plot:
    bars = outline(np.arange(1, len(values) + 1), values)
    return Plot(
        title_of(trace, lang, name),
        say("traces.tooth", lang),
        unit_label("um", lang),
        [bars],
        height=22,
    )


def _curve(trace: Trace, teeth: int | None, lang: str) -> Plot:
    at, wave = trace.positions, once_a_turn(trace.values)
    first = trace.values.mean() + wave.size * np.cos(np.radians(at - wave.angle))
    lines = [
        Line("", "line", at, trace.values),
        Line(say("traces.first_order", lang), "center", at, first),
    ]
    if teeth:
        mark = largest_in_a_pitch(at, trace.values, teeth)
        place = [mark.angle % 360]
        lines.append(
            Line(
                worst_tooth_text(mark, teeth, lang),
                "signal",
                place,
                np.interp(place, at, trace.values),
            )
        )
    ticks = [(float(each), str(each)) for each in range(0, 361, 45)]
    return Plot(
        title_of(trace, lang), axis_of(trace, lang), unit_label("um", lang), lines, ticks, height=38
    )


def _spectrum(trace: Trace, teeth: int | None, lang: str) -> Plot:
    heights = amplitudes(trace.values)[1 : 3 * (teeth or 40) + 6]
    ticks = [(float(each), str(each)) for each in (1, teeth, 2 * teeth, 3 * teeth)] if teeth else []
    title, across, up = (say(f"traces.{name}", lang) for name in ("spectrum", "order", "amplitude"))
    return Plot(
        title, across, up, [outline(np.arange(1, len(heights) + 1), heights)], ticks, height=28
    )
