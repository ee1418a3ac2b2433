"""Likely causes, from plain geometry. They are hints, and decide nothing."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from acceptance.judging.history.fates import Fate
from acceptance.parts.limits import DRAWING, Limit
from acceptance.standards.geometry import reference_diameter
from acceptance.traces.composite import Mark, find_nick, once_a_turn
from acceptance.traces.trace import COMPOSITE, HELIX, PROFILE, RUNOUT, Trace, roll_length
from acceptance.verdicts.attempts import Attempt
from schemas.characteristics import LEFT, RIGHT
from schemas.columns import Array
from schemas.messages import say
from schemas.parts import Part
from schemas.units import format_number, scale

_LEAST_SLOPE, _LEAST_ECCENTRICITY = 2.0, 3.0  # µm
_SHARE_OF_LIMIT = 1 / 3
_SIGMAS = 3.5
_USUAL_PRESSURE_ANGLE = 20


@dataclass(frozen=True)
class Cause:
    """`size` is in µm, or for an angle in minutes of arc. `angle` is from tooth 1, in degrees."""

    kind: str  # pressure_angle, helix_angle, taper, wobble, eccentricity or nick
    size: float
    evidence: str  # the code of its words
    figures: dict[str, Any] = field(default_factory=dict)
    angle: float | None = None
    tooth: int | None = None
    flank: str = ""  # where it is of one alone

    def text(self, lang: str = "en") -> str:
        figures = {"size": self.size, "correction": -self.size} | self.figures
        shown = {
            k: format_number(round(x, 1), lang) if isinstance(x, float) else x
            for k, x in figures.items()
        }
        place = {"tooth": self.tooth, "angle": round(self.angle or 0)}
        words = [say(f"traces.{x}", lang, **shown, **place) for x in (self.kind, self.evidence)]
        side = [say(f"common.{self.flank}_flank", lang).capitalize() + ":"] if self.flank else []
        return " ".join([*side, *words])

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        unit = "arcmin" if self.kind.endswith("_angle") else "um"
        own = {"cause": self.kind, "size": self.size, "unit": unit, "angle": self.angle}
        return own | {"tooth": self.tooth, "flank": self.flank or None, "hint": self.text(lang)}


class _Flank(NamedTuple):
    """One flank's slopes, less what the drawing asks for, as a mean and a wave once a turn."""

    mean: float
    wave: complex  # its size is the amplitude, and its argument where it is highest
    teeth: int
    squares: float  # of what is left
    least: float  # that is worth a hint


def likely_causes(part: Part, attempts: Iterable[Attempt], traces: Sequence[Trace]) -> list[Cause]:
    if not (part.is_gear and part.teeth):
        return []
    counted = [each for each in attempts if each.fate is Fate.COUNTS]
    profile, helix = (_flanks(counted, kind, part, traces) for kind in (PROFILE, HELIX))
    found = [*_of_a_turn(part.teeth, traces, counted)]
    found += _of_the_profile(
        part, profile, traces, has_eccentricity=any(x.kind in (RUNOUT, COMPOSITE) for x in traces)
    )
    return [*found, *_of_the_helix(part, helix, traces)]


def _flanks(
    attempts: Sequence[Attempt], kind: str, part: Part, traces: Sequence[Trace]
) -> dict[str, _Flank]:
    """Of several sections, the middle one of those with most teeth."""
    found, key, is_traced = {}, f"{kind}_slope", any(each.kind == kind for each in traces)
    for flank in sorted({x.check.limit.flank for x in attempts if x.check.characteristic == key}):
        own = [x for x in attempts if (x.check.characteristic, x.check.limit.flank) == (key, flank)]
        most = max(len(dict(x.readings)) for x in own)
        fullest = sorted((x for x in own if len(dict(x.readings)) == most), key=_height)
        chosen = fullest[len(fullest) // 2]
        numbers, values = np.array(list(dict(chosen.readings).items()), float).T
        # Typed teeth 1 to n are positions, spread round the gear.
        are_positions = numbers.max() == most and not is_traced
        turn = 2 * np.pi * (numbers - 1) / (most if are_positions else part.teeth or most)
        if most >= 3 and numbers.min() > 0 and np.diff(turn, append=turn[0] + 2 * np.pi).max() < 3:
            found[flank] = _fitted(turn, values / scale("um"), chosen.check.limit)
            # A K-chart may ask for a slope, and says nothing of its middle.
            if part.band(kind, flank) and chosen.check.limit.clause != DRAWING:
                found[flank] = found[flank]._replace(mean=0.0)
    return found


def _height(attempt: Attempt) -> float:
    section = attempt.check.limit.section
    return float(section) if section.lstrip("-").replace(".", "", 1).isdecimal() else 0.0


def _fitted(turn: Array, values: Array, limit: Limit) -> _Flank:
    least, most = limit.bounds
    least = -most if least is None and most is not None else least
    middle, half = (
        (0.0, 0.0) if least is None or most is None else ((most + least) / 2, (most - least) / 2)
    )
    terms = np.column_stack([np.ones(len(turn)), np.cos(turn), np.sin(turn)])
    mean, cosine, sine = fit = np.linalg.lstsq(terms, values)[0]
    squares = float(np.sum((values - terms @ fit) ** 2))
    return _Flank(
        float(mean) - middle,
        complex(cosine, sine),
        len(turn),
        squares,
        max(_LEAST_SLOPE, _SHARE_OF_LIMIT * half),
    )


def _stands_out(size: float, flanks: Sequence[_Flank], weight: float = 1) -> bool:
    """Beyond a share of the tolerance, and beyond the scatter if there are teeth to tell it."""
    freedom, teeth = sum(x.teeth - 3 for x in flanks), sum(x.teeth for x in flanks)
    scatter = (sum(x.squares for x in flanks) / freedom) ** 0.5 if freedom else 0
    return abs(size) >= max(
        min(x.least for x in flanks), _SIGMAS * scatter * (weight / teeth) ** 0.5
    )


def _is_shared(size: float, flanks: Sequence[_Flank]) -> bool:
    """On three teeth, one bad tooth gives a mean too, and a wave of twice its size."""
    is_of_one = all(x.teeth == 3 and 1.7 < abs(x.wave) / abs(size or 1) < 2.4 for x in flanks)
    return _stands_out(size, flanks) and not is_of_one


def _wave(flanks: Sequence[_Flank], pressure_angle: float) -> Mark | None:
    """The two flanks' waves lie twice the pressure angle apart."""
    sizes = [abs(each.wave) for each in flanks]
    apart = abs(math.degrees(np.angle(flanks[0].wave * flanks[-1].wave.conjugate())))
    size = float(np.mean(sizes)) if len(flanks) > 1 else sizes[0]
    is_clear = _stands_out(min(sizes) / (1 if len(flanks) > 1 else 1.5), flanks, 2)
    if not is_clear or apart > 2 * pressure_angle + 35:
        return None
    return Mark(size, math.degrees(np.angle(sum(each.wave for each in flanks))) % 360)


def _nearest_tooth(mark: Mark, teeth: int) -> int:
    return round(mark.angle * teeth / 360) % teeth + 1


def _of_a_turn(teeth: int, traces: Sequence[Trace], attempts: Sequence[Attempt]) -> Iterator[Cause]:
    by_kind = {each.kind: each for each in traces}
    if trace := by_kind.get(COMPOSITE) or by_kind.get(RUNOUT):
        key = "radial_composite_total" if trace.kind == COMPOSITE else "runout"
        limits = [x.check.limit.bounds[1] or 0 for x in attempts if x.check.characteristic == key]
        wave = once_a_turn(trace.values)
        if wave.size >= max(_LEAST_ECCENTRICITY, _SHARE_OF_LIMIT * max(limits, default=0) / 2):
            figures = {"swing": 2 * wave.size, "range": float(np.ptp(trace.values))}
            tooth = wave.tooth(teeth) if trace.kind == COMPOSITE else _nearest_tooth(wave, teeth)
            yield Cause("eccentricity", wave.size, "by_the_curve", figures, wave.angle, tooth)
    if COMPOSITE in by_kind and (nick := find_nick(by_kind[COMPOSITE].values, teeth)):
        yield Cause("nick", nick.size, "by_one_peak", {}, nick.angle, nick.tooth(teeth))


def _pressure_angle(part: Part) -> float:
    """In the transverse plane, in radians."""
    normal = math.radians(part.pressure_angle or _USUAL_PRESSURE_ANGLE)
    return math.atan(math.tan(normal) / math.cos(math.radians(part.helix_angle)))


def _of_the_profile(
    part: Part, by_flank: dict[str, _Flank], traces: Sequence[Trace], has_eccentricity: bool
) -> Iterator[Cause]:
    diameter, flanks = float(reference_diameter(part) or 0), list(by_flank.values())
    if not (flanks and diameter):
        return
    angle, module = _pressure_angle(part), float(part.module or diameter / (part.teeth or 1))
    base = diameter * math.cos(angle)
    known = [abs(x.slope_length) for x in traces if x.kind == PROFILE] or [
        float(part.profile_length or 0)
    ]
    # With no trace and no word from the part: 92 % of a full-depth tooth's active profile.
    usual = 0.92 * (
        roll_length(diameter + 2 * module, base) - roll_length(diameter - 1.7 * module, base)
    )
    length, suffix = known[0] or usual, "" if known[0] else "_guessed"
    normal = math.radians(part.pressure_angle or _USUAL_PRESSURE_ANGLE)
    to_normal = math.cos(math.radians(part.helix_angle)) * (math.cos(normal) / math.cos(angle)) ** 2
    is_alike = not _stands_out((flanks[0].mean - flanks[-1].mean) / 2, flanks)
    for side, own in ({"": flanks} if is_alike else {k: [x] for k, x in by_flank.items()}).items():
        if _is_shared(mean := float(np.mean([each.mean for each in own])), own):
            # More material at the tip means too small a pressure angle.
            error = 60 * math.degrees(-mean / 1000 / (length * math.tan(angle)) * to_normal)
            figures = {"mean": mean, "length": length}
            yield Cause("pressure_angle", error, f"by_profile_mean{suffix}", figures, flank=side)
    if not has_eccentricity and (wave := _wave(flanks, math.degrees(angle))):
        size = wave.size / (2 * math.sin(length / base))
        figures = {"swing": 2 * wave.size, "length": length}
        yield Cause(
            "eccentricity",
            size,
            f"by_profile_wave{suffix}",
            figures,
            wave.angle,
            _nearest_tooth(wave, part.teeth or 1),
        )


def _of_the_helix(
    part: Part, by_flank: dict[str, _Flank], traces: Sequence[Trace]
) -> Iterator[Cause]:
    flanks = list(by_flank.values())
    widths = [abs(x.slope_length) for x in traces if x.kind == HELIX] or [
        float(part.face_width or 0)
    ]
    if not (flanks and (width := widths[0])):
        return
    mean = float(np.mean([each.mean for each in flanks]))
    if _is_shared(mean, flanks):
        error = (
            mean
            / 1000
            / width
            * math.cos(math.radians(part.helix_angle)) ** 2
            / math.cos(_pressure_angle(part))
        )
        evidence = "by_helix_mean" if len(flanks) > 1 else "by_one_flank"
        yield Cause(
            "helix_angle", 60 * math.degrees(error), evidence, {"mean": mean, "width": width}
        )
    if LEFT in by_flank and RIGHT in by_flank:
        left, right = by_flank[LEFT].mean, by_flank[RIGHT].mean
        if _stands_out((left - right) / 2, flanks):
            yield Cause(
                "taper",
                left - right,
                "by_opposite_slopes",
                {"left": left, "right": right, "width": width},
            )
    if wave := _wave(flanks, math.degrees(_pressure_angle(part))):
        figures = {"width": width, "per_100": 100 * wave.size / width, "swing": 2 * wave.size}
        yield Cause(
            "wobble",
            wave.size,
            "by_helix_wave",
            figures,
            wave.angle,
            _nearest_tooth(wave, part.teeth or 1),
        )
