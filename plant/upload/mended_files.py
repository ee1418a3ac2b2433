"""The question about a refused file closes when that file is stored, mended or explained.

A tester may write every gear under one file name, and two testers measure the same gears. So
neither the name nor the gears alone tell that a file is the mended one.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from acceptance.questions.doubts import Doubt
from ingest.validation.clean_file import CleanFile
from plant.questions.listing import find_question
from plant.questions.raising import close_question
from schemas.columns import Mask
from schemas.frames.gears import Gears
from schemas.frames.readings import GEAR_KEY
from schemas.names import name_keys
from storage.database import Connection
from storage.measurements.kept_files import Original
from storage.measurements.refused import gears_of_files, is_stored, waiting_doubts


def close_mended(
    connection: Connection, file: CleanFile, originals: Sequence[Original], actor: str
) -> None:
    """Close the questions about refused files that this one, about to be stored, mends."""
    waiting = waiting_doubts(connection)
    sha256 = originals[0].sha256
    # A file that was stored before mends nothing.
    if not waiting or is_stored(connection, sha256):
        return
    for number, doubt in waiting.items():
        has_same_bytes = doubt.params["files"][0]["sha256"] == sha256
        if has_same_bytes or _is_mended(connection, doubt, file):
            close_question(connection, find_question(connection, number), file.name, actor)


def _is_mended(connection: Connection, refused: Doubt, file: CleanFile) -> bool:
    gears = pd.DataFrame(refused.params["gears"], columns=[*GEAR_KEY, "is_faulty"])
    is_in_file = _are_among(gears, file.gears)
    if refused.file != file.name:
        measured = {name.casefold() for name in file.readings.characteristic.unique()}
        wanted = set(refused.params["measured"])
        is_named_whole = bool(len(gears) and (gears.serial != "").all() and wanted)
        return is_named_whole and bool(is_in_file.all()) and wanted <= measured
    if gears.empty:
        return True
    # A faulty row may have been taken out, and a log may be stored in pieces.
    came_before = _are_among(gears, gears_of_files(connection, file.name))
    return bool(is_in_file.any() and (is_in_file | came_before | gears.is_faulty).all())


def _are_among(refused: pd.DataFrame, gears: Gears) -> Mask:
    """Whether each of a refused file's gears is one of these, as far as it is named."""
    wanted = _keys(refused)
    present = _keys(gears)
    is_among = np.zeros(len(wanted), bool)
    for is_named in (wanted != "").drop_duplicates().to_numpy():
        rows = ((wanted != "") == is_named).all(axis=1).to_numpy()
        known = set(map(tuple, present.to_numpy()[:, is_named]))
        is_among[rows] = [tuple(names) in known for names in wanted.to_numpy()[rows][:, is_named]]
    return is_among


def _keys(gears: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame({name: name_keys(pd.Index(gears[name], dtype="str")) for name in GEAR_KEY})
