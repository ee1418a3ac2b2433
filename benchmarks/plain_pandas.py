"""What a plant would write instead: pandas, pandera, and a function applied to each gear.

python benchmarks/plain_pandas.py CSV DATABASE
"""

import sys

import duckdb
import pandas as pd
import pandera.pandas as pa

LIMITS = {"radial_composite_total": 70, "radial_composite_tooth": 22, "base_tangent_variation": 30}


def verdict(gear: pd.DataFrame) -> str:
    """Judge one gear by its rows."""
    values = dict(zip(gear.characteristic, gear.value, strict=True))
    helix = gear.value[gear.characteristic == "helix"]
    if any(values.get(key, 0) > most for key, most in LIMITS.items()) or abs(helix.mean()) > 9:
        return "rejected"
    if helix.abs().max() > 10 or (helix.abs() > 9).sum() > 1:
        return "rejected"
    return "accepted" if len(helix) >= 3 and LIMITS.keys() <= values.keys() else "incomplete"


def main(file: str, db: str) -> None:
    """Read, validate, judge and store a long table."""
    readings = pd.read_csv(file, dtype={"serial": str}, parse_dates=["measured_at"])
    text_columns = ("part", "batch", "serial", "characteristic", "unit")
    columns = {name: pa.Column(str) for name in text_columns}
    columns["value"] = pa.Column(float, pa.Check.in_range(-5000, 5000))
    pa.DataFrameSchema(columns).validate(readings)
    gears = readings.groupby(["part", "batch", "serial"])
    verdicts = gears.apply(verdict).reset_index(name="verdict")
    with duckdb.connect(db) as connection:
        connection.from_df(readings).create("readings")
        connection.from_df(verdicts).create("verdicts")


if __name__ == "__main__":
    main(file=sys.argv[1], db=sys.argv[2])
