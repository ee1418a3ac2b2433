"""A part's revisions, and the form that moves its gears to the newest."""

import json
from collections.abc import Mapping
from typing import Any

from dashboards.pages.batches.old_verdicts import rejudge_preview, rejudged
from dashboards.pages.parts.part_form import in_words
from dashboards.toolkit.context import may, store, t
from dashboards.toolkit.forms import Form, Values, action, actor
from dashboards.toolkit.registry import Content, Query
from dashboards.toolkit.widgets import card, facts, muted, table, when
from plant.correct.rejudge import rejudge

_FORM = Form("rejudge")


def revisions_card(revisions: list[dict[str, Any]]) -> Content:
    """List the revisions, which come newest first, each with what it changed."""
    if not revisions:
        return None
    in_each = [in_words(json.loads(revision["definition"])) for revision in revisions]
    before_each = [*in_each[1:], {}]
    rows = [
        [
            revision["revision"],
            [when(revision["happened_at"]), ", ", revision["actor"]],
            _what_changed(before, after),
        ]
        for revision, before, after in zip(revisions, before_each, in_each, strict=True)
    ]
    content = [table([t("revision"), t("time"), t("part.what_changed")], rows)]
    if may("engineer") and len(revisions) > 1:
        content += [muted(t("rejudge_hint")), _rejudge_form()]
    return card(t("revisions"), *content)


def _what_changed(before: Mapping[str, str], after: Mapping[str, str]) -> Content:
    labels = dict.fromkeys([*after, *before])
    changed = [label for label in labels if after.get(label) != before.get(label)]
    return facts(*((label, after.get(label, "—")) for label in changed))


def _rejudge_form() -> Content:
    return _FORM.around(
        t("judge_again"),
        _FORM.text("batch", t("only_batch")),
        _FORM.text("reason", t("report.reason")),
        _FORM.signature(),
    )


@action(_FORM.name, "engineer")
def judge_again(values: Values, query: Query) -> Content:
    """Move the part's gears to its newest revision. With no reason, only show what would change."""
    reason = values["reason"] or None
    changes = rejudge(
        store(),
        part=query.get("part", ""),
        batch=values["batch"] or None,
        reason=reason,
        actor=actor(values),
    )
    return rejudged(changes) if reason else rejudge_preview(changes)
