import pytest

import gearqa
from tests.support import GOOD, gear_csv


@pytest.fixture
def add(db, write):
    """Stores gears of CAR, numbered from `first`."""

    def upload(*gears, batch="B1", first=1, **keys):
        texts = [
            gear_csv(dict.fromkeys(GOOD, "") | g, n, batch=batch, **keys)
            for n, g in enumerate(gears, first)
        ]
        text = texts[0] + "".join(each.partition("\n")[2] for each in texts[1:])
        return gearqa.ingest(write("a.csv", text), db=db)

    return upload
