"""A first guess at a file's profile, for a person to correct."""

from dataclasses import dataclass

import tomli_w

from ingest.options import ReadOptions
from ingest.profiles.profile import IGNORE, Profile
from ingest.readers import read_raw
from ingest.readers.tables.columns import find_fields
from ingest.readers.tables.grid import NO_HEADING, Grid
from ingest.readers.tables.reader import read_tables
from ingest.source import SourceFile
from ingest.text.numbers import looks_numeric
from schemas.characteristics import CHARACTERISTICS
from schemas.messages import say
from schemas.problems import InputError, tidy
from schemas.spelling import parse_label

_EXAMPLES = 3
_TABLES = ("csv", "xlsx", "xls")
_MENDED_BY_A_PROFILE = {
    "tables.no_measured_column",
    "tables.no_heading",
    "tables.whose_serial",
    "tables.column_twice",
    "readings.no_readings",
    "readings.no_serial",
    "readings.no_characteristic",
    "readings.case_lost",
}


@dataclass(frozen=True)
class Guess:
    name: str  # a heading, or a feature's name
    examples: list[str]
    meaning: str
    is_heading: bool


def is_unknown_layout(error: InputError) -> bool:
    """Whether the refusal is about what the columns mean, and not about their cells."""
    return any(problem.code in _MENDED_BY_A_PROFILE for problem in error.problems)


def guess_layout(source: SourceFile, options: ReadOptions) -> list[Guess]:
    try:
        raw = read_raw(source, options)
    except InputError:
        raw = None
    guesses = []
    if raw is None or raw.format in _TABLES:
        try:
            guesses = _guess_columns(source, options)
        except InputError as error:
            raise InputError(tidy(error.problems, source.name)) from None
    if raw is not None and (not guesses or "characteristic" in raw.headings):
        values = raw.frame.groupby("characteristic", observed=True, sort=False).value
        guesses += [
            Guess(label, list(own.head(_EXAMPLES)), _as_keys(label), False)
            for label, own in values
            if label
        ]
    return guesses


def draft_profile(guesses: list[Guess]) -> Profile:
    names = [guess.name for guess in guesses if guess.is_heading] or [g.name for g in guesses]
    headings = tuple(name for name in names if not name.startswith("#"))
    return Profile(headings=headings, columns={guess.name: guess.meaning for guess in guesses})


def profile_toml(profile: Profile, with_help: bool = False) -> str:
    text = tomli_w.dumps(profile.to_dict())
    return (
        "".join(f"# {line}\n" for line in say("profiles.draft_help").split("\n")) + text
        if with_help
        else text
    )


def _guess_columns(source: SourceFile, options: ReadOptions) -> list[Guess]:
    tables = read_tables(source, options, [NO_HEADING])
    guesses = [guess for grid in tables for guess in _guess_table(grid, len(tables) == 1)]
    return list({guess.name: guess for guess in guesses}.values())


def _guess_table(grid: Grid, is_alone: bool) -> list[Guess]:
    fields, guesses = find_fields(grid.headings, Profile()), []
    for position, (heading, column) in enumerate(zip(grid.headings, grid.columns, strict=True)):
        is_unique = heading and grid.headings.count(heading) == 1
        if not is_unique and not (is_alone or any(column.categories)):
            continue
        name = heading if is_unique else grid.position_name(position)
        is_known = parse_label(heading).characteristic in CHARACTERISTICS
        is_measured = is_known or looks_numeric(column.categories[:50]).any()
        is_wide = "characteristic" not in fields.values()
        meaning = fields.get(position) or (
            _as_keys(heading or name) if is_measured and (is_wide or not heading) else IGNORE
        )
        guesses.append(Guess(name, list(column[:_EXAMPLES]), meaning, True))
    return guesses


def _as_keys(text: str) -> str:
    label = parse_label(text)
    # A symbol that rests on letter case is left for a person to settle.
    return text if label.rests_on_case else label.as_keys()
