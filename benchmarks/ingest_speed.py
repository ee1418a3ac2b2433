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

RUNS = 5
GEARQA = [sys.executable, "-m", "gearqa"]
BARE = (
    "import duckdb, sys; c = duckdb.connect(sys.argv[2]); "
    "c.execute('CREATE TABLE readings AS FROM read_csv(?)', [sys.argv[1]]); c.close()"
)
WRITE = (
    "import synthetic, sys; from pathlib import Path; synthetic.write_parts(Path(sys.argv[1])); "
    "synthetic.write_readings(Path(sys.argv[2]), int(sys.argv[3]))"
)


def measure(command: list[str]) -> tuple[float, float]:
    """Seconds, and the peak memory in MB."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main(readings: int, with_plain: bool) -> None:
    with tempfile.TemporaryDirectory() as folder:
        # An installed program has its bytecode, so the first run writes that.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = f"{folder}/bytecode"
        parts, file = f"{folder}/parts.toml", f"{folder}/readings.csv"
        # In a process of its own, or its memory would count towards the children's peaks.
        write = [sys.executable, "-c", WRITE, parts, file, str(readings)]
        subprocess.run(write, cwd=Path(__file__).parent, check=True)
        results: dict[str, list[tuple[float, float]]] = {"read_csv": [], "gearqa ingest": []}
        for run in range(1 + RUNS):
            db = f"{folder}/gearqa{run}.duckdb"
            measure([*GEARQA, "parts", "add", parts, "--db", db])
            results["read_csv"].append(measure([sys.executable, "-c", BARE, file, f"{db}.bare"]))
            results["gearqa ingest"].append(measure([*GEARQA, "ingest", file, "--db", db]))
        results = {name: runs[1:] for name, runs in results.items()}
        if with_plain:
            script = str(Path(__file__).with_name("plain_pandas.py"))
            results["plain pandas"] = [measure([sys.executable, script, file, f"{db}.plain"])]
    floor = statistics.median(seconds for seconds, _ in results["read_csv"])
    for name, runs in results.items():
        seconds, peak = statistics.median(s for s, _ in runs), max(memory for _, memory in runs)
        print(f"{name:14} {seconds:6.2f} s  {seconds / floor:4.1f} x  {peak:5.0f} MB")


if __name__ == "__main__":
    main(int(next(filter(str.isdecimal, sys.argv), 1_000_000)), "--plain" in sys.argv)
