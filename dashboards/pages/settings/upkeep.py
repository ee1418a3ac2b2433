"""Verifying the store, and taking a backup of it."""

from dash import html

from dashboards.pages.settings.sections import settings_title
from dashboards.toolkit.context import store, t
from dashboards.toolkit.forms import Form, Values, action
from dashboards.toolkit.registry import Content, Query, page
from dashboards.toolkit.widgets import card, columns, download_link, muted, notice, problem_list
from plant.look_up.trail import trail_head
from plant.verify.store import verify

_VERIFY = Form("verify")


@page("/upkeep", "settings", "engineer")
def upkeep(query: Query) -> Content:
    form = _VERIFY.around(t("settings.verify"), _VERIFY.text("head", t("settings.earlier_head")))
    backup = html.Div(
        download_link(t("settings.download_backup"), "/files/backup"), className="row"
    )
    return [
        settings_title("/upkeep"),
        columns(
            card(t("settings.verify"), muted(t("settings.verify_hint")), form),
            card(t("settings.backup"), muted(t("settings.backup_hint")), backup),
        ),
    ]


@action(_VERIFY.name, "engineer", stores=False)
def verify_store(values: Values, query: Query) -> Content:
    head = trail_head(store())
    if problems := verify(store(), values["head"] or None):
        return problem_list(problems)
    return notice([html.P(t("settings.verified")), html.Code(head)], "good")
