"""Verdicts of an earlier release that today's rules would not give."""

from collections.abc import Sequence

from flask import current_app

from acceptance.batches import Batch
from dashboards.attempt_list import change_table
from dashboards.context import may, store, t
from dashboards.forms import Done, Form, Values, action, actor
from dashboards.registry import Content, Query
from dashboards.widgets import card, notice
from storage.corrections import Change
from storage.database import Connection
from storage.rejudging import judged_by_old_rules, rejudge

_FORM = Form("old-rules")


def old_verdicts(connection: Connection, batches: Sequence[Batch]) -> list[Change]:
    """Worked out again only for the batches that have changed since the last time."""
    known: dict[int, tuple[object, list[Change]]] = current_app.extensions.setdefault("old", {})
    stamps = {each.id: (each.event_id, each.plan, each.scrapped) for each in batches}
    if stale := [each for each in batches if known.get(each.id, (None,))[0] != stamps[each.id]]:
        found: dict[tuple[str, str], list[Change]] = {(b.part, b.batch): [] for b in stale}
        for change in judged_by_old_rules(connection, stale):
            found[change.part, change.batch].append(change)
        known |= {each.id: (stamps[each.id], found[each.part, each.batch]) for each in stale}
    return [change for each in batches for change in known[each.id][1]]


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
