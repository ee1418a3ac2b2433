"""Verifying the store, and taking a backup of it."""

import re
from datetime import datetime

from dash import html

from dashboards.pages.settings.sections import settings_title
from dashboards.toolkit.context import may, site, store, t
from dashboards.toolkit.forms import Form, Values, action
from dashboards.toolkit.registry import Content, Query, page
from dashboards.toolkit.widgets import (
    card,
    columns,
    muted,
    notice,
    number,
    precise,
    problem_list,
)
from dashboards.web.long_work import in_the_background
from plant.look_up.trail import trail_head
from plant.verify.store import verify
from schemas.problems import refusal

_VERIFY = Form("verify")


@page("/upkeep", "settings", "engineer")
def upkeep(query: Query) -> Content:
    form = _VERIFY.around(t("settings.verify"), _VERIFY.text("head", t("settings.earlier_head")))
    backup = html.Div(
        html.A(t("settings.download_backup"), href="/files/backup", className="button quiet"),
        className="row",
    )
    return [
        settings_title("/upkeep"),
        *upkeep_warnings(),
        columns(
            card(
                t("settings.verify"),
                muted(t("settings.verify_hint")),
                html.Div(form, className="long"),
            ),
            card(t("settings.backup"), muted(t("settings.backup_hint")), _schedule(), backup),
        ),
    ]


@action(_VERIFY.name, "engineer", stores=False)
def verify_store(values: Values, query: Query) -> Content:
    if not re.fullmatch("([0-9A-Fa-f]{64})?", values["head"]):
        raise refusal("settings.not_a_seal")
    head = trail_head(store())
    if problems := in_the_background(verify, store(), values["head"] or None):
        return problem_list(problems)
    return notice([html.P(t("settings.verified")), html.Code(head)], "good")


def upkeep_warnings() -> list[Content]:
    """What an engineer must know of the work that goes on unseen."""
    backups, notifier = site().backups, site().notifier
    warnings = [problem_list(notifier.faults)] if notifier and notifier.faults else []
    if backups and backups.is_overdue(datetime.now()):
        said = [
            html.P(t("settings.backup_overdue")),
            _schedule(),
            problem_list(backups.faults, announced=False),
        ]
        warnings.append(notice(said, "bad"))
    return warnings * may("engineer")


def _schedule() -> Content:
    if (backups := site().backups) is None:
        return html.P(t("settings.no_schedule"))
    age, hours = backups.age(datetime.now()), backups.period.total_seconds() / 3600
    plan = t("settings.schedule", hours=precise(hours), folder=backups.folder, kept=backups.kept)
    if not backups.folder.is_dir():
        return html.P(plan)
    if age is None:
        return html.P(f"{plan} {t('settings.no_backup_yet')}")
    return html.P(f"{plan} {t('settings.backup_age', hours=number(age.total_seconds() / 3600, 1))}")
