"""Files that the pages offer."""

import io

from flask import Blueprint, Response, request, send_file

from acceptance.workbooks import workbook
from dashboards.chosen_pair import chosen_pair
from dashboards.context import store, t
from ingest.export import export
from schemas.problems import refusal
from storage.frames import scalar
from storage.kept_files import load_file

routes = Blueprint("downloads", __name__, url_prefix="/files")


def attachment(name: str, data: bytes, mimetype: str | None = None) -> Response:
    """Always saved and never shown, so that no uploaded file runs as one of our pages."""
    safe_name = "".join(c if c.isprintable() and c not in '/\\:*?"<>|' else "_" for c in name)
    return send_file(io.BytesIO(data), mimetype, as_attachment=True, download_name=safe_name)


@routes.get("/original/<int(max=2000000000):upload>")
def original(upload: int) -> Response:
    name = request.args.get("name", "")
    with store().reading() as connection:
        sql = "SELECT sha256 FROM upload_files WHERE upload_id = ? AND name = ?"
        if not (sha256 := scalar(connection, sql, [upload, name])):
            raise refusal("store.no_such_file", upload=upload, name=name)
        data = load_file(connection, sha256)
    return attachment(name, data, "application/octet-stream")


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
