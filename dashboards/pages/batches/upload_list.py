"""Uploads as a table, each with its original file."""

from typing import Any

from dash import html

from dashboards.toolkit.context import t, url
from dashboards.toolkit.registry import Content
from dashboards.toolkit.widgets import marked, table, when


def upload_table(uploads: list[dict[str, Any]]) -> Content:
    rows = [
        [
            upload["upload"],
            [html.P(_original_link(upload["upload"], file["name"])) for file in upload["files"]],
            [when(upload["uploaded_at"]), ", ", upload["uploaded_by"]],
            upload["void_reason"]
            and marked(t("report.void_because", reason=upload["void_reason"]), "bad"),
        ]
        for upload in uploads
    ]
    return table([t("upload"), t("original_file"), t("uploaded"), ""], rows)


def _original_link(upload: int, name: str) -> Content:
    return html.A(name, href=url(f"/files/original/{upload}", name=name), download="")
