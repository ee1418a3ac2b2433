import json

import numpy as np
import pytest


@pytest.fixture(scope="session")
def expected(shared):
    return json.loads((shared / "spc" / "expected.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="session")
def table(shared):
    def read(name):
        path = shared / "spc" / f"{name}.csv"
        return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")

    return read


@pytest.fixture
def rng():
    return np.random.default_rng(1328)
