"""Tables with one row a gear."""

from typing import Annotated

import pandas as pd
import pandera.pandas as pa
from pandera.typing import Series


class GearModel(pa.DataFrameModel):
    """A gear, by its names."""

    part: Series[str] = pa.Field(description="The id of the part's definition.")
    batch: Series[str] = pa.Field(description="The batch, or lot.")
    serial: Series[str] = pa.Field(description="The gear's name within its batch.")


class StoredGearModel(GearModel):
    """A gear that the store knows."""

    batch_id: Series[int] = pa.Field(gt=0, description="The store's number for its batch.")
    gear_id: Series[int] = pa.Field(gt=0, description="The store's number for the gear.")


class GearToJudgeModel(GearModel):
    """A gear as `judge` takes it."""

    held_to: Series[int] = pa.Field(ge=0, description="The position of its specification.")


class JudgedGearModel(GearModel):
    """A gear with its verdict."""

    verdict: Series[str] = pa.Field(description="accepted, incomplete or rejected.")


Gears = Annotated[pd.DataFrame, GearModel]
StoredGears = Annotated[pd.DataFrame, StoredGearModel]
GearsToJudge = Annotated[pd.DataFrame, GearToJudgeModel]
JudgedGears = Annotated[pd.DataFrame, JudgedGearModel]
