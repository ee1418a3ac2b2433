"""`gearqa ingest` beside DuckDB's bare `read_csv` of the same file, as whole processes.

python benchmarks/ingest_speed.py [READINGS] [--plain]

--plain also times plain_pandas.py, once.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

RUNS = 5
GEARQA = [sys.executable, "-m", "gearqa"]
READ_CSV_SCRIPT = (
    "import duckdb, sys; c = duckdb.connect(sys.argv[2]); "
    "c.execute('CREATE TABLE readings AS FROM read_csv(?)', [sys.argv[1]]); c.close()"
)
WRITE_INPUT_SCRIPT = (
    "import synthetic, sys; from pathlib import Path; synthetic.write_parts(Path(sys.argv[1])); "
    "synthetic.write_readings(Path(sys.argv[2]), int(sys.argv[3]))"
)


class Usage(NamedTuple):
    """What one process took."""

    seconds: float
    megabytes: float  # at its peak


def measure(command: list[str]) -> Usage:
    """Run a command to its end, and stop the benchmark if it fails."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command} failed")
    return Usage(time.perf_counter() - start, usage.ru_maxrss / 1024)


def run_all(folder: str, readings: int, with_plain: bool) -> dict[str, list[Usage]]:
    """Write a file of readings, and time each program on it. The first run only warms up."""
    # An installed program has its bytecode, so the first run writes that.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ["PYTHONPYCACHEPREFIX"] = f"{folder}/bytecode"
    parts = f"{folder}/parts.toml"
    file = f"{folder}/readings.csv"
    # The input is written by another process, or its memory would count towards the peaks.
    write = [sys.executable, "-c", WRITE_INPUT_SCRIPT, parts, file, str(readings)]
    subprocess.run(write, cwd=Path(__file__).parent, check=True)

    bare_runs = []
    gearqa_runs = []
    for run in range(1 + RUNS):
        db = f"{folder}/gearqa{run}.duckdb"
        measure([*GEARQA, "parts", "add", parts, "--db", db])
        bare_runs.append(measure([sys.executable, "-c", READ_CSV_SCRIPT, file, f"{db}.bare"]))
        gearqa_runs.append(measure([*GEARQA, "ingest", file, "--db", db]))
    results = {"read_csv": bare_runs[1:], "gearqa ingest": gearqa_runs[1:]}
    if with_plain:
        script = str(Path(__file__).with_name("plain_pandas.py"))
        results["plain pandas"] = [measure([sys.executable, script, file, f"{folder}/plain.db"])]
    return results


def main(readings: int, with_plain: bool) -> None:
    """Print each program's median time, its ratio to `read_csv`, and its peak memory."""
    with tempfile.TemporaryDirectory() as folder:
        results = run_all(folder, readings, with_plain)
    bare_seconds = statistics.median(run.seconds for run in results["read_csv"])
    for name, runs in results.items():
        seconds = statistics.median(run.seconds for run in runs)
        peak = max(run.megabytes for run in runs)
        print(f"{name:14} {seconds:6.2f} s  {seconds / bare_seconds:4.1f} x  {peak:5.0f} MB")


if __name__ == "__main__":
    numbers = [int(argument) for argument in sys.argv[1:] if argument.isdecimal()]
    main(readings=numbers[0] if numbers else 1_000_000, with_plain="--plain" in sys.argv)
