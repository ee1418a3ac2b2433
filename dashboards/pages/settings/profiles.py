"""The mapping profiles: what each one says, and changing or removing it."""

from typing import Any

from dash import dcc, html

from dashboards.pages.settings.sections import settings_title
from dashboards.pages.station.reading_options import (
    SETTINGS,
    option_box,
    profile_boxes,
    profile_keys,
)
from dashboards.toolkit.context import language, may, store, t, url
from dashboards.toolkit.forms import Done, Form, Values, action, actor
from dashboards.toolkit.registry import Content, Query, page
from dashboards.toolkit.widgets import button_link, card, empty_state, muted, precise, table
from ingest.profiles.profile import IGNORE, Measured, Profile, serial_pattern
from plant.control.series import SeriesKey
from plant.setup.profiles import list_profiles, remove_profile, save_profile
from schemas.characteristics import with_section
from schemas.definitions import validate
from schemas.frames.readings import LONG_COLUMNS
from schemas.messages import catalogue
from schemas.problems import refusal
from schemas.spelling import parse_label
from schemas.units import canonical_unit, unit_label

_EDIT, _REMOVE = Form("profile"), Form("remove-profile")
_CONSTANTS = ("part", "batch", "machine", "operator")


@page("/profiles", "settings")
def profiles(query: Query) -> Content:
    known, heading = (
        list_profiles(store()),
        settings_title("/profiles", t("settings.profiles_hint")),
    )
    if not known:
        to_station = button_link(t("menu_station"), "/station") if may("inspector") else None
        return [
            heading,
            empty_state(t("settings.no_profiles"), t("settings.new_profile"), to_station),
        ]
    rows = [
        [dcc.Link(name, href=url("/profiles", name=name)), "; ".join(each.headings) or "—"]
        for name, each in known.items()
    ]
    listed = table([t("labels.profile"), t("settings.picked_by")], rows)
    name = query.get("name", "")
    chosen = _profile(name, known[name]) if name in known else None
    return [heading, chosen, card(None, listed, muted(t("settings.new_profile")))]


@action(_EDIT.name, "engineer")
def edit(values: Values, query: Query) -> Done:
    name = query.get("name", "")
    if (before := list_profiles(store()).get(name)) is None:
        raise refusal("profiles.unknown", name=name, known="")
    constants = before.to_dict().get("constants", {})
    constants |= {key: values[f"constant-{key}"] for key in _CONSTANTS}
    changed = {key: values[key] or None for key in (*SETTINGS, "file_name")} | {
        "serials": [serial_pattern(x.strip()) for x in values["marks"].split(";") if x.strip()],
        "constants": {key: given for key, given in constants.items() if given},
    }
    boxed = ("batch_by", "shifts", "unique_serials", "points_a_turn")
    kept = {key: value for key, value in before.to_dict().items() if key not in boxed}
    profile = validate(Profile, kept | changed | profile_keys(values))
    profile.name_pattern()
    profile.serial_patterns()
    save_profile(store(), name, profile, actor(values))
    return Done(t("profile_saved", name=name))


@action(_REMOVE.name, "engineer")
def remove(values: Values, query: Query) -> Done:
    remove_profile(store(), query.get("name", ""), actor(values))
    return Done(t("settings.profile_removed", name=query.get("name", "")))


def _profile(name: str, profile: Profile) -> Content:
    rows = [[html.Strong(own), _meaning(profile, own)] for own in profile.columns]
    rows += [
        [t("station.row_named", name=own), t(IGNORE if said == IGNORE else "station.row_is_gear")]
        for own, said in profile.rows.items()
    ]
    constants: dict[Any, str] = profile.constants
    form = _EDIT.around(
        t("save_revision"),
        *(option_box(_EDIT, key, getattr(profile, key)) for key in SETTINGS),
        _EDIT.text("marks", t("station.serial_mark"), "; ".join(map(_mark, profile.serials))),
        *profile_boxes(_EDIT, profile.to_dict()),
        _EDIT.text("file_name", t("settings.file_name"), profile.file_name or ""),
        muted(t("settings.constants_hint")),
        *(_EDIT.text(f"constant-{key}", t(key), constants.get(key, "")) for key in _CONSTANTS),
    )
    forms = [form, _REMOVE.around(t("settings.remove_profile"))] * may("engineer")
    return card(name, table([t("in_the_file"), t("means")], rows) if rows else None, *forms)


def _mark(pattern: str) -> str:
    mark = pattern.removeprefix("{serial}").removesuffix("*")
    return mark if serial_pattern(mark) == pattern else pattern


def _meaning(profile: Profile, column: str) -> str:
    meaning, entry = profile.meaning(column) or "", profile.columns[column]
    if f"column_{meaning}" in catalogue("settings"):
        return t(f"settings.column_{meaning}")
    if meaning in (IGNORE, *LONG_COLUMNS):
        return t(meaning)
    label = parse_label(meaning)
    words = [
        SeriesKey("", with_section(label.characteristic, label.section), label.flank).text(
            language()
        ),
        t("checks.tooth", tooth=label.tooth) if label.tooth else "",
        unit_label(canonical_unit(getattr(entry, "unit", None) or label.unit), language()),
    ]
    if isinstance(entry, Measured) and entry.holds:
        words.append(t(f"settings.column_{entry.holds}"))
    if isinstance(entry, Measured) and entry.nominal is not None:
        words.append(f"{t('settings.column_nominal')} {precise(float(entry.nominal), 10)}")
    return ", ".join(filter(None, words))
