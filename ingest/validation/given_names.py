"""Which gear each row belongs to, by the file's word or by the user's."""

import numpy as np
import pandas as pd

from ingest.options import ReadOptions
from ingest.raw import RawReadings
from schemas.columns import Array, codes, constant, is_text, map_text, matching
from schemas.frames.readings import GEAR_KEY
from schemas.problems import SHOWN_PER_KIND, Problem

_AGAIN = (
    "neu|new|re|rep|repeat|re[- ]?(?:test|work|check|measure)(?:e?d)?|again|wdh|nach|nachmessung|"
    "nacharbeit|повт|повтор|повторно|испр|перемер|перепроверка"
)
_MARKED = rf".*[0-9](?:[-_ /.(]*(?:{_AGAIN})[-_ .]*[0-9]*\)?| ?\(?[*'′!]+\)?)"
_ONLY_SIGNS = r"""[-–—−_?!.,…*+=~/\\|"'«»“”„〃″()\[\] ]+"""
_REMARK = r"^(.*?[0-9]) ?[ (][^0-9 ].*$"


def identify(raw: RawReadings, options: ReadOptions) -> None:
    """Applies the options, and drops the rows that hold neither a value nor a gear."""
    is_blank = is_text(raw.frame.value, "")
    if is_blank.any():
        # Only a serial from the file itself makes an empty row an unmeasured gear.
        keyless = [name for name in GEAR_KEY if name == "serial" or not getattr(options, name)]
        unnamed = np.logical_or.reduce([is_text(raw.frame[name], "") for name in keyless])
        unnamed |= is_only_signs(raw.frame.serial)
        raw.frame = raw.frame[~(is_blank & unnamed)].reset_index(drop=True)
    for name in (*GEAR_KEY, "machine", "operator"):
        if given := (getattr(options, name) or "").strip():
            _apply_option(raw, name, given)


def is_only_signs(serials: pd.Series) -> Array:
    """Such as `?` or `—`, which people write where they have no name to give."""
    return matching(serials.cat.categories, _ONLY_SIGNS)[codes(serials)]


def _apply_option(raw: RawReadings, name: str, given: str) -> None:
    in_file = set(raw.frame[name].unique())
    params = {"name": name, "given": given}
    if "" in in_file:
        raw.frame[name] = map_text(raw.frame[name], lambda text: text or given)
    elif len(in_file) > 1:
        # Renaming would merge different gears into one.
        raw.problems.append(Problem("readings.option_for_many", params))
    elif in_file and given not in in_file:
        raw.warnings.append(Problem("readings.option_replaces", params | {"own": in_file.pop()}))
        raw.frame[name] = constant(given, len(raw.frame))


def marked_serials(gears: pd.DataFrame) -> list[Problem]:
    """`97361-neu1` is most likely 97361 measured again, and would hide that it failed."""
    serials = gears.serial.cat.categories
    is_marked = matching(serials, f"(?i:{_MARKED})")
    # Any words after another gear's serial are such a mark.
    if (has_words := matching(serials, _REMARK)).any():
        is_marked |= has_words & serials.str.replace(_REMARK, r"\1", regex=True).isin(serials)
    marked = serials[is_marked]
    more = max(0, len(marked) - SHOWN_PER_KIND)
    return [
        Problem("readings.marked_serial", value=serial, more=0 if number else more)
        for number, serial in enumerate(marked[:SHOWN_PER_KIND])
    ]
