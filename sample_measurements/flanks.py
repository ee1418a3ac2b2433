"""Synthetic traces of a gear with known faults, worked out from its geometry."""

import math
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from schemas.columns import Array

_PRESSURE_ANGLE = math.radians(20)
_SIDES = {"links": -1, "rechts": 1}  # a right flank faces the way in which the teeth are counted


@dataclass(frozen=True)
class Spur:
    """Lengths are in mm and faults in µm. Angles are in degrees, counted from tooth 1."""

    part: str = "GROUND-5TH"
    module: float = 2.5
    teeth: int = 36
    width: float = 20
    eccentricity: float = 0
    wobble: float = 0  # over the face width
    towards: float = 0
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
        return self.module * self.teeth * math.cos(_PRESSURE_ANGLE)

    @property
    def diameters(self) -> list[float]:
        """Where a profile is measured from, evaluated from, evaluated to, and measured to."""
        return [round(self.module * (self.teeth + each), 3) for each in (-1.6, -1.4, 1.2, 1.95)]

    def roll(self, diameter: float) -> float:
        return math.sqrt(diameter**2 - self.base**2) / 2

    def shift(
        self, tooth: Array | int, side: int, size: Array | float, roll: Array | float
    ) -> Array:
        """What moving the teeth by `size` adds to a flank, along its normal."""
        pressure = _PRESSURE_ANGLE + (roll - self.roll(self.module * self.teeth)) / (self.base / 2)
        normal = 2 * np.pi * (tooth - 1) / self.teeth + side * (np.pi / 2 - pressure)
        return size * np.cos(normal - math.radians(self.towards))

    def profile(self, tooth: int, side: int, points: int) -> Array:
        start, _, last, end = map(self.roll, self.diameters)
        roll = np.linspace(start, end, points)
        slope = -1000 * math.radians(self.pressure_error / 60) * math.tan(_PRESSURE_ANGLE)
        relief = self.tip_relief * np.clip((roll - last) / (end - last), 0, None)
        return slope * (roll - start) - relief + self.shift(tooth, side, self.eccentricity, roll)

    def helix(self, tooth: int, side: int, points: int) -> Array:
        across = np.linspace(-0.5, 0.5, points)
        lean = 1000 * math.radians(self.helix_error / 60) * self.width * math.cos(_PRESSURE_ANGLE)
        tilt = self.shift(tooth, side, self.wobble * across, self.roll(self.module * self.teeth))
        return (self.taper / 2 - side * lean) * across - 4 * self.crowning * across**2 + tilt

    def double_flank(self, rng: np.random.Generator, points: int) -> Array:
        turn = 2 * np.pi * np.arange(points) / points
        nicked = 2 * np.pi * (self.nicked_tooth - 0.5) / self.teeth
        nick = self.nick * np.exp(
            -((np.angle(np.exp(1j * (turn - nicked))) * self.teeth / 1.1) ** 2)
        )
        once = self.eccentricity * np.cos(turn - math.radians(self.towards))
        return once + 1.5 * np.sin(self.teeth * turn) + nick + rng.normal(0, self.noise, points)


def as_curve(
    gear: Spur, rng: np.random.Generator, batch: str, serial: str, at: datetime, points: int = 720
) -> str:
    notes = f"part: {gear.part}\nbatch: {batch}\nserial: {serial}\ndate: {at:%Y-%m-%d %H:%M:%S}\n"
    rows = (f"{360 * n / points:g},{x:.1f}\n" for n, x in enumerate(gear.double_flank(rng, points)))
    return f"{notes}angle,radial_composite\n{''.join(rows)}"


def as_mka(
    gear: Spur, rng: np.random.Generator, batch: str, serial: str, at: datetime, points: int = 120
) -> str:
    """In the layout of Klingelnberg's file of traces, with three teeth on each flank."""
    heights = (0, round(0.08 * gear.width, 3), round(0.92 * gear.width, 3), gear.width)
    header = {
        "2 :Datum": f"{at:%d.%m.%y}",
        "3 :Zeit": f"{at:%H:%M:%S}",
        "5 :Charge": batch,
        "6 :Zeichnung": gear.part,
        "7 :Seriennummer": serial,
        "10 :Bemerkung": "synthetic",
        "21 :mn": gear.module,
        "22 :z": gear.teeth,
        "23 :beta": 0,
        "24 :alpha": 20,
        "26 :b": gear.width,
        **{f"{code} :d": each for code, each in enumerate(gear.diameters, 41)},
        **({"431 :d": gear.diameters[2], "432 :d": gear.diameters[3]} if gear.tip_relief else {}),
        **{f"{code} :b": each for code, each in enumerate(heights, 61)},
        **{f"{code} :Setting": f"VALUE: {int(code < 180)}" for code in (165, *range(178, 183))},
    }
    lines = ["HEADER KS.MK.FILE", "UNITS mm", *(f"{name}: {text}" for name, text in header.items())]
    for title, flank_of in (("Flankenlinie:", gear.helix), ("Profil:", gear.profile)):
        lines.append(title)
        for word, side in _SIDES.items():
            for tooth in (1 + n * gear.teeth // 3 for n in range(3)):
                values = side * (
                    flank_of(tooth, side, points) + _roughness(rng, points, gear.noise)
                )
                lines.append(f"Zahn-Nr.: {tooth} {word} / {points}  Werte")
                lines += (
                    "".join(f"{x:13.3f}" for x in row)
                    for row in np.split(values, range(12, points, 12))
                )
    teeth, middle = np.arange(1, gear.teeth + 1), gear.roll(gear.module * gear.teeth)
    runout = gear.eccentricity * np.cos(
        2 * np.pi * (teeth - 1) / gear.teeth - math.radians(gear.towards)
    )
    runout += rng.normal(0, gear.noise, gear.teeth)
    for word, side in (("linke", -1), ("rechte", 1)):
        total = side * gear.shift(teeth, side, gear.eccentricity, middle) + rng.normal(
            0, gear.noise, gear.teeth
        )
        columns = zip(teeth, total - np.roll(total, 1), total - total[-1], runout, strict=True)
        lines += [
            f"{word} Zahnflanke",
            *("{:4}{:13.3f}{:13.3f}{:13.3f}".format(*row) for row in columns),
        ]
    return "\n".join(lines) + "\n"


def _roughness(rng: np.random.Generator, points: int, size: float) -> Array:
    """Smoothed, as a machine's filter leaves it, on a slope that differs from tooth to tooth."""
    window = np.hanning(points // 20 + 3)
    smooth = np.convolve(rng.normal(0, size, points), window / np.linalg.norm(window), "same")
    return smooth + rng.normal(0, size) * np.linspace(-0.5, 0.5, points)
