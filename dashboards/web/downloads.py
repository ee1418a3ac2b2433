"""Files that the pages offer."""

import io
import tempfile
from datetime import datetime
from pathlib import Path

from flask import Blueprint, Response, request, send_file

from acceptance.reports.workbooks import workbook
from dashboards.pages.assembly.chosen_pair import chosen_pair
from dashboards.toolkit.context import store, t
from dashboards.web.guard import requires
from dashboards.web.long_work import by_size
from plant.export.tables import export
from plant.look_up.trail import original_file
from plant.setup.database import back_up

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
    which = (request.args.get("part"), request.args.get("batch"))
    data = by_size(*which, export, store(), what, format, *which)
    return attachment(f"{what}.{format}", data)


@routes.get("/backup")
@requires("engineer")
def backup() -> Response:
    """Through a folder beside the database, where there is sure to be a disk of its size."""
    folder = tempfile.TemporaryDirectory(prefix="gearqa-backup-", dir=store().path.parent)
    copy = Path(folder.name) / f"gearqa-{datetime.now():%Y%m%d-%H%M%S}.duckdb"
    back_up(store(), copy)
    response = send_file(copy, "application/octet-stream", as_attachment=True)
    response.direct_passthrough = False  # or the server would not tell us when it has been sent
    response.call_on_close(folder.cleanup)
    return response


@routes.get("/pairing.xlsx")
def pairing() -> Response:
    pairs = chosen_pair(request.args).pairing().to_dict()["pairs"]
    rows = [[each["pinion"], each["wheel"], each["backlash"]] for each in pairs]
    headings = [t("pinion"), t("wheel"), t("backlash_um")]
    return attachment("pairing.xlsx", workbook({t("pairing"): [headings, *rows]}))
