"""A report on 500 gears, as a whole process: python benchmarks/report.py"""

import tempfile
from pathlib import Path

import synthetic
from ingest_speed import GEARQA, measure

import gearqa

with tempfile.TemporaryDirectory() as name:
    folder, db = Path(name), f"{name}/db.duckdb"
    synthetic.write_parts(folder / "parts.toml")
    synthetic.write_readings(folder / "a.csv", 500 * synthetic.READINGS_A_GEAR)
    gearqa.add_parts(folder / "parts.toml", db=db)
    gearqa.ingest(folder / "a.csv", db=db)
    for ending in ("pdf", "xlsx"):
        seconds, _ = measure([*GEARQA, "report", "B0", "-o", f"{name}/r.{ending}", "--db", db])
        print(f"{ending:5} {seconds:.2f} s")
