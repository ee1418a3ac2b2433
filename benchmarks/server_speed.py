"""Uploads and pages on a large store, inside the server: python benchmarks/server_speed.py [N]"""

import statistics
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import synthetic
from served import page_request

import gearqa
from dashboards.app import create_server
from dashboards.toolkit.context import Site
from storage.database import Store

FILE_READINGS = 700_000
PAGES = [
    "/?",
    "/batches?",
    "/batch?part=P3&batch=B3",
    "/gear?part=P3&batch=B3&serial=S1501",
    "/spc?part=P3&characteristic=helix",
    "/parts?",
]


def main(readings: int, folder: Path, running: ExitStack) -> None:
    db, file = folder / "db.duckdb", folder / "a.csv"
    synthetic.write_parts(folder / "parts.toml")
    gearqa.add_parts(folder / "parts.toml", db=db)
    for start in range(0, readings, FILE_READINGS):
        count = min(FILE_READINGS, readings - start)
        synthetic.write_readings(file, count, start // synthetic.READINGS_A_GEAR)
        gearqa.ingest(file, db=db)
    for part in gearqa.parts(db=db):
        gearqa.freeze_baseline(part, "radial_composite_total", db=db)
    running.enter_context((store := Store(db)).kept_open())
    client = create_server(Site(store, "benchmark")).test_client()

    def timed(path: str, **request: object) -> float:
        start = time.perf_counter()
        assert client.post(path, **request).status_code < 300
        return 1000 * (time.perf_counter() - start)

    uploads, pages = [], {address: [] for address in PAGES}
    for number in range(40):
        synthetic.write_readings(file, 504, readings // synthetic.READINGS_A_GEAR + 1 + 72 * number)
        uploads.append(timed("/api/v1/uploads", data=file.read_bytes()))
        for address in PAGES if number % 8 == 0 else ():
            pages[address].append(timed("/_dash-update-component", json=page_request(address)))
    print(f"upload: median {statistics.median(uploads):.0f} ms,", end=" ")
    print(f"95th percentile {statistics.quantiles(uploads, n=20)[-1]:.0f} ms")
    for address, times in pages.items():
        print(f"{address:40} first {times[0]:5.0f} ms, median {statistics.median(times):5.0f} ms")
    print(f"database: {db.stat().st_size >> 20} MB")


with tempfile.TemporaryDirectory() as name, ExitStack() as running:
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000_000, Path(name), running)
