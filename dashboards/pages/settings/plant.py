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

_PLANT, _SET_UP = Form("plant"), Form("set-up")


@page("/settings", "settings")
def settings(query: Query) -> Content:
    name = plant_name(store())
    form = _PLANT.around(t("save_revision"), _PLANT.text("name", t("settings.plant_name"), name))
    content = form if may("engineer") else html.P(name or "—")
    return [settings_title("/settings"), card(None, muted(t("settings.plant_hint")), content)]


@action(_PLANT.name, "engineer")
def rename(values: Values, query: Query) -> Done:
    name_plant(store(), values["name"], actor(values))
    return Done(t("settings.saved"))


def set_up() -> Content:
    """For a database that has no part yet."""
    heading = title(t("settings.set_up"), under=t("settings.set_up_hint"))
    if name := plant_name(store()):
        ways = [
            button_link(t("settings.part_from_file"), "/station"),
            button_link(t("new_part"), "/part"),
        ]
        first_part = [muted(t("settings.first_part_hint")), html.Div(ways, className="row")]
        return [
            heading,
            card(None, marked(name, "good")),
            card(t("settings.first_part"), *first_part),
        ]
    first_user = [
        html.Hr(),
        muted(t("settings.first_user_hint")),
        _SET_UP.text("user", t("your_name")),
        *new_password_boxes(_SET_UP),
    ] * (not visitor().signed_in)
    plant = _SET_UP.text("plant", t("settings.plant_name"), autoFocus=True)
    return [heading, card(None, _SET_UP.around(t("settings.go_on"), plant, *first_user))]


@action(_SET_UP.name, "engineer")
def begin(values: Values, query: Query) -> Done:
    name, by = filled(values, "plant", t("settings.plant_name")), visitor().name
    if values.get("user") or values.get("password"):
        if visitor().signed_in:
            raise refusal("settings.is_set_up")
        by = filled(values, "user", t("your_name"))
        set_user(store(), by, "engineer", new_password(values), by)
        sign_in(by)
    name_plant(store(), name, by)
    return Done(t("settings.saved"))
