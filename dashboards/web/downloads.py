"""Files that the pages offer."""

import io

from flask import Blueprint, Response, request, send_file

from acceptance.reports.workbooks import workbook
from dashboards.pages.assembly.chosen_pair import chosen_pair
from dashboards.toolkit.context import store, t
from plant.export.tables import export
from plant.look_up.trail import original_file

routes = Blueprint("downloads", __name__, url_prefix="/files")


def attachment(name: str, data: bytes, mimetype: str | None = None) -> Response:
    """Always saved and never shown, so that no uploaded file runs as one of our pages."""
    safe_name = "".join(c if c.isprintable() and c not in '/\\:*?"<>|' else "_" for c in name)
    return send_file(io.BytesIO(data), mimetype, as_attachment=True, download_name=safe_name)


@routes.get("/original/<int(max=2000000000):upload>")
def original(upload: int) -> Response:
    name = request.args.get("name", "")
    return attachment(name, original_file(store(), upload, name), "application/octet-stream")


@routes.get("/<any(readings, verdicts):what>.<format>")
def exported(what: str, format: str) -> Response:
    data = export(store(), what, format, request.args.get("part"), request.args.get("batch"))
    return attachment(f"{what}.{format}", data)


@routes.get("/pairing.xlsx")
def pairing() -> Response:
    pairs = chosen_pair(request.args).pairing().to_dict()["pairs"]
    rows = [[each["pinion"], each["wheel"], each["backlash"]] for each in pairs]
    headings = [t("pinion"), t("wheel"), t("backlash_um")]
    return attachment("pairing.xlsx", workbook({t("pairing"): [headings, *rows]}))
