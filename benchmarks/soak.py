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


def soak(kills: int, seed: int, folder: Path) -> list[str]:
    server, chance, over = Served(folder / "soak.duckdb"), random.Random(seed), threading.Event()
    acknowledged: dict[tuple[str, str], int] = {}
    answers: Counter[object] = Counter()
    synthetic.write_parts(folder / "parts.toml")
    server.run("parts", "add", folder / "parts.toml")

    def ask(path: str, data: bytes | None = None) -> bytes | None:
        try:
            answer = server.ask(path, data)
        except HTTPError as error:
            answers[error.code] += 1
        except (OSError, HTTPException):
            time.sleep(0.2)
        else:
            answers["report" if path in REPORTS else "upload" if data else "read"] += 1
            return answer
        return None

    def station(batch: str) -> None:
        for serial in map(str, count(1)):
            while not (answer := ask("/api/v1/uploads", synthetic.one_gear(batch, serial))):
                if over.is_set():
                    return
            acknowledged[batch, serial] = json.loads(answer)["upload"]

    def reader(paths: tuple[str, ...]) -> None:
        while not over.wait(0.2):
            for path in paths:
                ask(path)

    work = [(station, f"S{n}") for n in range(STATIONS)] + [(reader, READS), (reader, REPORTS)]
    threads = [threading.Thread(target=job, args=(given,), daemon=True) for job, given in work]
    for life in range(kills):
        with server:
            for thread in threads if life == 0 else ():
                thread.start()
            # Now and then a command wants the database too, and is killed along with the server.
            command = server.begin("plant", f"Works {life}") if life % 4 == 0 else None
            time.sleep(chance.uniform(0.1, LONGEST_LIFE_SECONDS))
            if command:
                command.kill()
                command.communicate()
    over.set()
    for thread in threads:
        thread.join()

    gears = {(each.batch, each.serial): each for each in gearqa.verdicts(db=server.db)}
    uploads = {each["upload"] for each in gearqa.uploads(db=server.db)}
    print(
        f"{kills} kills; {len(acknowledged)} acknowledged, {len(uploads)} stored; {dict(answers)}"
    )
    faults = [problem.text() for problem in gearqa.verify(db=server.db)]
    faults += [
        f"{key} is lost" for key, n in acknowledged.items() if key not in gears or n not in uploads
    ]
    faults += [
        f"{key} is {gear.verdict}" for key, gear in gears.items() if gear.verdict != "accepted"
    ]
    faults += ["a gear was stored twice"] * (len(uploads) != len(gears))
    faults += ["nothing was acknowledged"] * (not acknowledged)
    return faults + [
        f"{answers[status]} answers were {status}" for status in (500, 503) if answers[status]
    ]


if __name__ == "__main__":
    kills, seed = [*map(int, sys.argv[1:]), *(200, 1)[len(sys.argv) - 1 :]]
    with tempfile.TemporaryDirectory() as name:
        found = soak(kills, seed, Path(name))
    sys.exit("\n".join(found) or 0)
