"""What a plant does, with a module or a folder for each action.

Commands, pages and the APIs all call these. An action takes a `Store`, and opens its own
transactions on it.
"""

from schemas.messages import add_wording
from storage.database import Store
from storage.whole_files import write_whole

__all__ = ["Store", "write_whole"]

add_wording(__file__)
