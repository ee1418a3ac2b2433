"""One batch: its verdict and its gears."""

import numpy as np

from acceptance.verdicts.gears import Verdicts
from acceptance.verdicts.outcomes import VERDICTS
from dashboards.pages.batches.batch_actions import (
    disposition_card,
    downloads_card,
    plan_card,
    uploads_card,
)
from dashboards.pages.batches.gear_grid import MOST_GEARS, gear_grid
from dashboards.pages.batches.old_verdicts import earlier_revision_notice, old_verdicts
from dashboards.toolkit.context import language, store, t
from dashboards.toolkit.forms import choice_filter, filters, text_filter
from dashboards.toolkit.registry import Content, Query, page
from dashboards.toolkit.widgets import (
    badge,
    card,
    columns,
    figures,
    notice,
    title,
)
from plant.look_up.batches import batch_record
from schemas.problems import refusal


@page("/batch", "batches")
def batch(query: Query) -> Content:
    part, name = query.get("part", ""), query.get("batch", "")
    if (record := batch_record(store(), part, name)) is None:
        raise refusal("pages.no_batch", part=part, batch=name)
    own, verdicts, uploads, reports = record
    old = old_verdicts(part, name)
    return [
        title(t("batch_title", batch=name), badge(own.state, large=True), under=part),
        figures((t("gears"), own.gears), *((t(state), n) for state, n in own.states.items())),
        notice(t("corrections.old_rules_batch", count=len(old)), "bad") if old else None,
        earlier_revision_notice(part, verdicts),
        *(notice(reason, "open") for reason in own.reasons(language())),
        notice(t("batches.changed_after_release"), "open") if own.changed_after_release else None,
        columns(plan_card(own), disposition_card(own, verdicts)),
        downloads_card(own, reports),
        _gears(verdicts, query),
        uploads_card(uploads),
    ]


def _gears(verdicts: Verdicts, query: Query) -> Content:
    gears = verdicts.gear_table
    matches = gears.serial.str.contains(query.get("search", ""), case=False, regex=False)
    if "verdict" in query:
        matches &= gears.verdict == query["verdict"]
    choices = {verdict: t(f"common.{verdict}") for verdict in VERDICTS}
    narrowing = filters(
        text_filter("search", t("serial"), query),
        choice_filter("verdict", t("verdict"), choices, query.get("verdict"), optional=True),
    )
    # Otherwise the table holds every gear, and its own filters are enough.
    is_narrowed = len(verdicts) > MOST_GEARS or query.keys() & {"search", "verdict"}
    return card(
        t("report.values"),
        narrowing if is_narrowed else None,
        *gear_grid(verdicts.take(np.flatnonzero(matches))),
    )
