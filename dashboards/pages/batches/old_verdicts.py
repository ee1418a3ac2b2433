"""Verdicts made by earlier rules or under an earlier revision, and judging those gears again."""

from dash import dcc
from flask import current_app

from acceptance.verdicts.gears import Verdicts
from dashboards.pages.batches.change_tables import change_table, lot_change_table
from dashboards.toolkit.context import may, store, t, url
from dashboards.toolkit.forms import Done, Form, Values, action, actor
from dashboards.toolkit.registry import Content, Query
from dashboards.toolkit.widgets import card, notice
from plant.correct.changes import Changes
from plant.correct.rejudge import OldVerdicts, rejudge
from plant.setup.parts import list_parts

_FORM = Form("old-rules")


def old_verdicts(part: str | None = None, batch: str | None = None) -> Changes:
    """List what today's rules would change. The server keeps the answer between requests."""
    cache: OldVerdicts = current_app.extensions.setdefault("old_verdicts", OldVerdicts())
    return cache.of(store(), part, batch)


def earlier_revision_notice(part: str, verdicts: Verdicts) -> Content:
    """Say how many of the gears were judged under an earlier revision of the part, if any."""
    newest = list_parts(store())[part].revision
    count = int((verdicts.gear_table.revision != newest).sum())
    if not count:
        return None
    link = dcc.Link(t("part.to_revisions"), href=url("/part", part=part))
    return notice([t("part.newer_revision", revision=newest, count=count), " ", link], "open")


def rejudge_preview(changes: Changes) -> list[Content]:
    """Show what judging again would change. The lots come first, as one may have been shipped."""
    return [*lot_change_table(changes.lots), *change_table(changes)]


def rejudged(changes: Changes) -> Done:
    """Say how many gears and lots were changed by judging again."""
    sentences = [t("rejudged", count=len(changes))]
    if changes.lots:
        sentences.append(t("corrections.lots_changed", count=len(changes.lots)))
    return Done(" ".join(sentences))


def old_verdicts_card(changes: Changes) -> Content:
    """Draw what today's rules would change, with the engineer's form to apply it.

    Keep it outside any part of a page that refreshes itself, which would wipe what is typed.
    """
    if not changes and not changes.lots:
        return None
    form = _FORM.around(
        t("judge_again"), _FORM.text("reason", t("report.reason")), _FORM.signature()
    )
    return card(
        t("attempts.old_rules"),
        notice(t("corrections.old_rules_hint"), "bad"),
        *rejudge_preview(changes),
        form if may("engineer") else None,
    )


@action(_FORM.name, "engineer")
def judge_again(values: Values, query: Query) -> Done:
    """Judge every gear by today's rules, each under its present revision."""
    changes = rejudge(
        store(),
        part=None,
        batch=None,
        reason=values["reason"],
        actor=actor(values),
        keep_revision=True,
    )
    return rejudged(changes)
