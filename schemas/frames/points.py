"""Tables with one row a point."""

from typing import Annotated

import pandas as pd
import pandera.pandas as pa


class PointModel(pa.DataFrameModel):
    """A point."""


Points = Annotated[pd.DataFrame, PointModel]
