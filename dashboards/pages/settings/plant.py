"""The plant's name, and the short set-up that an empty database opens with."""

from dash import html

from dashboards.pages.settings.accounts import new_password, new_password_boxes
from dashboards.pages.settings.sections import settings_title
from dashboards.toolkit.context import may, store, t, visitor
from dashboards.toolkit.forms import Done, Form, Values, action, actor, filled
from dashboards.toolkit.registry import Content, Query, page
from dashboards.toolkit.widgets import button_link, card, marked, muted, title
from dashboards.web.login import sign_in
from plant.report import name_plant, plant_name
from plant.setup.accounts import set_user
from schemas.problems import refusal

_PLANT = Form("plant")
_SET_UP = Form("set-up")


@page("/settings", "settings")
def settings(query: Query) -> Content:
    """Draw the plant's name, in a form if the visitor may change it."""
    name = plant_name(store())
    form = _PLANT.around(t("save_revision"), _PLANT.text("name", t("settings.plant_name"), name))
    content = form if may("engineer") else html.P(name or "—")
    return [settings_title("/settings"), card(None, muted(t("settings.plant_hint")), content)]


@action(_PLANT.name, "engineer")
def rename(values: Values, query: Query) -> Done:
    """Give the plant the name that was typed."""
    name_plant(store(), values["name"], actor(values))
    return Done(t("settings.saved"))


def set_up() -> Content:
    """Draw the next step for a database that has no part: naming the plant, or the first part."""
    heading = title(t("settings.set_up"), under=t("settings.set_up_hint"))
    name = plant_name(store())
    if not name:
        return [heading, card(None, _set_up_form())]
    return [heading, card(None, marked(name, "good")), _first_part_card()]


def _set_up_form() -> Content:
    fields = [_SET_UP.text("plant", t("settings.plant_name"), autoFocus=True)]
    if not visitor().signed_in:
        fields += [
            html.Hr(),
            muted(t("settings.first_user_hint")),
            _SET_UP.text("user", t("your_name")),
            *new_password_boxes(_SET_UP),
        ]
    return _SET_UP.around(t("settings.go_on"), *fields)


def _first_part_card() -> Content:
    ways = [
        button_link(t("settings.part_from_file"), "/station"),
        button_link(t("new_part"), "/part"),
    ]
    hint = muted(t("settings.first_part_hint"))
    return card(t("settings.first_part"), hint, html.Div(ways, className="row"))


@action(_SET_UP.name, "engineer")
def begin(values: Values, query: Query) -> Done:
    """Name the plant. If a first user was typed, add them as an engineer and sign them in."""
    plant = filled(values, "plant", t("settings.plant_name"))
    user = visitor().name
    if values.get("user") or values.get("password"):
        if visitor().signed_in:
            raise refusal("settings.is_set_up")
        user = filled(values, "user", t("your_name"))
        set_user(store(), user, role="engineer", password=new_password(values), actor=user)
        sign_in(user)
    name_plant(store(), plant, user)
    return Done(t("settings.saved"))
