"""A report's content as a workbook: the first page on one sheet, and each section on another."""

from datetime import datetime
from typing import Any

from acceptance.reports.workbooks import Row, table_rows, workbook

_LONGEST_SHEET_NAME = 31


def as_xlsx(content: dict[str, Any], issued_at: datetime) -> bytes:
    """Write the workbook of `Content.to_dict`, to which `issue` and `checks` have been added."""
    sheets = {
        content["title"]: _first_page(content),
        content["values"]["title"]: _every_gear(content["values"]),
    }
    for section in (*content["before"], *content["after"], content["checks"]):
        sheets[section["title"]] = table_rows(section["headings"], section["rows"], section["note"])
    named = {title[:_LONGEST_SHEET_NAME]: rows for title, rows in sheets.items()}
    return workbook(named, issued_at)


def _first_page(content: dict[str, Any]) -> list[Row]:
    verdict_label = content["values"]["keys"][1]  # the heading of the gears' verdicts
    standing = content["standing"]
    blanks = ", ".join(content["blanks"])
    return [
        [content["title"], content["issue"]],
        content["plant"],
        *content["facts"],
        [verdict_label, content["verdict"]],
        [standing["heading"], standing["label"], standing["reason"]],
        *content["counts"],
        *([caution] for caution in content["cautions"]),
        *content["all_exceptions"]["rows"],
        [content["exceptions"]["absent"] or None],
        content["disposition"],
        *([signer, blanks] for signer in content["signatures"]),
    ]


def _every_gear(values: dict[str, Any]) -> list[Row]:
    """List the gears' values without their marks, so that they stay numbers."""
    rows = [values["keys"] + values["headings"] + values["standing_headings"]]
    gears = zip(values["gears"], values["cells"], values["standings"], strict=True)
    for key_cells, marked_values, standing in gears:
        rows.append(key_cells + [value for value, _ in marked_values] + standing)
    return rows
