"""Uploads as a table, each with its original file."""

from typing import Any

from dash import html

from acceptance.reports.batch.records import upload_remarks
from dashboards.toolkit.context import language, t, url
from dashboards.toolkit.registry import Content
from dashboards.toolkit.widgets import marked, table, when


def upload_table(uploads: list[dict[str, Any]]) -> Content:
    """Draw each upload's number, files, time and sender, with any correction made to it."""
    rows = [_row(upload) for upload in uploads]
    return table([t("upload"), t("original_file"), t("uploaded"), ""], rows)


def _row(upload: dict[str, Any]) -> list[Content]:
    number = upload["upload"]
    remarks = ". ".join(upload_remarks(upload, language()))
    return [
        number,
        [html.P(_original_link(number, file["name"])) for file in upload["files"]],
        [when(upload["uploaded_at"]), ", ", upload["uploaded_by"]],
        marked(remarks, "bad") if upload["void_reason"] else remarks,
    ]


def _original_link(upload: int, name: str) -> Content:
    return html.A(name, href=url(f"/files/original/{upload}", name=name), download="")
