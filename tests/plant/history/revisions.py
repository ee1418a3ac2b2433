"""Synthetic files of every kind that a part's revision bears on, and random revisions for them."""

import json

import numpy as np

from tests.support import CASES

LONG = "part,batch,serial,measured_at,characteristic,tooth,value,unit\n"
PROFILE = """
headings = ["Weite"]
[columns.Weite]
characteristic = "base_tangent_deviation"
holds = "actual"
nominal = 41.53
unit = "mm"
"""


def part_file(teeth, part="G", **limits):
    def table(limit):
        return ", ".join(f"{key} = {json.dumps(value)}" for key, value in limit.items())

    lines = "".join(f"{key} = {{ {table(limit)} }}\n" for key, limit in limits.items())
    # Only the runout is required, so that no gear is held for lacking what it was not sent for.
    head = f'[parts.{part}]\nmodule = 2.5\nteeth = {teeth}\nrequire = ["runout"]\n'
    return f"{head}[parts.{part}.limits]\nrunout = {{ max = 40 }}\n{lines}"


def random_part(rng):
    def one_of(*choices):
        return choices[rng.integers(len(choices))]

    span = {"min": -21, "max": 0}
    balls = {"min": -50, "max": 50}
    limits = {
        "base_tangent_deviation": one_of(
            span, span | {"nominal": 41.535}, span | {"nominal": 41.514}, None
        ),
        "size_over_balls": one_of(
            balls, balls | {"nominal": 119.232}, balls | {"nominal": 119.28}, None
        ),
        "flatness": one_of({"max": 20, "unit": "um"}, {"max": 0.02, "unit": "mm"}, None),
        "radial_composite_tooth": {"max": 6},
        "helix_slope": one_of({"min": -9, "max": 9}, None),
    }
    drawn = {key: limit for key, limit in limits.items() if limit}
    return part_file(one_of(18, 30, 40, 42, 81), **drawn)


def long_file(serial, *rows, part="G"):
    lines = (f"{part},B,{serial},2026-11-03 08:00,{row}\n" for row in ("runout,,20,um", *rows))
    return LONG + "".join(lines)


def curve_file(serial, degrees, values, part="G"):
    lines = (
        f"{part},B,{serial},{x:.3f},{y:.2f},20\n" for x, y in zip(degrees, values, strict=True)
    )
    return "part,batch,serial,angle,radial_composite,runout\n" + "".join(lines)


def machine_file(serial, span, part="G", nominal="WKT:41.535", slope="2.0"):
    text = (CASES / "sheets" / "05_thin_teeth.mew").read_text(encoding="utf-8")
    text = text.replace(": AN", f": {part}").replace(":Nr: 500", f":Nr: {serial}")
    text = text.replace(":mn: 3", ":mn: 2.5")  # as `part_file` has it
    text = text.replace("WKT:41.535", nominal).replace("WK : 41.490", f"WK : {span:.3f}")
    return text.replace("fHb links 14 : 2.0", f"fHb links 14 : {slope}")


def random_files(rng):
    """By file name. Each is of one gear, whose serial is the name's stem."""

    def span():
        return 41.49 + rng.integers(50) / 1000

    def curve(serial, points, turns):
        degrees = np.arange(points * turns) * 360 / points
        degrees = degrees + rng.uniform(0, 50 / points, len(degrees))
        slow = rng.uniform(4, 9, turns).repeat(points) * np.sin(np.radians(3 * degrees))
        mesh = np.sin(np.radians(40 * degrees))
        return curve_file(serial, degrees, slow + mesh + rng.normal(0, 0.2, len(degrees)))

    head = "part: G\nbatch: B\nserial: cmm\nFEATURE,NOMINAL,MEAS,UNIT\nrunout,0,0.02,mm\n"
    return {
        "size.csv": long_file("size", f"AWmr,,{span():.3f},mm"),
        "minus.csv": long_file("minus", f"AWmr,,-{rng.integers(1, 30)},um"),
        "unclear.csv": long_file("unclear", "AWmr,,41.5,"),
        "balls.csv": long_file("balls", f"MdK,,{119.2 + rng.integers(99) / 1000:.3f},mm"),
        "offset.csv": long_file("offset", f"MdK,,{rng.integers(-60, 60)},um"),
        "bare.csv": long_file("bare", f"Flatness,,{rng.choice([0.015, 15])},"),
        "place.csv": long_file("place", "flatness @top,,15,um", "flatness @bottom,,25,um"),
        "tooth.csv": long_file("tooth", "profile,1,5,um", "profile,30,5,um"),
        "mapped.csv": f"part,batch,serial,runout,Weite\nG,B,mapped,20,{span():.3f}\n",
        "cmm.csv": f"{head}AWmr,41.52,{span():.3f},mm\n",
        "coarse.csv": curve("coarse", 360, 1),
        "turns.csv": curve("turns", 720, 2),
        "own.mew": machine_file("own", span()),
        "plain.mew": machine_file("plain", span(), nominal=""),
        "blank.mew": machine_file("blank", span(), slope="-9999.0"),
    }
