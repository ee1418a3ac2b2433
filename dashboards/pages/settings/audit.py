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
    asked = query.get("before", "")
    events = latest_events(store(), _EVENTS_A_PAGE, int(asked[:9]) if asked.isdecimal() else None)
    columns = [
        Column("event", "№", "number"),
        Column("time", t("time"), "time"),
        Column("actor", t("settings.who")),
        Column("kind", t("event")),
        Column("what", t("settings.what"), "text"),
    ]
    replaced_by = replacements(store())
    first = events[-1]["event_id"] if events else 1
    earlier = button_link(t("settings.earlier"), url("/audit", before=first)) if first > 1 else None
    return [
        settings_title("/audit", t("settings.audit_hint")),
        card(
            None,
            grid("audit", columns, [_row(event, replaced_by) for event in events]),
            html.Div(earlier, className="row"),
        ),
    ]


def _row(event: dict[str, Any], replaced_by: dict[int, int]) -> Row:
    said = _said(event["kind"], event["detail"])
    upload = event["detail"]["upload"] if event["kind"] == "void" else event["event_id"]
    if upload in replaced_by:
        said.append(t("report.replaced_by", upload=replaced_by[upload]))
    return {
        "event": event["event_id"],
        "time": event["happened_at"].isoformat(" ", "seconds"),
        "actor": event["actor"],
        "kind": t(f"settings.event_{event['kind']}"),
        "what": " · ".join(map(str, filter(None, said))),
    }


def _said(kind: str, detail: dict[str, Any]) -> list[Any]:
    get = detail.get
    is_removed = (kind == "account" and not get("role")) or get("definition", {}).get("removed")
    return [
        *(f"№ {detail[name]}" for name in ("number", "alarm") if name in detail),
        get("upload") and t("event_upload", event=get("upload")),
        *(file["name"] for file in get("files", ())),
        *map(get, ("name", "part", "batch", "serial")),
        kind == "upload" and t("reads_as", readings=get("readings"), gears=get("gears")),
        get("replaces") and t("report.replaces", upload=get("replaces")),
        get("revision") and t("revision_n", revision=get("revision")),
        get("role") and t(f"labels.{get('role')}"),
        is_removed and t("settings.is_removed"),
        get("decision") and t(f"batches.{get('decision')}"),
        touches_text(get("touches", ()), language()),
        get("plan") and Plan(**detail["plan"]).text(language()),
        *map(get, ("reason", "cause", "action", "note")),
    ]
