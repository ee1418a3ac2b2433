"""The models of tables, and validating against them."""

import duckdb
import numpy as np
import pandera.pandas as pa
import pytest
from pandera.config import config_context

from ingest.options import ReadOptions
from ingest.source import SourceFile
from ingest.validation.clean_file import clean_file
from schemas.frames.checks import CheckModel
from schemas.frames.gears import GearToJudgeModel, JudgedGearModel, StoredGearModel
from schemas.frames.parsed_readings import ParsedReadingModel
from schemas.frames.plausible_readings import PlausibleReadingModel
from schemas.frames.points import PointModel
from schemas.frames.readings import (
    FEATURE_COLUMNS,
    STATION_COLUMNS,
    FileReadingModel,
    ReadingModel,
)
from schemas.frames.rules import RowRule, find_breaches
from tests.support import gear_csv

MODELS = [
    ReadingModel,
    ParsedReadingModel,
    PlausibleReadingModel,
    StoredGearModel,
    GearToJudgeModel,
    JudgedGearModel,
    CheckModel,
    PointModel,
]


@pytest.fixture
def readings():
    """Teeth 1, 2 and 3, with 5, 6 and 7 µm."""
    text = gear_csv({"Fβr L1": 5, "Fβr L2": 6, "Fβr L3": 7})
    return clean_file(SourceFile("a.csv", text.encode()), ReadOptions(), None).readings


def breaches_of(readings, *further_rules):
    breaches = find_breaches(FileReadingModel, readings, further_rules)
    return [(breach.rule.code, breach.rows.tolist()) for breach in breaches]


@pytest.mark.parametrize("model", MODELS)
def test_every_column_has_a_type_and_a_description(model):
    for name, column in model.to_schema().columns.items():
        assert column.dtype is not None and column.description, name


@pytest.mark.parametrize(
    ("table", "declared"), [("features", FEATURE_COLUMNS), ("stations", STATION_COLUMNS)]
)
def test_the_store_has_a_column_for_each_attribute(db, table, declared):
    with duckdb.connect(db, read_only=True) as connection:
        assert set(declared) <= set(connection.table(table).columns)


def test_a_further_rule_follows_the_models_own_and_does_not_stay(readings):
    readings["tooth"] = np.array([1, -1, 3], np.int16)
    over_six = RowRule("over_six", "value", lambda rows: rows.value.to_numpy() > 6000)
    assert breaches_of(readings, over_six) == [("readings.bad_tooth", [1]), ("over_six", [2])]
    assert breaches_of(readings) == [("readings.bad_tooth", [1])]


def test_validation_cannot_be_switched_off(readings):
    readings["tooth"] = np.array([1, -1, 3], np.int16)
    with config_context(validation_enabled=False):
        assert breaches_of(readings) == [("readings.bad_tooth", [1])]


def test_a_wrong_type_or_a_missing_column_is_a_fault_of_the_program(readings):
    assert breaches_of(readings) == []
    for wrong in (
        readings.astype({"value": float}),
        readings.astype({"unit": "str"}),
        readings.drop(columns="line"),
    ):
        with pytest.raises(pa.errors.SchemaErrors):
            breaches_of(wrong)
