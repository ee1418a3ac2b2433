"""The public functions are documented and typed, and the reference says what the code does."""

import doctest
import importlib
import inspect
import shutil
from pathlib import Path

import pytest

import gearqa
import sample_measurements
from tests.gearqa.reference import entries_of, pages, public_functions, sections_of

FUNCTIONS = public_functions()
WITH_EXAMPLES = [name for name, function in FUNCTIONS.items() if ">>>" in (function.__doc__ or "")]


def test_the_reference_is_current():
    stale = [path.name for path, text in pages().items() if path.read_text("utf-8") != text]
    assert stale == [], "Run python -m tests.gearqa.reference"


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_says_what_it_does_takes_and_raises(name):
    function = FUNCTIONS[name]
    description, sections = sections_of(function)
    assert description.splitlines()[0].endswith(".")
    assert list(entries_of(sections["Args"])) == list(inspect.signature(function).parameters)
    assert "InputError" in entries_of(sections["Raises"])


def test_the_main_functions_have_examples():
    of_files = {"read", "check", "add_parts", "tolerances", "ingest", "replace", "export"}
    of_results = {"verdicts", "batches", "plan", "declare", "dispose", "report", "trend"}
    assert of_files | of_results <= set(WITH_EXAMPLES)


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_an_example_prints_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("GEARQA_DB", raising=False)
    shutil.copy(sample_measurements.PARTS, "parts.toml")
    shutil.copy(sample_measurements.FOLDER / "synthetic_month/week1_1_tester.csv", "tester.csv")
    [example] = doctest.DocTestFinder().find(FUNCTIONS[name], globs={"gearqa": gearqa})
    outcome = doctest.DocTestRunner(verbose=False).run(example)
    assert outcome.attempted > 0
    assert outcome.failed == 0


def test_each_package_that_defines_a_public_name_is_marked_as_typed():
    """A user's type checker takes all that comes from an unmarked package for `Any`."""
    exported = [getattr(gearqa, name) for name in gearqa.__all__ if name != "__version__"]
    for package in {value.__module__.partition(".")[0] for value in exported}:
        assert Path(importlib.import_module(package).__file__).with_name("py.typed").exists()
