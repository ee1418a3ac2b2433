"""What a plant does, one module or folder an act. Commands, pages and the APIs all call these.

An act takes a `Store`, and takes its own turns at it.
"""

from schemas.messages import add_wording
from storage.database import Store
from storage.whole_files import write_whole

__all__ = ["Store", "write_whole"]

add_wording(__file__)
