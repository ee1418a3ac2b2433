"""The page on which a person says how to read a refused file, and saves that as a profile."""

from dataclasses import replace
from typing import Any

from dash import ALL, Input, Output, State, ctx, html

from acceptance.traces.trace import COMPOSITE
from dashboards.pages.station.reading_options import (
    SETTINGS,
    option_box,
    profile_boxes,
    profile_keys,
)
from dashboards.pages.station.sheet_view import sheet_view
from dashboards.pages.station.stored_cards import with_questions
from dashboards.pages.station.verdict_cards import receipt_for, upload_card
from dashboards.toolkit.context import language, store, t, visitor
from dashboards.toolkit.forms import Form, Values, action, form_values
from dashboards.toolkit.registry import Content, Query, callback, page
from dashboards.toolkit.shell import parse_query
from dashboards.toolkit.widgets import (
    card,
    marked,
    muted,
    notice,
    problem_list,
    problem_table,
    table,
    title,
)
from dashboards.web.uploading import Held, held_files, take_in
from ingest.drafts.profile import Guess, draft_profile, guess_layout
from ingest.long_form import long_form
from ingest.options import ReadOptions
from ingest.profiles.profile import IGNORE, Profile, serial_pattern
from ingest.validation.clean_file import CleanFile, clean_file, general_features
from plant.setup.parts import list_parts
from plant.setup.profiles import save_profile
from schemas.characteristics import CHARACTERISTICS, label_of, symbol_of, with_section
from schemas.definitions.toml_files import validate
from schemas.frames.readings import GEAR_KEY, LONG_COLUMNS
from schemas.problems import InputError
from schemas.spelling import parse_label
from schemas.units import unit_label

_FORM = Form("mapping")
_PROFILE_NAME = "own"  # under which the form's profile is used, and recorded with the upload
_OPTIONS_OF_ONE_FILE = (*GEAR_KEY, "similar_names")  # these do not go into the profile
_ROW_PREFIX = "row-"
_PREVIEWED_READINGS = 8
_PREVIEWED_COLUMNS = list(LONG_COLUMNS[:9])


@page("/mapping", "station", "inspector")
def mapping(query: Query) -> Content:
    """Draw the form for a held file: its options, and a guess at what each heading means."""
    file = _held_file(query)
    features = sorted(general_features(list_parts(store())))
    rows = [_guess_row(number, guess, features) for number, guess in enumerate(_guesses(file))]
    headings = [t(name) for name in ("in_the_file", "examples", "means", "flank", "tooth")]
    options = (*_OPTIONS_OF_ONE_FILE, *SETTINGS)
    form = _FORM.around(
        t("judge_and_store"),
        *(option_box(_FORM, name, file.answers.get(name)) for name in options),
        *profile_boxes(_FORM),
        _FORM.text("mark", t("station.serial_mark"), placeholder=t("station.mark_example")),
        *(_gear_or_not_box(name) for name in _doubtful_rows(file)),
        table(headings, rows) if rows else None,
        _FORM.text("name", t("profile_name")) if rows else None,
        judges=file.source.name,
    )
    return [
        title(t("help_reading"), under=file.source.name),
        card(None, muted(t("mapping_hint")), form),
        card(t("preview"), html.Div(id="mapping-preview", className="stack")),
    ]


@callback(
    "inspector",
    Output("mapping-preview", "children"),
    Input({"form": _FORM.name, "field": ALL}, "value"),
    State("url", "search"),
)
def preview(fields: list[Any], search: str) -> Content:
    """Show how the file reads under the form as it stands. Nothing is stored."""
    if not fields:
        return None
    values = form_values(ctx.inputs_list[0])
    parts = list_parts(store())
    sheet = None
    try:
        file = _held_file(parse_query(search))
        profiles = {_PROFILE_NAME: _profile_from(values, file)}
        options = _options_from(values)
        sheet = sheet_view(file.source, options, profiles, parts)
        cleaned = clean_file(file.source, options, parts, profiles)
    except InputError as error:
        return [problem_table(error.problems), sheet]
    return [
        marked(t("reads_as", readings=len(cleaned.shown), gears=len(cleaned.gears)), "good"),
        problem_list(cleaned.warnings, "open"),
        _first_readings(cleaned),
        sheet,
    ]


@action(_FORM.name, "inspector")
def store_mapped(values: Values, query: Query) -> Content:
    """Store the file as the form says to read it. If the profile was named, save that too."""
    file = _held_file(query)
    profile = _profile_from(values, file)
    upload = take_in(
        file.source, _options_from(values), visitor().name, {_PROFILE_NAME: profile}, file.dropped
    )
    receipt = receipt_for([upload])
    profile_notice = None
    if name := values.get("name"):
        try:
            save_profile(store(), name, profile, visitor().name)
            profile_notice = notice(t("profile_saved", name=name), "good")
        except InputError as error:  # the readings are stored, so their verdicts must still show
            reasons = [problem.text(language()) for problem in error.problems]
            lines = [t("delivery.profile_not_saved"), *reasons]
            profile_notice = notice(" ".join(lines), "bad")
            receipt = replace(receipt, lines=[*receipt.lines, *lines])
    receipt.send()
    cards = with_questions([upload_card(upload)], [upload])
    return html.Div([profile_notice, *cards], className="stack")


def _held_file(query: Query) -> Held:
    return held_files(query.get("file", ""))[0]


def _guesses(file: Held) -> list[Guess]:
    try:
        return guess_layout(file.source, ReadOptions(**file.answers))
    except InputError:  # its encoding or its sheet must be chosen first
        return []


def _doubtful_rows(file: Held) -> list[str]:
    """Name the rows of the file that may or may not be gears."""
    try:
        clean_file(file.source, ReadOptions(**file.answers), None)
    except InputError as error:
        doubts = [problem for problem in error.problems if problem.code == "tables.gear_or_not"]
        return [doubt.value or "" for doubt in doubts]
    return []


def _gear_or_not_box(row_name: str) -> Content:
    meanings = {"gear": t("station.row_is_gear"), IGNORE: t(IGNORE)}
    return _FORM.choice(_ROW_PREFIX + row_name, t("station.row_named", name=row_name), meanings)


def _guess_row(number: int, guess: Guess, features: list[str]) -> list[Content]:
    """Draw a heading's row: its examples, and boxes for its meaning, flank and tooth."""
    label = parse_label(guess.meaning)
    # Only a heading can be that of the serials, the times and so on. A feature's name cannot.
    roles = [IGNORE, *LONG_COLUMNS] if guess.is_heading else [IGNORE]
    meaning = guess.meaning if guess.meaning in roles else label.characteristic

    meanings = {meaning: meaning}
    meanings |= {role: t(role) for role in roles}
    meanings |= {key: label_of(key, language()) for key in (*CHARACTERISTICS, *features)}
    meanings |= {"angle": t("traces.degrees"), COMPOSITE: t("traces.radial_composite")}
    flanks = {flank: t(f"common.{flank}") for flank in ("left", "right")}
    flank_label = f"{t('flank')}: {guess.name}"
    return [
        html.Strong(guess.name),
        muted("; ".join(guess.examples)),
        _FORM.choice(f"means-{number}", guess.name, meanings, meaning),
        _FORM.choice(f"flank-{number}", flank_label, flanks, label.flank or None, clearable=True),
        _FORM.text(f"tooth-{number}", f"{t('tooth')}: {guess.name}", label.tooth or ""),
    ]


def _first_readings(file: CleanFile) -> Content:
    readings = long_form(file.gears, file.shown.head(_PREVIEWED_READINGS))
    readings = readings.astype(object).fillna("")
    readings["characteristic"] = [symbol_of(key, language()) for key in readings.characteristic]
    readings["flank"] = [t(f"common.{flank}") if flank else "" for flank in readings.flank]
    readings["unit"] = [unit_label(unit, language()) for unit in readings.unit]
    rows = readings[_PREVIEWED_COLUMNS].map(str).to_numpy().tolist()
    return table([t(name) for name in _PREVIEWED_COLUMNS], rows)


def _options_from(values: Values) -> ReadOptions:
    """Read what the form says of this one file, such as whose gears these are."""
    options = {name: values[name] or None for name in _OPTIONS_OF_ONE_FILE}
    return ReadOptions(profile=_PROFILE_NAME, **options)


def _profile_from(values: Values, file: Held) -> Profile:
    """Read what the form says of every file of this kind."""
    guesses = [_as_corrected(number, guess, values) for number, guess in enumerate(_guesses(file))]
    settings = {name: values[name] for name in SETTINGS if values[name]}
    settings["serials"] = [serial_pattern(values["mark"])] if values["mark"] else []
    settings["rows"] = {
        field.removeprefix(_ROW_PREFIX): meaning
        for field, meaning in values.items()
        if field.startswith(_ROW_PREFIX) and meaning
    }
    settings |= profile_keys(values)
    return validate(Profile, draft_profile(guesses).to_dict() | settings, "")


def _as_corrected(number: int, guess: Guess, values: Values) -> Guess:
    """Give a guess the meaning in its row's boxes. No box holds a section, so the guessed stays."""
    words = [values[f"{box}-{number}"] for box in ("means", "flank", "tooth")]
    is_characteristic = words[0] in CHARACTERISTICS
    section = parse_label(guess.meaning).section if is_characteristic else ""
    return replace(guess, meaning=with_section(" ".join(filter(None, words)), section))
