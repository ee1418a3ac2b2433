"""Synthetic traces of a gear with known faults, worked out from its geometry."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from schemas.columns import Array

_PRESSURE_ANGLE = math.radians(20)
# A flank's side is a sign. A right flank faces the way in which the teeth are counted.
_LEFT = -1
_RIGHT = 1
_POINTS_A_LINE = 12


@dataclass(frozen=True)
class Spur:
    """A spur gear with faults of known size.

    Lengths are in mm and faults in µm. Angles are in degrees, counted from tooth 1.
    """

    part: str = "GROUND-5TH"
    module: float = 2.5
    teeth: int = 36
    width: float = 20
    eccentricity: float = 0
    wobble: float = 0  # over the face width
    towards: float = 0  # the direction of the eccentricity and of the wobble
    pressure_error: float = 0  # minutes of arc
    helix_error: float = 0  # minutes of arc
    taper: float = 0
    nick: float = 0
    nicked_tooth: int = 1
    crowning: float = 0
    tip_relief: float = 0
    noise: float = 0.3

    @property
    def base(self) -> float:
        """The base diameter."""
        return self.module * self.teeth * math.cos(_PRESSURE_ANGLE)

    @property
    def diameters(self) -> list[float]:
        """Where a profile is measured from, evaluated from, evaluated to, and measured to."""
        modules_beyond_reference = (-1.6, -1.4, 1.2, 1.95)
        return [round(self.module * (self.teeth + more), 3) for more in modules_beyond_reference]

    @property
    def reference_roll(self) -> float:
        """The roll length at the reference circle."""
        return self.roll(self.module * self.teeth)

    def roll(self, diameter: float) -> float:
        """Return the roll length at a diameter."""
        return math.sqrt(diameter**2 - self.base**2) / 2

    def shift(
        self, tooth: Array | int, side: int, size: Array | float, roll: Array | float
    ) -> Array:
        """Work out what moving the teeth by `size` adds to a flank, along its normal."""
        pressure = _PRESSURE_ANGLE + (roll - self.reference_roll) / (self.base / 2)
        normal = 2 * np.pi * (tooth - 1) / self.teeth + side * (np.pi / 2 - pressure)
        added: Array = size * np.cos(normal - math.radians(self.towards))
        return added

    def profile(self, tooth: int, side: int, points: int) -> Array:
        """Work out a flank's profile trace, from root to tip, with no noise."""
        start, _, last, end = map(self.roll, self.diameters)
        roll = np.linspace(start, end, points)
        slope = -1000 * math.radians(self.pressure_error / 60) * math.tan(_PRESSURE_ANGLE)
        relief = self.tip_relief * np.clip((roll - last) / (end - last), 0, None)
        return slope * (roll - start) - relief + self.shift(tooth, side, self.eccentricity, roll)

    def helix(self, tooth: int, side: int, points: int) -> Array:
        """Work out a flank's helix trace, across the face width, with no noise."""
        across = np.linspace(-0.5, 0.5, points)
        lean = 1000 * math.radians(self.helix_error / 60) * self.width * math.cos(_PRESSURE_ANGLE)
        tilt = self.shift(tooth, side, self.wobble * across, self.reference_roll)
        return (self.taper / 2 - side * lean) * across - 4 * self.crowning * across**2 + tilt

    def double_flank(self, rng: np.random.Generator, points: int) -> Array:
        """Work out one turn of a double-flank test, with noise."""
        angle = 2 * np.pi * np.arange(points) / points
        nick_angle = 2 * np.pi * (self.nicked_tooth - 0.5) / self.teeth
        from_nick = np.angle(np.exp(1j * (angle - nick_angle)))  # between −π and π
        nick = self.nick * np.exp(-((from_nick * self.teeth / 1.1) ** 2))
        once_a_turn = self.eccentricity * np.cos(angle - math.radians(self.towards))
        once_a_tooth = 1.5 * np.sin(self.teeth * angle)
        curve: Array = once_a_turn + once_a_tooth + nick + rng.normal(0, self.noise, points)
        return curve


def as_curve(
    gear: Spur, rng: np.random.Generator, batch: str, serial: str, at: datetime, points: int = 720
) -> str:
    """Write a double-flank tester's CSV file of one turn, measured at the time `at`."""
    lines = [
        f"part: {gear.part}",
        f"batch: {batch}",
        f"serial: {serial}",
        f"date: {at:%Y-%m-%d %H:%M:%S}",
        "angle,radial_composite",
    ]
    for point, value in enumerate(gear.double_flank(rng, points)):
        lines.append(f"{360 * point / points:g},{value:.1f}")
    return "\n".join(lines) + "\n"


def as_mka(
    gear: Spur, rng: np.random.Generator, batch: str, serial: str, at: datetime, points: int = 120
) -> str:
    """Write a file in the layout of Klingelnberg's traces, with three teeth on each flank."""
    lines = [
        *_header_lines(gear, batch, serial, at),
        *_trace_lines(gear, rng, points),
        *_pitch_lines(gear, rng),
    ]
    return "\n".join(lines) + "\n"


def _header_lines(gear: Spur, batch: str, serial: str, measured_at: datetime) -> list[str]:
    entries = {
        "2 :Datum": f"{measured_at:%d.%m.%y}",
        "3 :Zeit": f"{measured_at:%H:%M:%S}",
        "5 :Charge": batch,
        "6 :Zeichnung": gear.part,
        "7 :Seriennummer": serial,
        "10 :Bemerkung": "synthetic",
        "21 :mn": gear.module,
        "22 :z": gear.teeth,
        "23 :beta": 0,
        "24 :alpha": 20,
        "26 :b": gear.width,
    }
    for code, diameter in enumerate(gear.diameters, 41):
        entries[f"{code} :d"] = diameter
    if gear.tip_relief:
        entries["431 :d"] = gear.diameters[2]
        entries["432 :d"] = gear.diameters[3]
    heights = (0, round(0.08 * gear.width, 3), round(0.92 * gear.width, 3), gear.width)
    for code, height in enumerate(heights, 61):
        entries[f"{code} :b"] = height
    for code, setting in {165: 1, 178: 1, 179: 1, 180: 0, 181: 0, 182: 0}.items():
        entries[f"{code} :Setting"] = f"VALUE: {setting}"
    return ["HEADER KS.MK.FILE", "UNITS mm", *(f"{name}: {text}" for name, text in entries.items())]


def _trace_lines(gear: Spur, rng: np.random.Generator, points: int) -> Iterator[str]:
    teeth = [1 + third * gear.teeth // 3 for third in range(3)]
    for title, trace_of in (("Flankenlinie:", gear.helix), ("Profil:", gear.profile)):
        yield title
        for word, side in (("links", _LEFT), ("rechts", _RIGHT)):
            for tooth in teeth:
                trace = trace_of(tooth, side, points) + _roughness(rng, points, gear.noise)
                yield f"Zahn-Nr.: {tooth} {word} / {points}  Werte"
                for start in range(0, points, _POINTS_A_LINE):
                    yield _as_columns(side * trace[start : start + _POINTS_A_LINE])


def _pitch_lines(gear: Spur, rng: np.random.Generator) -> Iterator[str]:
    teeth = np.arange(1, gear.teeth + 1)
    angles = 2 * np.pi * (teeth - 1) / gear.teeth
    runout = gear.eccentricity * np.cos(angles - math.radians(gear.towards))
    runout += rng.normal(0, gear.noise, gear.teeth)
    for word, side in (("linke", _LEFT), ("rechte", _RIGHT)):
        position = side * gear.shift(teeth, side, gear.eccentricity, gear.reference_roll)
        position += rng.normal(0, gear.noise, gear.teeth)
        single = position - np.roll(position, 1)
        cumulative = position - position[-1]
        yield f"{word} Zahnflanke"
        for tooth, row in enumerate(np.column_stack([single, cumulative, runout]), 1):
            yield f"{tooth:4}{_as_columns(row)}"


def _as_columns(values: Array) -> str:
    return "".join(f"{value:13.3f}" for value in values)


def _roughness(rng: np.random.Generator, points: int, size: float) -> Array:
    """Draw noise as a machine's filter leaves it, on a slope that differs from tooth to tooth."""
    window = np.hanning(points // 20 + 3)
    smooth = np.convolve(rng.normal(0, size, points), window / np.linalg.norm(window), "same")
    return smooth + rng.normal(0, size) * np.linspace(-0.5, 0.5, points)
