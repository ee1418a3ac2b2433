"""Every table that a signature names by an alias of `schemas.frames` must fit that model.

The program itself validates only files. Here every annotated function is watched during one day.
"""

import functools
import importlib
import inspect
import pkgutil
from typing import Annotated, get_args, get_origin

import pandas as pd
import pandera.pandas as pa
import pytest

import gearqa
from schemas import frames
from schemas.frames.gears import Gears
from tests.support import CASES, GOOD, gear_csv

PACKAGES = ("schemas", "acceptance", "ingest", "storage", "plant", "gearqa")


def modules_of(package):
    path = importlib.import_module(package).__path__
    names = [module.name for module in pkgutil.walk_packages(path, f"{package}.")]
    return [importlib.import_module(name) for name in names if not name.endswith("__main__")]


def models_in(annotation):
    """The models that an annotation names, at any depth."""
    if get_origin(annotation) is Annotated:
        kinds = [mark for mark in annotation.__metadata__ if inspect.isclass(mark)]
        return [kind for kind in kinds if issubclass(kind, pa.DataFrameModel)]
    return [model for argument in get_args(annotation) for model in models_in(argument)]


def tables_in(value, annotation):
    """Each table in a value with its model: alone, or in a tuple, a list or a union."""
    arguments = get_args(annotation)
    if isinstance(value, pd.DataFrame):
        return [(value, model) for model in models_in(annotation)]
    if not (isinstance(value, tuple | list) and arguments):
        return []
    if get_origin(annotation) is not tuple or Ellipsis in arguments:
        arguments = [arguments[0]] * len(value)
    return [pair for item in zip(value, arguments, strict=True) for pair in tables_in(*item)]


class Border:
    """Validates the tables that pass into and out of the functions that it watches."""

    def __init__(self):
        self.faults = {}
        self.models_met = set()
        self._seen = set()

    def watch(self, function, name, annotations):
        signature = inspect.signature(function)

        @functools.wraps(function)
        def watched(*arguments, **keywords):
            for parameter, value in signature.bind(*arguments, **keywords).arguments.items():
                self._validate(f"{name}({parameter})", value, annotations.get(parameter))
            result = function(*arguments, **keywords)
            self._validate(f"{name} returns", result, annotations.get("return"))
            return result

        return watched

    def _validate(self, place, value, annotation):
        for table, model in tables_in(value, annotation):
            # Validating is slow, so each place is looked at once for each shape of table.
            shape = (place, table.empty, *table.columns, *(dtype.name for dtype in table.dtypes))
            if (shape, model) in self._seen:
                continue
            self._seen.add((shape, model))
            self.models_met.add(model)
            try:
                model.validate(table.copy(deep=False), lazy=True)
            except pa.errors.SchemaErrors as errors:
                causes = [str(error).splitlines()[0][:90] for error in errors.schema_errors]
                self.faults[place] = f"is no {model.__name__}: {'; '.join(causes[:3])}"


def names_a_model(annotations):
    return any(models_in(annotation) for annotation in annotations.values())


def watch_class(border, cls, monkeypatch):
    """Watch its methods, and through its constructor the fields of a dataclass or a named tuple."""
    for name, member in list(vars(cls).items()):
        function = getattr(member, "__func__", member)
        if not inspect.isfunction(function):
            continue
        if names_a_model(function.__annotations__):
            place = f"{cls.__module__}.{cls.__name__}.{name}"
            watched = border.watch(function, place, function.__annotations__)
            # A static or a class method must stay one.
            monkeypatch.setattr(cls, name, watched if member is function else type(member)(watched))


@pytest.fixture
def border(monkeypatch):
    border = Border()
    modules = [module for package in PACKAGES for module in modules_of(package)]
    watched = {}
    for module in modules:
        for name, member in list(vars(module).items()):
            if getattr(member, "__module__", None) != module.__name__:
                continue
            if inspect.isclass(member):
                watch_class(border, member, monkeypatch)
            elif inspect.isfunction(member) and names_a_model(member.__annotations__):
                place = f"{module.__name__}.{name}"
                watched[member] = border.watch(member, place, member.__annotations__)
    # A function is also known in each module that has imported it.
    for module in modules:
        for name, member in list(vars(module).items()):
            if inspect.isfunction(member) and member in watched:
                monkeypatch.setattr(module, name, watched[member])
    return border


def gears_csv(values_by_serial, time):
    texts = [gear_csv(GOOD | values, serial, time=time) for serial, values in values_by_serial]
    return texts[0] + "".join(text.partition("\n")[2] for text in texts[1:])


def play_a_day(db, write, folder):
    def file_of(hour, *gears):
        return write(f"{hour}.csv", gears_csv(gears, f"2026-03-17 {hour:02}:00:00"))

    # F″ir may be 70 at most, so gears 1 and 2 fail. Gear 3 lacks a value.
    good = [(str(serial), {"F″ir": 40 + serial % 7}) for serial in range(4, 30)]
    morning = file_of(8, ("1", {"F″ir": 80}), ("2", {"F″ir": 85}), ("3", {"Vwr": ""}), *good)
    gearqa.read(morning, db=db)
    gearqa.check([morning, file_of(9, ("1", {}))], CASES / "parts.toml")
    gearqa.check(morning, db=db)
    gearqa.ingest(morning, db=db)
    gearqa.freeze_baseline("CAR", "F″ir", db=db)

    gearqa.ingest(file_of(9, ("1", {})), db=db)
    mistaken = gearqa.ingest(file_of(10, ("4", {"F″ir": 90})), db=db)
    gearqa.void(mistaken.id, "another gear", db=db)
    mistyped = gearqa.ingest(file_of(11, ("3", {"Vwr": 210}), ("30", {})), db=db)
    gearqa.replace(mistyped.id, file_of(11, ("3", {})), "a typing error", db=db)
    misdated = gearqa.ingest(file_of(7, ("2", {})), db=db)
    gearqa.settle(misdated.id, reason="the clock was wrong", db=db)
    gearqa.dispose("B1", "rework", "honed", serial="5", touches="helix", db=db)
    gearqa.rejudge(reason="new rules", db=db)

    gearqa.verdicts(db=db).to_dict()
    gearqa.attempts("B1", db=db)
    gearqa.compare("B1", serial="1", db=db)
    gearqa.trend("CAR", "F″ir", db=db)
    gearqa.trend("CAR", db=db)
    gearqa.export(folder / "readings.csv", db=db)
    gearqa.export(folder / "readings.dfq", db=db)
    gearqa.export(folder / "verdicts.csv", "verdicts", db=db)
    gearqa.report("B1", folder / "report.pdf", db=db)
    assert gearqa.verify(db=db) == []


def declared_models():
    members = [member for module in modules_of(frames.__name__) for member in vars(module).values()]
    return {model for member in members for model in models_in(member)}


def test_every_table_at_a_border_fits_its_model(border, db, kept_open, write, tmp_path):
    play_a_day(db, write, tmp_path)
    assert not border.faults, "\n".join(f"{place} {why}" for place, why in border.faults.items())
    assert border.models_met == declared_models()


def test_a_table_that_does_not_fit_is_noticed():
    def count(gears: Gears) -> int:
        return len(gears)

    border = Border()
    watched = border.watch(count, "count", count.__annotations__)
    watched(pd.DataFrame({"part": ["CAR"], "batch": ["B1"], "serial": ["7"]}))
    assert not border.faults
    watched(pd.DataFrame({"part": ["CAR"], "batch": ["B1"], "serial": [7]}))
    assert "serial" in border.faults["count(gears)"]
