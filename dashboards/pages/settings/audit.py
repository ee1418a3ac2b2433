"""The audit trail: who did what, and when."""

from typing import Any

from dash import html

from acceptance.batches.lots import Plan
from acceptance.parts.rework import touches_text
from dashboards.pages.settings.sections import settings_title
from dashboards.toolkit.context import language, store, t, url
from dashboards.toolkit.grid import Column, Row, grid
from dashboards.toolkit.registry import Content, Query, page
from dashboards.toolkit.widgets import button_link, card
from plant.look_up.trail import latest_events, replacements

_EVENTS_A_PAGE = 5000


@page("/audit", "settings")
def audit(query: Query) -> Content:
    """Draw the latest events, or those `before` the one that the address names."""
    asked = query.get("before", "")
    before = int(asked[:9]) if asked.isdecimal() else None
    events = latest_events(store(), _EVENTS_A_PAGE, before)
    replaced_by = replacements(store())
    rows = [_row(event, replaced_by) for event in events]
    columns = [
        Column("event", "№", "number"),
        Column("time", t("time"), "time"),
        Column("actor", t("settings.who")),
        Column("kind", t("event")),
        Column("what", t("settings.what"), "text"),
    ]
    oldest = events[-1]["event_id"] if events else 1
    to_earlier = None
    if oldest > 1:
        to_earlier = button_link(t("settings.earlier"), url("/audit", before=oldest))
    return [
        settings_title("/audit", t("settings.audit_hint")),
        card(None, grid("audit", columns, rows), html.Div(to_earlier, className="row")),
    ]


def _row(event: dict[str, Any], replaced_by: dict[int, int]) -> Row:
    kind = event["kind"]
    detail = event["detail"]
    phrases = [*_subjects(detail), *_effects(kind, detail)]
    phrases += [detail.get(key) for key in ("reason", "cause", "action", "note")]
    # An upload's number is that of the event that stored it.
    upload = detail["upload"] if kind == "void" else event["event_id"]
    if upload in replaced_by:
        phrases.append(t("report.replaced_by", upload=replaced_by[upload]))
    return {
        "event": event["event_id"],
        "time": event["happened_at"].isoformat(" ", "seconds"),
        "actor": event["actor"],
        "kind": t(f"settings.event_{kind}"),
        "what": " · ".join(str(phrase) for phrase in phrases if phrase),
    }


def _subjects(detail: dict[str, Any]) -> list[str | None]:
    """Name what an event concerns, such as an upload, a file or a gear."""
    phrases: list[str | None] = [f"№ {detail[key]}" for key in ("number", "alarm") if key in detail]
    if upload := detail.get("upload"):
        phrases.append(t("event_upload", event=upload))
    phrases += [file["name"] for file in detail.get("files", ())]
    phrases += [detail.get(key) for key in ("name", "part", "batch", "serial")]
    return phrases


def _effects(kind: str, detail: dict[str, Any]) -> list[str]:
    """Say what an event did. Each kind has only a few of these details."""
    phrases = []
    if kind == "upload":
        phrases.append(t("reads_as", readings=detail.get("readings"), gears=detail.get("gears")))
    if replaced := detail.get("replaces"):
        phrases.append(t("report.replaces", upload=replaced))
    if revision := detail.get("revision"):
        phrases.append(t("revision_n", revision=revision))
    if role := detail.get("role"):
        phrases.append(t(f"labels.{role}"))
    removes_account = kind == "account" and not role
    if removes_account or detail.get("definition", {}).get("removed"):
        phrases.append(t("settings.is_removed"))
    if decision := detail.get("decision"):
        phrases.append(t(f"batches.{decision}"))
    phrases.append(touches_text(detail.get("touches", ()), language()))
    if plan := detail.get("plan"):
        phrases.append(Plan(**plan).text(language()))
    return phrases
