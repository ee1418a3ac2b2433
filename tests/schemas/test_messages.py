import re
import tomllib
from pathlib import Path
from string import Formatter

import pytest

import dashboards.app  # noqa: F401 - it imports every package, and each adds its wording
from schemas.messages import CATALOGUES, catalogue

ROOT = Path(__file__).parents[2]
LOWEST_FIRST = [
    "schemas",
    "spc",
    "acceptance",
    "ingest",
    "storage",
    "plant",
    "dashboards",
    "gearqa",
]


def fields(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


def codes_in(packages):
    return [
        f"{topic}.{name}"
        for topic, path in CATALOGUES.items()
        if path.relative_to(ROOT).parts[0] in packages
        for name in tomllib.loads(path.read_text(encoding="utf-8"))
    ]


@pytest.mark.parametrize("topic", sorted(CATALOGUES))
def test_every_message_is_in_both_languages_with_the_same_fields(topic):
    for name, entry in catalogue(topic).items():
        assert set(entry) in ({"en", "ru"}, {"en", "ru", "remedy_en", "remedy_ru"}), name
        assert fields(entry["en"]) == fields(entry["ru"]), name
        assert fields(entry.get("remedy_en", "")) == fields(entry.get("remedy_ru", "")), name


def test_a_code_tells_the_one_file_that_holds_it():
    files = [path for package in LOWEST_FIRST for path in (ROOT / package).rglob("wording/*.toml")]
    assert sorted(files) == sorted(CATALOGUES.values())


@pytest.mark.parametrize("package", LOWEST_FIRST)
def test_a_package_says_only_its_own_words_and_those_of_packages_below_it(package):
    below = set(LOWEST_FIRST[: LOWEST_FIRST.index(package) + 1])
    below -= {"ingest"} if package == "storage" else set()
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / package).rglob("*.py"))
    said = set(re.findall(rf"""["']((?:{"|".join(CATALOGUES)})\.\w+)["']""", source))
    files = {code for code in said if code.endswith((".typ", ".toml", ".csv", ".xlsx"))}
    assert said - files - set(codes_in(below)) == set()
