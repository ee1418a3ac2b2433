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

RELEASED = "ab98750"  # the commit to compare with, unless another is given
STATIONS = 20
SERIALS = count()
Figures = dict[str, float]


def load(server: Served, folder: Path) -> None:
    """Store two batches of 5,000 gears, and freeze limits on the part that the stations send."""
    synthetic.write_parts(folder / "parts.toml")
    synthetic.write_readings(folder / "a.csv", 70_000, lot=5000)
    server.run("parts", "add", folder / "parts.toml")
    server.run("ingest", folder / "a.csv")
    server.run("baselines", "freeze", "--part", "P0", "--characteristic", "radial_composite_total")


def upload(server: Served) -> float:
    """Time the upload of one new gear, in milliseconds."""
    file = synthetic.one_gear("N", str(next(SERIALS)))
    return milliseconds(server.ask, "/api/v1/uploads", file)


def one_gear(server: Served) -> Figures:
    """Time uploads that follow each other at once."""
    return {"one gear, ms": median(upload(server) for _ in range(8))}


def after_a_pause(server: Served) -> Figures:
    """Time an upload after the server has been idle long enough to close the database."""
    time.sleep(4)
    return {"one gear after 4 s of quiet, ms": upload(server)}


def all_at_once(server: Served) -> Figures:
    """Time uploads that all stations send at the same moment."""
    with ThreadPoolExecutor(STATIONS) as pool:
        return {"20 stations at once, ms": median(pool.map(upload, [server] * STATIONS))}


def beside_a_report(server: Served) -> Figures:
    """Time uploads while the server makes a large report."""
    upload_times = []
    with ThreadPoolExecutor(1) as pool:
        report = pool.submit(milliseconds, server.ask, "/api/v1/report?batch=B1")
        time.sleep(0.5)
        while not report.done():
            upload_times.append(upload(server))
            time.sleep(0.3)
    return {
        "one gear beside a report, ms": median(upload_times),
        "  the slowest of them, ms": max(upload_times),
        "  the report of 5,000 gears, ms": report.result(),
        "  the server's memory after it, MB": server.megabytes(),
    }


def overview(server: Served, folder: Path) -> Figures:
    """Time the overview of 300 parts with 80 gears each, as soon as the server is up."""
    synthetic.write_parts(folder / "parts.toml", 300)
    synthetic.write_readings(folder / "a.csv", 300 * 80 * 7, parts=300, lot=80)
    server.run("parts", "add", folder / "parts.toml")
    server.run("ingest", folder / "a.csv")
    with server:
        start = time.perf_counter()
        first = milliseconds(server.page, "/")
        while b"not up to date yet" in server.page("/"):
            time.sleep(0.5)
        whole = 1000 * (time.perf_counter() - start)
    return {"overview of 300 parts, ms": first, "  until every fit is on it, ms": whole}


def compare(measure: Callable[[Served], Figures], servers: list[Served], rounds: int = 1) -> None:
    """Print the medians of the earlier and the present server, and their ratio.

    The two are measured alternately, since a shared machine's speed drifts from minute to minute.
    """
    earlier_server, present_server = servers
    earlier_runs = []
    present_runs = []
    for _ in range(rounds):
        earlier_runs.append(measure(earlier_server))
        present_runs.append(measure(present_server))
    for name in earlier_runs[0]:
        before = median(figures[name] for figures in earlier_runs)
        now = median(figures[name] for figures in present_runs)
        print(f"{name:38}{before:9.0f}{now:9.0f}{now / before:7.2f}", flush=True)


def main(commit: str, folder: Path) -> None:
    """Compare this checkout with a commit."""
    checkouts = (checkout(commit, folder / "earlier"), ROOT)
    servers = [Served(folder / f"stations{n}.duckdb", code) for n, code in enumerate(checkouts)]
    for server in servers:
        load(server, folder)
    print(f"{'':38}{commit:>9}{'now':>9}{'ratio':>7}")
    with servers[0], servers[1]:
        compare(one_gear, servers, rounds=7)
        compare(after_a_pause, servers, rounds=5)
        compare(all_at_once, servers, rounds=5)
        compare(beside_a_report, servers)
    servers = [Served(folder / f"overview{n}.duckdb", code) for n, code in enumerate(checkouts)]
    compare(partial(overview, folder=folder), servers)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(sys.argv[1] if len(sys.argv) > 1 else RELEASED, Path(name))
