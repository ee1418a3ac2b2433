"""Saying how to read a refused file, and saving that as a profile."""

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
from ingest.validation.clean_file import clean_file, general_features
from plant.setup.parts import list_parts
from plant.setup.profiles import save_profile
from schemas.characteristics import CHARACTERISTICS, label_of, symbol_of, with_section
from schemas.definitions import validate
from schemas.frames.readings import GEAR_KEY, LONG_COLUMNS
from schemas.problems import InputError
from schemas.spelling import parse_label
from schemas.units import unit_label

_FORM = Form("mapping")
_OF_ONE_FILE = (*GEAR_KEY, "similar_names")
_PREVIEWED = 8


@page("/mapping", "station", "inspector")
def mapping(query: Query) -> Content:
    source, answers = _file(query).source, _file(query).answers
    features = sorted(general_features(list_parts(store())))
    rows = [_row(number, guess, features) for number, guess in enumerate(_guesses(query))]
    headings = [t(name) for name in ("in_the_file", "examples", "means", "flank", "tooth")]
    meanings = {"gear": t("station.row_is_gear"), IGNORE: t(IGNORE)}
    form = _FORM.around(
        t("judge_and_store"),
        *(option_box(_FORM, name, answers.get(name)) for name in (*_OF_ONE_FILE, *SETTINGS)),
        *profile_boxes(_FORM),
        _FORM.text("mark", t("station.serial_mark"), placeholder=t("station.mark_example")),
        *(
            _FORM.choice(f"row-{name}", t("station.row_named", name=name), meanings)
            for name in _doubtful_rows(query)
        ),
        table(headings, rows) if rows else None,
        _FORM.text("name", t("profile_name")) if rows else None,
        judges=source.name,
    )
    return [
        title(t("help_reading"), under=source.name),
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
    if not fields:
        return None
    query = parse_query(search)
    parts = list_parts(store())
    sheet = None
    try:
        options, profile = _reading(form_values(ctx.inputs_list[0]), query)
        source = _file(query).source
        sheet = sheet_view(source, options, {"own": profile}, general_features(parts))
        file = clean_file(source, options, parts, {"own": profile})
    except InputError as error:
        return [problem_table(error.problems), sheet]
    shown = long_form(file.gears, file.shown.head(_PREVIEWED)).astype(object).fillna("")
    shown["characteristic"] = [symbol_of(key, language()) for key in shown.characteristic]
    shown["flank"] = [flank and t(f"common.{flank}") for flank in shown.flank]
    shown["unit"] = [unit_label(unit, language()) for unit in shown.unit]
    names = LONG_COLUMNS[:9]
    return [
        marked(t("reads_as", readings=len(file.shown), gears=len(file.gears)), "good"),
        problem_list(file.warnings, "open"),
        table([t(name) for name in names], shown[list(names)].map(str).to_numpy().tolist()),
        sheet,
    ]


@action(_FORM.name, "inspector")
def store_mapped(values: Values, query: Query) -> Content:
    options, profile = _reading(values, query)
    upload = take_in(_file(query).source, options, visitor().name, {"own": profile})
    receipt, saved = receipt_for([upload]), None
    if name := values.get("name"):
        try:
            save_profile(store(), name, profile, visitor().name)
            saved = notice(t("profile_saved", name=name), "good")
        except InputError as error:  # the readings are stored, so their verdicts must still show
            words = [t("delivery.profile_not_saved"), *(p.text(language()) for p in error.problems)]
            saved = notice(" ".join(words), "bad")
            receipt = replace(receipt, lines=[*receipt.lines, *words])
    receipt.send()
    return html.Div([saved, upload_card(upload)], className="stack")


def _file(query: Query) -> Held:
    return held_files(query.get("file", ""))[0]


def _doubtful_rows(query: Query) -> list[str]:
    try:
        clean_file(_file(query).source, ReadOptions(**_file(query).answers), None)
    except InputError as error:
        return [each.value or "" for each in error.problems if each.code == "tables.gear_or_not"]
    return []


def _guesses(query: Query) -> list[Guess]:
    try:
        return guess_layout(_file(query).source, ReadOptions(**_file(query).answers))
    except InputError:  # its encoding or its sheet must be chosen first
        return []


def _row(number: int, guess: Guess, features: list[str]) -> list[Content]:
    label = parse_label(guess.meaning)
    fields = [name for name in LONG_COLUMNS if guess.is_heading]
    meant = guess.meaning if guess.meaning in (*fields, IGNORE) else label.characteristic
    choices = {meant: meant} | {name: t(name) for name in (IGNORE, *fields)}
    choices |= {key: label_of(key, language()) for key in (*CHARACTERISTICS, *features)}
    choices |= {"angle": t("traces.degrees"), COMPOSITE: t("traces.radial_composite")}
    flanks = {flank: t(f"common.{flank}") for flank in ("left", "right")}
    return [
        html.Strong(guess.name),
        muted("; ".join(guess.examples)),
        _FORM.choice(f"means-{number}", guess.name, choices, meant),
        _FORM.choice(
            f"flank-{number}",
            f"{t('flank')}: {guess.name}",
            flanks,
            label.flank or None,
            clearable=True,
        ),
        _FORM.text(f"tooth-{number}", f"{t('tooth')}: {guess.name}", label.tooth or ""),
    ]


def _reading(values: Values, query: Query) -> tuple[ReadOptions, Profile]:
    """Whose gears these are belongs to this one file; the rest belongs to its kind."""
    guesses = [
        replace(
            guess,
            meaning=with_section(
                " ".join(filter(None, (values[f"{k}-{n}"] for k in ("means", "flank", "tooth")))),
                parse_label(guess.meaning).section
                if values[f"means-{n}"] in CHARACTERISTICS
                else "",
            ),
        )
        for n, guess in enumerate(_guesses(query))
    ]
    settings = {name: values[name] for name in SETTINGS if values[name]}
    settings["serials"] = [serial_pattern(values["mark"])] * bool(values["mark"])
    settings["rows"] = {k[4:]: said for k, said in values.items() if k.startswith("row-") and said}
    settings |= profile_keys(values)
    profile = validate(Profile, draft_profile(guesses).to_dict() | settings, "")
    own = {name: values[name] or None for name in _OF_ONE_FILE}
    return ReadOptions(profile="own", **own), profile
