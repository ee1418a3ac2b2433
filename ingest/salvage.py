"""Which gears a refused file names, as far as that can be read."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from ingest.options import ReadOptions
from ingest.profiles.applying import read_mapped, with_profiles
from ingest.profiles.profile import Profile, ProfiledOptions
from ingest.readers.tables.grid import Grid
from ingest.readers.tables.headings import field_of, shared_fields
from ingest.readers.tables.reader import read_sheets
from ingest.readers.tables.workbook import is_workbook
from ingest.source import SourceFile
from ingest.text.encodings import decode
from ingest.validation.clean_file import general_features
from ingest.validation.row_rules import Catalogue
from schemas.frames.readings import GEAR_KEY
from schemas.problems import InputError

_MOST_SHEETS = 20
_LIKELY_ENCODING = "cp1251"  # it has Latin letters and digits too


class GearName(NamedTuple):
    """A gear as a file names it. What the file leaves unsaid is ""."""

    part: str
    batch: str
    serial: str


def gears_named(
    source: SourceFile, options: ReadOptions, parts: Catalogue, profiles: Mapping[str, Profile]
) -> list[GearName]:
    """List the gears that a file names, whatever else is wrong with it."""
    if options.profile not in profiles:
        options = replace(options, profile=None)
    profiled = replace(with_profiles(options, profiles, general_features(parts)), parts=parts)
    names = _names_by_row(source, profiled)[list(GEAR_KEY)].drop_duplicates().astype("str")
    if names.empty:
        names = pd.DataFrame([GearName("", "", "")])
    for column in GEAR_KEY:
        names[column] = _with_option(names[column], options.given().get(column, "").strip())
    return sorted({GearName(*row) for row in names.itertuples(index=False) if any(row)})


def _names_by_row(source: SourceFile, options: ProfiledOptions) -> pd.DataFrame:
    """Read a file as usual, and turn to the bare columns for whatever rows that leaves out."""
    try:
        raw, _ = read_mapped(source, options)
    except InputError:
        return _from_bare_columns(source, options)
    if not any(problem.code == "tables.ragged_row" for problem in raw.problems):
        return raw.frame
    bare = _from_bare_columns(source, options)
    return pd.concat([raw.frame, bare[~bare.line.isin(raw.frame.line)]])


def _with_option(names: pd.Series, given: str) -> pd.Series:
    """Fill the gaps with an option's text, or replace the one name that there is."""
    if given and names.nunique() == 1:
        return pd.Series(given, names.index)
    return names.replace("", given)


def _from_bare_columns(source: SourceFile, options: ReadOptions) -> pd.DataFrame:
    """Read the names of a table whose layout is not understood, by their headings alone."""
    rows: list[tuple[int | str, ...]] = []
    for sheet in _readable_sheets(source, options):
        rows += _names_in(sheet)
    return pd.DataFrame(rows, columns=["line", *GEAR_KEY])


def _readable_sheets(source: SourceFile, options: ReadOptions) -> list[Grid]:
    """Split a file into cells, past any fault in its text and any doubt about its sheet."""
    with suppress(InputError):
        return read_sheets(source, options)
    if not is_workbook(source.data):
        with suppress(InputError):
            return read_sheets(_as_plain_text(source), ReadOptions())
        return []
    sheets = []
    for number in range(1, _MOST_SHEETS + 1):
        try:
            sheets += read_sheets(source, ReadOptions(sheet=str(number)))
        except InputError as error:
            if error.problems[0].code not in ("tables.no_heading", "readings.no_readings"):
                break
    return sheets


def _as_plain_text(source: SourceFile) -> SourceFile:
    """Take away what stops a text from being split: stray quotes and zeros, and a cut-off end."""
    try:
        text = decode(source.data, None)
    except InputError:
        text = source.data.decode(_LIKELY_ENCODING, "replace")
    plain = text.replace('"', "").replace("\0", "") + "\n"
    return replace(source, data=plain.encode())


def _names_in(sheet: Grid) -> Iterator[tuple[int | str, ...]]:
    """Give each row's line and names: from the columns headed so, or from the lines above them."""
    above: dict[str, str] = {}
    for _, cells in sheet.above:
        above |= shared_fields(cells)
    fields = [field_of(heading) for heading in sheet.headings]
    for line, cells in sheet.rows():
        if line > sheet.heading_line and any(cells):
            in_row = dict(zip(fields, cells, strict=False))
            yield line, *(in_row.get(key) or above.get(key, "") for key in GEAR_KEY)
