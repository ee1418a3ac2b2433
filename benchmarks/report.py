"""The time of a report on 500 gears, as a whole process.

python benchmarks/report.py
"""

import tempfile
from pathlib import Path

import synthetic
from ingest_speed import GEARQA, measure

import gearqa


def main(folder: Path) -> None:
    """Store one batch, and time its report in each format."""
    db = str(folder / "db.duckdb")
    synthetic.write_parts(folder / "parts.toml")
    synthetic.write_readings(folder / "a.csv", 500 * synthetic.READINGS_A_GEAR)
    gearqa.add_parts(folder / "parts.toml", db=db)
    gearqa.ingest(folder / "a.csv", db=db)
    for ending in ("pdf", "xlsx"):
        usage = measure([*GEARQA, "report", "B0", "-o", f"{folder}/r.{ending}", "--db", db])
        print(f"{ending:5} {usage.seconds:.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
