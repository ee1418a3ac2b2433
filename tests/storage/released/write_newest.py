"""Writes the fixture of the newest format, for as long as that format is unreleased.

python tests/storage/released/write_newest.py
"""

import gzip
import tempfile
from pathlib import Path

import gearqa
from storage.migrations import MIGRATIONS

FOLDER = Path(__file__).parent
HEADINGS = "part,batch,serial,date,runout,base_tangent_deviation [mm]\n"
PART = """
[parts.SPAN.limits]
runout = { max = 40 }
base_tangent_deviation = { nominal = 41.535, min = -21, max = 0 }
"""

with tempfile.TemporaryDirectory() as scratch:
    db = Path(scratch) / "fixture.duckdb"
    db.write_bytes(gzip.decompress((FOLDER / "format_2.duckdb.gz").read_bytes()))
    where = {"db": db, "by": "fixture"}

    def written(name, text):
        path = Path(scratch) / name
        path.write_text(text, encoding="utf-8")
        return path

    def sheet(time, **runouts):
        rows = (f"SPAN,S,{serial},{time},{runout},41.52\n" for serial, runout in runouts.items())
        return written("sheet.csv", HEADINGS + "".join(rows))

    gearqa.add_parts(written("parts.toml", PART), **where)
    first = gearqa.ingest(sheet("", typo=221, stands=20), **where)
    gearqa.ingest(sheet("2021-03-17 10:00", stands=70, slow=70, reworked=20), **where)
    gearqa.replace(first.id, sheet("", typo=22, stands=20), "Typo", **where)
    slow = gearqa.ingest(sheet("2021-03-17 09:00", slow=20), **where)
    gearqa.settle(slow.id, reason="Slow clock", **where)
    gearqa.dispose("S", "rework", "Regrind", serial="reworked", touches="teeth", **where)
    newest = FOLDER / f"format_{len(MIGRATIONS)}.duckdb.gz"
    newest.write_bytes(gzip.compress(db.read_bytes(), mtime=0))
