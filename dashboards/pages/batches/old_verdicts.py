"""Verdicts of an earlier release that today's rules would not give."""

from collections.abc import Sequence

from dash import dcc
from flask import current_app

from acceptance.verdicts.gears import Verdicts
from dashboards.pages.batches.attempt_list import change_table
from dashboards.toolkit.context import may, store, t, url
from dashboards.toolkit.forms import Done, Form, Values, action, actor
from dashboards.toolkit.registry import Content, Query
from dashboards.toolkit.widgets import card, notice
from plant.correct.changes import Change
from plant.correct.rejudge import OldVerdicts, rejudge
from plant.setup.parts import list_parts

_FORM = Form("old-rules")


def old_verdicts(part: str | None = None, batch: str | None = None) -> list[Change]:
    remembered = current_app.extensions.setdefault("old_verdicts", OldVerdicts())
    return remembered.of(store(), part, batch)


def earlier_revision_notice(part: str, verdicts: Verdicts) -> Content:
    newest = list_parts(store())[part].revision
    if not (count := int((verdicts.gear_table.revision != newest).sum())):
        return None
    link = dcc.Link(t("part.to_revisions"), href=url("/part", part=part))
    return notice([t("part.newer_revision", revision=newest, count=count), " ", link], "open")


def old_verdicts_card(changes: Sequence[Change]) -> Content:
    """It stands outside the part of the page that refreshes, which would wipe what is typed."""
    if not changes:
        return None
    form = _FORM.around(
        t("judge_again"), _FORM.text("reason", t("report.reason")), _FORM.signature()
    )
    return card(
        t("attempts.old_rules"),
        notice(t("attempts.old_rules_hint"), "bad"),
        *change_table(changes),
        form if may("engineer") else None,
    )


@action(_FORM.name, "engineer")
def judge_again(values: Values, query: Query) -> Done:
    changes = rejudge(store(), None, None, values["reason"], actor(values), keep_revision=True)
    return Done(t("rejudged", count=len(changes)))
