"""What stations wait for at a real server, beside an earlier commit in the same run.

python benchmarks/stations_speed.py [COMMIT]
"""

import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count
from pathlib import Path
from statistics import median

import synthetic
from served import ROOT, Served, checkout, milliseconds

RELEASED = "ab98750"
STATIONS = 20
SERIALS = count()
Figures = dict[str, float]


def load(server: Served, folder: Path) -> None:
    """Two batches of 5,000 gears, and frozen limits on the part that the stations send."""
    synthetic.write_parts(folder / "parts.toml")
    synthetic.write_readings(folder / "a.csv", 70_000, lot=5000)
    server.run("parts", "add", folder / "parts.toml")
    server.run("ingest", folder / "a.csv")
    server.run("baselines", "freeze", "--part", "P0", "--characteristic", "radial_composite_total")


def upload(server: Served) -> float:
    return milliseconds(server.ask, "/api/v1/uploads", synthetic.one_gear("N", str(next(SERIALS))))


def one_gear(server: Served) -> Figures:
    return {"one gear, ms": median(upload(server) for _ in range(8))}


def after_a_pause(server: Served) -> Figures:
    time.sleep(4)
    return {"one gear after 4 s of quiet, ms": upload(server)}


def all_at_once(server: Served) -> Figures:
    with ThreadPoolExecutor(STATIONS) as pool:
        return {"20 stations at once, ms": median(pool.map(upload, [server] * STATIONS))}


def beside_a_report(server: Served) -> Figures:
    with ThreadPoolExecutor(1) as pool:
        report, beside = pool.submit(milliseconds, server.ask, "/api/v1/report?batch=B1"), []
        time.sleep(0.5)
        while not report.done():
            beside.append(upload(server))
            time.sleep(0.3)
    return {
        "one gear beside a report, ms": median(beside),
        "  the slowest of them, ms": max(beside),
        "  the report of 5,000 gears, ms": report.result(),
        "  the server's memory after it, MB": server.megabytes(),
    }


def overview(server: Served, folder: Path) -> Figures:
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


def compare(measure: Callable[[Served], Figures], servers: list[Served], rounds: int = 1) -> None:
    """In turns, since a shared machine's speed drifts from one minute to the next."""
    runs = [list(map(measure, servers)) for _ in range(rounds)]
    for name in runs[0][0]:
        before, now = (median(run[at][name] for run in runs) for at in (0, 1))
        print(f"{name:38}{before:9.0f}{now:9.0f}{now / before:7.2f}", flush=True)


def main(commit: str, folder: Path) -> None:
    codes = (checkout(commit, folder / "earlier"), ROOT)
    servers = [Served(folder / f"stations{n}.duckdb", code) for n, code in enumerate(codes)]
    for server in servers:
        load(server, folder)
    print(f"{'':38}{commit:>9}{'now':>9}{'ratio':>7}")
    with servers[0], servers[1]:
        compare(one_gear, servers, 7)
        compare(after_a_pause, servers, 5)
        compare(all_at_once, servers, 5)
        compare(beside_a_report, servers)
    servers = [Served(folder / f"overview{n}.duckdb", code) for n, code in enumerate(codes)]
    compare(partial(overview, folder=folder), servers)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(sys.argv[1] if len(sys.argv) > 1 else RELEASED, Path(name))
