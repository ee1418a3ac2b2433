"""The time of uploads and pages on a large store, measured inside the server.

python benchmarks/server_speed.py [READINGS]
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import synthetic
from served import page_request

import gearqa
from dashboards.app import create_server
from dashboards.toolkit.context import Site
from storage.database import Store

FILE_READINGS = 700_000
UPLOADS = 40
GEARS_AN_UPLOAD = 72
PAGES = [
    "/?",
    "/batches?",
    "/batch?part=P3&batch=B3",
    "/gear?part=P3&batch=B3&serial=S1501",
    "/spc?part=P3&characteristic=helix",
    "/parts?",
]


def fill_store(db: Path, folder: Path, readings: int) -> None:
    """Store this many readings, and freeze control limits on every part."""
    file = folder / "a.csv"
    synthetic.write_parts(folder / "parts.toml")
    gearqa.add_parts(folder / "parts.toml", db=db)
    for start in range(0, readings, FILE_READINGS):
        count = min(FILE_READINGS, readings - start)
        synthetic.write_readings(file, count, first_gear=start // synthetic.READINGS_A_GEAR)
        gearqa.ingest(file, db=db)
    for part in gearqa.parts(db=db):
        gearqa.freeze_baseline(part, "radial_composite_total", db=db)


def time_requests(store: Store, folder: Path, first_gear: int) -> None:
    """Upload further gears, ask for the pages now and then, and print the times."""
    client = create_server(Site(store, "benchmark")).test_client()

    def milliseconds(path: str, **request: object) -> float:
        start = time.perf_counter()
        assert client.post(path, **request).status_code < 300
        return 1000 * (time.perf_counter() - start)

    file = folder / "a.csv"
    readings = GEARS_AN_UPLOAD * synthetic.READINGS_A_GEAR
    upload_times = []
    page_times = {address: [] for address in PAGES}
    for number in range(UPLOADS):
        synthetic.write_readings(file, readings, first_gear + GEARS_AN_UPLOAD * number)
        upload_times.append(milliseconds("/api/v1/uploads", data=file.read_bytes()))
        if number % 8 == 0:
            for address, times in page_times.items():
                times.append(milliseconds("/_dash-update-component", json=page_request(address)))

    print(f"upload: median {statistics.median(upload_times):.0f} ms,", end=" ")
    print(f"95th percentile {statistics.quantiles(upload_times, n=20)[-1]:.0f} ms")
    for address, times in page_times.items():
        print(f"{address:40} first {times[0]:5.0f} ms, median {statistics.median(times):5.0f} ms")


def main(readings: int, folder: Path) -> None:
    """Fill a store, and time requests to it."""
    db = folder / "db.duckdb"
    fill_store(db, folder, readings)
    store = Store(db)
    with store.kept_open():
        time_requests(store, folder, first_gear=readings // synthetic.READINGS_A_GEAR + 1)
        print(f"database: {db.stat().st_size // 2**20} MB")


if __name__ == "__main__":
    readings = int(sys.argv[1]) if len(sys.argv) > 1 else 10_000_000
    with tempfile.TemporaryDirectory() as name:
        main(readings, Path(name))
