import os
import time

import pytest

import gearqa
from tests.support import CASES

HISTORY = CASES / "history"


@pytest.fixture
def case(tmp_path):
    """Adds a folder's parts to the database that `cli` uses; gives a function that ingests."""

    def start(folder):
        db = tmp_path / "gearqa.duckdb"
        gearqa.add_parts(HISTORY / folder / "parts.toml", db=db)

        def ingest(*names):
            files = [HISTORY / folder / name for name in names] or files_of(folder)
            return [gearqa.ingest(file, db=db) for file in files]

        ingest.db = db
        return ingest

    def files_of(folder):
        return sorted(path for path in (HISTORY / folder).iterdir() if path.suffix != ".toml")

    return start


@pytest.fixture
def zone():
    """Sets the plant's time zone for one test."""
    if not hasattr(time, "tzset"):
        pytest.skip("the time zone cannot be set on this system")
    before = os.environ.get("TZ")

    def choose(name):
        os.environ["TZ"] = name
        time.tzset()

    yield choose
    os.environ.pop("TZ", None)
    if before is not None:
        os.environ["TZ"] = before
    time.tzset()
