"""Twenty stations, readers and reports at a server that is killed again and again.

python benchmarks/soak.py [KILLS] [SEED]

Exits with 1 unless every acknowledged upload is stored exactly once, and `verify` finds nothing.
"""

import json
import random
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterator
from http.client import HTTPException
from itertools import count
from pathlib import Path
from urllib.error import HTTPError

import synthetic
from served import Served

import gearqa

STATIONS = 20
LONGEST_LIFE_SECONDS = 3
READS = ("/api/v1/batches", "/api/v1/verdicts?batch=S0", "/health", "/files/verdicts.csv")
REPORTS = ("/api/v1/report?batch=S1", "/api/v1/report?batch=S2&format=xlsx")


class Clients:
    """Stations and readers that keep asking a server, each in a thread, whether it is up or not."""

    def __init__(self, server: Served) -> None:
        self.acknowledged: dict[tuple[str, str], int] = {}  # the upload, by batch and serial
        self.answers: Counter[object] = Counter()  # by kind of request, or by status of error
        self._server = server
        self._stopped = threading.Event()
        self._threads: list[threading.Thread] = []

    def start(self) -> None:
        """Start every station and reader."""
        jobs = [(self._station, f"S{number}") for number in range(STATIONS)]
        jobs += [(self._reader, READS), (self._reader, REPORTS)]
        for job, argument in jobs:
            thread = threading.Thread(target=job, args=(argument,), daemon=True)
            thread.start()
            self._threads.append(thread)

    def stop(self) -> None:
        """Stop them, and wait until they have ended. The server must be down."""
        self._stopped.set()
        for thread in self._threads:
            thread.join()

    def _station(self, batch: str) -> None:
        """Send gear after gear, and each again until it is acknowledged."""
        for serial in map(str, count(1)):
            file = synthetic.one_gear(batch, serial)
            while not (answer := self._ask("upload", "/api/v1/uploads", file)):
                if self._stopped.is_set():
                    return
            self.acknowledged[batch, serial] = json.loads(answer)["upload"]

    def _reader(self, paths: tuple[str, ...]) -> None:
        while not self._stopped.wait(0.2):
            for path in paths:
                self._ask("report" if path in REPORTS else "read", path)

    def _ask(self, kind: str, path: str, data: bytes | None = None) -> bytes | None:
        try:
            answer = self._server.ask(path, data)
        except HTTPError as error:
            self.answers[error.code] += 1
            return None
        except (OSError, HTTPException):
            time.sleep(0.2)
            return None
        self.answers[kind] += 1
        return answer


def soak(kills: int, seed: int, folder: Path) -> list[str]:
    """Start and kill the server `kills` times under load, and return the faults found after."""
    server = Served(folder / "soak.duckdb")
    rng = random.Random(seed)
    synthetic.write_parts(folder / "parts.toml")
    server.run("parts", "add", folder / "parts.toml")

    clients = Clients(server)
    for life in range(kills):
        with server:
            if life == 0:
                clients.start()
            # Now and then a command wants the database too, and is killed along with the server.
            command = server.begin("plant", f"Works {life}") if life % 4 == 0 else None
            time.sleep(rng.uniform(0.1, LONGEST_LIFE_SECONDS))
            if command:
                command.kill()
                command.communicate()
    clients.stop()

    uploads = {upload["upload"] for upload in gearqa.uploads(db=server.db)}
    counts = f"{len(clients.acknowledged)} acknowledged, {len(uploads)} stored"
    print(f"{kills} kills; {counts}; {dict(clients.answers)}")
    return list(find_faults(server.db, clients, uploads))


def find_faults(db: Path, clients: Clients, uploads: set[int]) -> Iterator[str]:
    """Compare the store with what the clients were told."""
    gears = {(gear.batch, gear.serial): gear for gear in gearqa.verdicts(db=db)}
    for problem in gearqa.verify(db=db):
        yield problem.text()
    for key, upload in clients.acknowledged.items():
        if key not in gears or upload not in uploads:
            yield f"{key} is lost"
    for key, gear in gears.items():
        if gear.verdict != "accepted":
            yield f"{key} is {gear.verdict}"
    if len(uploads) != len(gears):
        yield "a gear was stored twice"
    if not clients.acknowledged:
        yield "nothing was acknowledged"
    for status in (500, 503):
        if clients.answers[status]:
            yield f"{clients.answers[status]} answers were {status}"


if __name__ == "__main__":
    kills = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    seed = int(sys.argv[2]) if len(sys.argv) > 2 else 1
    with tempfile.TemporaryDirectory() as name:
        faults = soak(kills, seed, Path(name))
    if faults:
        sys.exit("\n".join(faults))
