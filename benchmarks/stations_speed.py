"""What stations wait for at a real server, beside an earlier commit in the same run.

python benchmarks/stations_speed.py [COMMIT]
"""

import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path
from statistics import median

import synthetic
from served import ROOT, Served, checkout, milliseconds

RELEASED = "ab98750"
STATIONS, ROUNDS = 20, 3


def stations(server: Served, folder: Path) -> dict[str, float]:
    """With two batches of 5,000 gears stored, and frozen limits on the part that is sent."""
    synthetic.write_parts(folder / "parts.toml")
    synthetic.write_readings(folder / "a.csv", 70_000, lot=5000)
    server.run("parts", "add", folder / "parts.toml")
    server.run("ingest", folder / "a.csv")
    server.run("baselines", "freeze", "--part", "P0", "--characteristic", "radial_composite_total")
    serials = count()

    def upload(*unused: object) -> float:
        return milliseconds(
            server.ask, "/api/v1/uploads", synthetic.one_gear("N", f"{next(serials)}")
        )

    def after_a_pause() -> float:
        time.sleep(4)
        return upload()

    with server, ThreadPoolExecutor(STATIONS) as pool:
        time.sleep(5)
        figures = {
            "one gear, ms": median(upload() for _ in range(40)),
            "one gear after 4 s of quiet, ms": median(after_a_pause() for _ in range(5)),
            "20 stations at once, ms": median(
                each for _ in range(ROUNDS) for each in pool.map(upload, range(STATIONS))
            ),
        }
        report, beside = pool.submit(milliseconds, server.ask, "/api/v1/report?batch=B1"), []
        time.sleep(0.5)
        while not report.done():
            beside.append(upload())
            time.sleep(0.3)
        return figures | {
            "one gear beside a report, ms": median(beside),
            "  the slowest of them, ms": max(beside),
            "  the report of 5,000 gears, ms": report.result(),
            "  the server's memory after it, MB": server.megabytes(),
        }


def overview(server: Served, folder: Path) -> dict[str, float]:
    """300 parts with 80 gears each, asked for as soon as the server is up."""
    synthetic.write_parts(folder / "parts.toml", 300)
    synthetic.write_readings(folder / "a.csv", 300 * 80 * 7, parts=300, lot=80)
    server.run("parts", "add", folder / "parts.toml")
    server.run("ingest", folder / "a.csv")
    with server:
        start, first = time.perf_counter(), milliseconds(server.page, "/")
        while b"not up to date yet" in server.page("/"):
            time.sleep(0.5)
        whole = 1000 * (time.perf_counter() - start)
    return {"overview of 300 parts, ms": first, "  until every fit is on it, ms": whole}


def main(commit: str, folder: Path) -> None:
    codes = (checkout(commit, folder / "earlier"), ROOT)
    print(f"{'':38}{commit:>9}{'now':>9}{'ratio':>7}")
    for measure in (stations, overview):
        before, now = (
            measure(Served(folder / f"{measure.__name__}{n}.duckdb", code), folder)
            for n, code in enumerate(codes)
        )
        for name in now:
            print(f"{name:38}{before[name]:9.0f}{now[name]:9.0f}{now[name] / before[name]:7.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(sys.argv[1] if len(sys.argv) > 1 else RELEASED, Path(name))
