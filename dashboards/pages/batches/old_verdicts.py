"""Verdicts of an earlier release that today's rules would not give."""

from collections.abc import Sequence

from dash import dcc
from flask import current_app

from acceptance.verdicts.gears import Verdicts
from dashboards.pages.batches.attempt_list import change_table
from dashboards.toolkit.context import may, store, t, url
from dashboards.toolkit.forms import Done, Form, Values, action, actor
from dashboards.toolkit.registry import Content, Query
from dashboards.toolkit.widgets import ROWS_A_PAGE, badge, batch_link, card, muted, notice, table
from plant.correct.changes import Changes, LotChange
from plant.correct.rejudge import OldVerdicts, rejudge
from plant.setup.parts import list_parts

_FORM = Form("old-rules")


def old_verdicts(part: str | None = None, batch: str | None = None) -> Changes:
    remembered = current_app.extensions.setdefault("old_verdicts", OldVerdicts())
    return remembered.of(store(), part, batch)


def earlier_revision_notice(part: str, verdicts: Verdicts) -> Content:
    newest = list_parts(store())[part].revision
    if not (count := int((verdicts.gear_table.revision != newest).sum())):
        return None
    link = dcc.Link(t("part.to_revisions"), href=url("/part", part=part))
    return notice([t("part.newer_revision", revision=newest, count=count), " ", link], "open")


def rejudge_preview(changes: Changes) -> list[Content]:
    """The lots come first, since one may have been shipped."""
    return [*_lot_table(changes.lots), *change_table(changes)]


def rejudged(changes: Changes) -> Done:
    said = [t("rejudged", count=len(changes))]
    if changes.lots:
        said.append(t("corrections.lots_changed", count=len(changes.lots)))
    return Done(" ".join(said))


def _lot_table(lots: Sequence[LotChange]) -> list[Content]:
    if not lots:
        return []
    rows = [
        [
            lot.part,
            batch_link(lot.part, lot.batch),
            badge(lot.before),
            badge(lot.after),
            t("corrections.is_released") if lot.released else "",
        ]
        for lot in sorted(lots, key=lambda lot: not lot.released)[:ROWS_A_PAGE]
    ]
    released = sum(lot.released for lot in lots)
    return [
        notice(t("corrections.released_would_change", count=released), "bad") if released else None,
        muted(t("corrections.lots_would_change", count=len(lots))),
        table([*map(t, ("part", "batch", "corrections.at_present", "would_be")), ""], rows),
    ]


def old_verdicts_card(changes: Changes) -> Content:
    """It stands outside the part of the page that refreshes, which would wipe what is typed."""
    if not (changes or changes.lots):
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
    changes = rejudge(store(), None, None, values["reason"], actor(values), keep_revision=True)
    return rejudged(changes)
