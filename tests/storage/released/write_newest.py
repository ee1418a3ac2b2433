"""Writes the fixture of the newest format, for as long as that format is unreleased.

python tests/storage/released/write_newest.py
"""

import gzip
import tempfile
from pathlib import Path

import gearqa
from storage.migrations import MIGRATIONS

FOLDER = Path(__file__).parent
HEADINGS = "part,batch,serial,date,F″ir,f″ir,Vwr,Fβr L1,Fβr L2,Fβr L3\n"

with tempfile.TemporaryDirectory() as scratch:
    db, file = Path(scratch) / "fixture.duckdb", Path(scratch) / "history.csv"
    db.write_bytes(gzip.decompress((FOLDER / "format_1.duckdb.gz").read_bytes()))
    where = {"db": db, "by": "fixture"}

    def send(time, **totals):
        rows = (f"CAR,H,{name},{time},{total},15,21,5,6,7\n" for name, total in totals.items())
        file.write_text(HEADINGS + "".join(rows), encoding="utf-8")
        return gearqa.ingest(file, **where).id

    first = send("2021-03-17T09:00:00+01:00", settled=52, mended=80, scrapped=52, stands=52)
    send("2021-03-16", settled=80, stands=80)
    send("", mended=52)
    gearqa.settle(first, serial="settled", reason="Slow clock", **where)
    gearqa.dispose("H", "scrap", "Dropped", serial="scrapped", **where)
    newest = FOLDER / f"format_{len(MIGRATIONS)}.duckdb.gz"
    newest.write_bytes(gzip.compress(db.read_bytes(), mtime=0))
