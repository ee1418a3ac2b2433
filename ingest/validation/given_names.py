"""Which gear each row belongs to, by the file's word or by the user's."""

import pandas as pd

from ingest.options import ReadOptions
from ingest.raw import RawReadings
from schemas.columns import Mask, codes, constant, is_text, map_text, matching
from schemas.frames.gears import Gears
from schemas.frames.readings import GIVEN_COLUMNS
from schemas.problems import SHOWN_PER_KIND, Problem

_AGAIN = (
    "neu|new|re|rep|repeat|re[- ]?(?:test|work|check|measure)(?:e?d)?|again|wdh|nach|nachmessung|"
    "nacharbeit|повт|повтор|повторно|испр|перемер|перепроверка"
)
# A number, and then a word for "again" or a sign such as `*`.
_MARKED = rf".*[0-9](?:[-_ /.(]*(?:{_AGAIN})[-_ .]*[0-9]*\)?| ?\(?[*'′!]+\)?)"
_ONLY_SIGNS = r"""[-–—−_?!.,…*+=~/\\|"'«»“”„〃″()\[\] ]+"""
# A serial, and then any words.
_WITH_REMARK = r"^(.*?[0-9]) ?[ (][^0-9 ].*$"


def identify(raw: RawReadings, options: ReadOptions) -> None:
    """Drop the rows that hold neither a value nor a gear, and apply the names that options give."""
    _drop_empty_rows(raw, options)
    for name in GIVEN_COLUMNS:
        # What has no option can still be given by a profile, or above a table.
        text = options.given().get(name, "").strip()
        if text:
            _apply_option(raw, name, text)


def is_only_signs(serials: pd.Series) -> Mask:
    """Whether each serial is such as `?` or `—`, which people write where they have no name."""
    return matching(serials.cat.categories, _ONLY_SIGNS)[codes(serials)]


def marked_serials(gears: Gears) -> list[Problem]:
    """Warn of serials such as `97361-neu1`.

    That is most likely 97361 measured again, and as a gear of its own would hide that it failed.
    """
    serials = gears.serial.cat.categories
    is_marked = matching(serials, f"(?i:{_MARKED})")
    # Any words after another gear's serial are such a mark.
    has_remark = matching(serials, _WITH_REMARK)
    if has_remark.any():
        bare_serials = serials.str.replace(_WITH_REMARK, r"\1", regex=True)
        is_marked |= has_remark & bare_serials.isin(serials)
    marked = serials[is_marked]
    unlisted = max(0, len(marked) - SHOWN_PER_KIND)
    return [
        Problem("readings.marked_serial", value=serial, more=unlisted if number == 0 else 0)
        for number, serial in enumerate(marked[:SHOWN_PER_KIND])
    ]


def _drop_empty_rows(raw: RawReadings, options: ReadOptions) -> None:
    frame = raw.frame
    is_blank = is_text(frame.value, "")
    if not is_blank.any():
        return
    # Only a serial from the file itself makes an empty row an unmeasured gear.
    is_unnamed = is_text(frame.serial, "") | is_only_signs(frame.serial)
    if not options.part:
        is_unnamed |= is_text(frame.part, "")
    if not options.batch:
        is_unnamed |= is_text(frame.batch, "")
    raw.frame = frame[~(is_blank & is_unnamed)].reset_index(drop=True)


def _apply_option(raw: RawReadings, name: str, text: str) -> None:
    """Fill a column's gaps with an option's text, or replace the one other text that it has."""
    in_file = set(raw.frame[name].unique())
    params = {"name": name, "given": text}
    if "" in in_file:
        raw.frame[name] = map_text(raw.frame[name], lambda written: written or text)
    elif len(in_file) > 1:
        # Renaming would merge different gears into one.
        raw.problems.append(Problem("readings.option_for_many", params))
    elif in_file and text not in in_file:
        raw.warnings.append(Problem("readings.option_replaces", params | {"own": in_file.pop()}))
        raw.frame[name] = constant(text, len(raw.frame))
