"""What a plant would write instead: pandas, pandera, and a function applied to each gear."""

import sys

import duckdb
import pandas as pd
import pandera.pandas as pa

LIMITS = {"radial_composite_total": 70, "radial_composite_tooth": 22, "base_tangent_variation": 30}


def verdict(gear: pd.DataFrame) -> str:
    worst = dict(zip(gear.characteristic, gear.value, strict=True))
    helix = gear.value[gear.characteristic == "helix"]
    if any(worst.get(key, 0) > most for key, most in LIMITS.items()) or abs(helix.mean()) > 9:
        return "rejected"
    if helix.abs().max() > 10 or (helix.abs() > 9).sum() > 1:
        return "rejected"
    return "accepted" if len(helix) >= 3 and LIMITS.keys() <= worst.keys() else "incomplete"


readings = pd.read_csv(sys.argv[1], dtype={"serial": str}, parse_dates=["measured_at"])
texts = {name: pa.Column(str) for name in ("part", "batch", "serial", "characteristic", "unit")}
pa.DataFrameSchema(texts | {"value": pa.Column(float, pa.Check.in_range(-5000, 5000))})(readings)
verdicts = readings.groupby(["part", "batch", "serial"]).apply(verdict).reset_index(name="verdict")
with duckdb.connect(sys.argv[2]) as connection:
    for name, table in (("readings", readings), ("verdicts", verdicts)):
        connection.from_df(table).create(name)
