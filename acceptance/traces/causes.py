"""Likely causes of a gear's deviations, from plain geometry. They are hints, and decide nothing."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from acceptance.judging.history.fates import Fate
from acceptance.standards.geometry import reference_diameter
from acceptance.traces.composite import Mark, find_nick, once_a_turn
from acceptance.traces.slopes import (
    SHARE_OF_LIMIT,
    Slopes,
    shared_slope,
    shared_wave,
    slopes_by_flank,
    stands_out,
)
from acceptance.traces.trace import COMPOSITE, HELIX, PROFILE, RUNOUT, Trace, roll_length
from acceptance.verdicts.attempts import Attempt
from schemas.characteristics import LEFT, NO_FLANK, RIGHT
from schemas.definitions.parts import Part
from schemas.messages import say
from schemas.units import format_number

_LEAST_ECCENTRICITY = 3.0  # µm
_USUAL_PRESSURE_ANGLE = 20


@dataclass(frozen=True)
class Cause:
    """A likely cause, with its size and the evidence for it."""

    kind: str  # pressure_angle, helix_angle, taper, wobble, eccentricity or nick
    size: float  # in µm, or for an angle in minutes of arc
    evidence: str  # the name of the message that gives it
    figures: dict[str, float] = field(default_factory=dict)  # which that message needs
    angle: float | None = None  # where it is, in degrees from tooth 1
    tooth: int | None = None
    flank: str = NO_FLANK  # given only if the cause is of one flank alone

    def text(self, lang: str = "en") -> str:
        """Say the cause, and then the evidence."""
        figures = {"size": self.size, "correction": -self.size} | self.figures
        params: dict[str, Any] = {"tooth": self.tooth, "angle": round(self.angle or 0)}
        for name, figure in figures.items():
            params[name] = format_number(round(figure, 1), lang)

        sentences = []
        if self.flank:
            sentences.append(say(f"common.{self.flank}_flank", lang).capitalize() + ":")
        sentences.append(say(f"traces.{self.kind}", lang, **params))
        sentences.append(say(f"traces.{self.evidence}", lang, **params))
        return " ".join(sentences)

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        """Give the cause as plain data for JSON."""
        return {
            "cause": self.kind,
            "size": self.size,
            "unit": "arcmin" if self.kind.endswith("_angle") else "um",
            "angle": self.angle,
            "tooth": self.tooth,
            "flank": self.flank or None,
            "hint": self.text(lang),
        }


def likely_causes(part: Part, attempts: Iterable[Attempt], traces: Sequence[Trace]) -> list[Cause]:
    """List the likely causes that a gear's traces, and its attempts that count, point to."""
    if not (part.is_gear and part.teeth):
        return []
    counted = [attempt for attempt in attempts if attempt.fate is Fate.COUNTS]
    traced = {trace.kind for trace in traces}
    profile = slopes_by_flank(part, counted, PROFILE, is_traced=PROFILE in traced)
    helix = slopes_by_flank(part, counted, HELIX, is_traced=HELIX in traced)
    return [
        *_from_curves_of_a_turn(part.teeth, counted, traces),
        *_from_profile_slopes(part, profile, traces),
        *_from_helix_slopes(part, helix, traces),
    ]


def _from_curves_of_a_turn(
    teeth: int, attempts: Sequence[Attempt], traces: Sequence[Trace]
) -> Iterator[Cause]:
    """Yield any eccentricity, and any nick."""
    by_kind = {trace.kind: trace for trace in traces}
    trace = by_kind.get(COMPOSITE) or by_kind.get(RUNOUT)
    if trace is None:
        return

    wave = once_a_turn(trace.values)
    if wave.size >= _least_eccentricity(trace, attempts):
        yield Cause(
            "eccentricity",
            size=wave.size,
            evidence="by_the_curve",
            figures={"swing": 2 * wave.size, "range": float(np.ptp(trace.values))},
            angle=wave.angle,
            tooth=wave.tooth(teeth) if trace.kind == COMPOSITE else _nearest_tooth(wave, teeth),
        )

    nick = find_nick(trace.values, teeth) if trace.kind == COMPOSITE else None
    if nick:
        yield Cause("nick", nick.size, "by_one_peak", angle=nick.angle, tooth=nick.tooth(teeth))


def _least_eccentricity(trace: Trace, attempts: Sequence[Attempt]) -> float:
    """Give the eccentricity that is worth a hint. It swings the curve by twice its size."""
    key = "radial_composite_total" if trace.kind == COMPOSITE else "runout"
    checks = [attempt.check for attempt in attempts if attempt.check.characteristic == key]
    tolerance = max((check.limit.bounds[1] or 0 for check in checks), default=0)
    return max(_LEAST_ECCENTRICITY, SHARE_OF_LIMIT * tolerance / 2)


def _from_profile_slopes(
    part: Part, by_flank: dict[str, Slopes], traces: Sequence[Trace]
) -> Iterator[Cause]:
    """Yield any error of the pressure angle, and any eccentricity that no curve measures."""
    flanks = list(by_flank.values())
    diameter = float(reference_diameter(part) or 0)
    if not (flanks and diameter):
        return
    pressure_angle = _transverse_pressure_angle(part)
    base_diameter = diameter * math.cos(pressure_angle)
    length = _slope_length(traces, PROFILE, otherwise=float(part.profile_length or 0))
    suffix = ""
    if not length:
        length = _usual_profile_length(part, diameter, base_diameter)
        suffix = "_guessed"

    for flank, alike in _group_alike(by_flank).items():
        if slope := shared_slope(alike):
            yield Cause(
                "pressure_angle",
                size=_pressure_angle_error(part, slope, length),
                evidence=f"by_profile_mean{suffix}",
                figures={"mean": slope, "length": length},
                flank=flank,
            )

    if any(trace.kind in (RUNOUT, COMPOSITE) for trace in traces):
        return
    if wave := shared_wave(flanks, math.degrees(pressure_angle)):
        yield Cause(
            "eccentricity",
            size=wave.size / (2 * math.sin(length / base_diameter)),
            evidence=f"by_profile_wave{suffix}",
            figures={"swing": 2 * wave.size, "length": length},
            angle=wave.angle,
            tooth=_nearest_tooth(wave, part.teeth or 1),
        )


def _group_alike(by_flank: dict[str, Slopes]) -> dict[str, list[Slopes]]:
    """Take the flanks together, under no flank's name, unless their means clearly differ."""
    flanks = list(by_flank.values())
    if stands_out((flanks[0].mean - flanks[-1].mean) / 2, flanks):
        return {flank: [slopes] for flank, slopes in by_flank.items()}
    return {NO_FLANK: flanks}


def _usual_profile_length(part: Part, diameter: float, base_diameter: float) -> float:
    """Guess the evaluated roll length, as 92 % of a full-depth tooth's active profile."""
    module = float(part.module or diameter / (part.teeth or 1))
    at_tip = roll_length(diameter + 2 * module, base_diameter)
    at_start = roll_length(diameter - 1.7 * module, base_diameter)
    return 0.92 * (at_tip - at_start)


def _pressure_angle_error(part: Part, slope: float, length: float) -> float:
    """Convert a profile slope in µm over `length` mm to minutes of the normal pressure angle."""
    normal = _normal_pressure_angle(part)
    transverse = _transverse_pressure_angle(part)
    # More material at the tip means too small a pressure angle.
    transverse_error = -slope / 1000 / (length * math.tan(transverse))
    to_normal = _cos_helix_angle(part) * (math.cos(normal) / math.cos(transverse)) ** 2
    return 60 * math.degrees(transverse_error * to_normal)


def _from_helix_slopes(
    part: Part, by_flank: dict[str, Slopes], traces: Sequence[Trace]
) -> Iterator[Cause]:
    """Yield any error of the helix angle, any taper, and any wobble."""
    flanks = list(by_flank.values())
    width = _slope_length(traces, HELIX, otherwise=float(part.face_width or 0))
    if not (flanks and width):
        return

    if slope := shared_slope(flanks):
        yield Cause(
            "helix_angle",
            size=_helix_angle_error(part, slope, width),
            evidence="by_helix_mean" if len(flanks) > 1 else "by_one_flank",
            figures={"mean": slope, "width": width},
        )

    if LEFT in by_flank and RIGHT in by_flank:
        left = by_flank[LEFT].mean
        right = by_flank[RIGHT].mean
        if stands_out((left - right) / 2, flanks):
            figures = {"left": left, "right": right, "width": width}
            yield Cause("taper", left - right, "by_opposite_slopes", figures)

    if wave := shared_wave(flanks, math.degrees(_transverse_pressure_angle(part))):
        yield Cause(
            "wobble",
            size=wave.size,
            evidence="by_helix_wave",
            figures={"width": width, "per_100": 100 * wave.size / width, "swing": 2 * wave.size},
            angle=wave.angle,
            tooth=_nearest_tooth(wave, part.teeth or 1),
        )


def _helix_angle_error(part: Part, slope: float, width: float) -> float:
    """Convert a helix slope in µm over `width` mm to minutes of the helix angle."""
    gradient = slope / 1000 / width
    error = gradient * _cos_helix_angle(part) ** 2 / math.cos(_transverse_pressure_angle(part))
    return 60 * math.degrees(error)


def _slope_length(traces: Sequence[Trace], kind: str, otherwise: float) -> float:
    """Give the length in mm over which the slopes were taken, by the first trace of this kind."""
    for trace in traces:
        if trace.kind == kind:
            return abs(trace.slope_length)
    return otherwise


def _nearest_tooth(mark: Mark, teeth: int) -> int:
    return round(mark.angle * teeth / 360) % teeth + 1


def _cos_helix_angle(part: Part) -> float:
    return math.cos(math.radians(part.helix_angle))


def _normal_pressure_angle(part: Part) -> float:
    """Give the part's pressure angle, or else the usual one, in radians."""
    return math.radians(part.pressure_angle or _USUAL_PRESSURE_ANGLE)


def _transverse_pressure_angle(part: Part) -> float:
    """Work out the pressure angle in the transverse plane, in radians."""
    return math.atan(math.tan(_normal_pressure_angle(part)) / _cos_helix_angle(part))
