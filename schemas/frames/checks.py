"""Tables with one row a check."""

from typing import Annotated

import pandas as pd
import pandera.pandas as pa


class CheckModel(pa.DataFrameModel):
    """A check."""


Checks = Annotated[pd.DataFrame, CheckModel]
