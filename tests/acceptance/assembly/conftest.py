import tomllib
from importlib.resources import files

import pytest

from schemas.messages import LANGUAGES
from schemas.problems import InputError

SAMPLES = files("sample_measurements") / "assembly"


@pytest.fixture
def pair_text():
    return (SAMPLES / "pair.toml").read_text("utf-8")


@pytest.fixture
def pair_data(pair_text):
    """Limits 100 to 280 µm, fa 50; shifts of −100 to −200 and −110 to −250."""
    return tomllib.loads(pair_text)


@pytest.fixture
def drive_text():
    return (SAMPLES / "final_drive.toml").read_text("utf-8")


@pytest.fixture
def refused():
    """Calls a function that must refuse, and gives its problems' English text by code or rule."""

    def call(function, *args, **kwargs):
        with pytest.raises(InputError) as caught:
            function(*args, **kwargs)
        texts = {}
        for problem in caught.value.problems:
            assert len({problem.message(lang) for lang in LANGUAGES}) == len(LANGUAGES)
            name = problem.params.get("rule", problem).code.partition(".")[2]
            texts[name] = texts.get(name, "") + problem.text()
        return texts

    return call
