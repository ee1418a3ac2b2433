"""Files that the pages offer."""

import io
import tempfile
from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path

from flask import Blueprint, Response, request, send_file

from acceptance.reports.paper import Paper
from acceptance.reports.workbooks import workbook
from dashboards.pages.assembly.chosen_pair import chosen_pair
from dashboards.pages.control.traces import together_of
from dashboards.pages.control.viewed import record_of, selection_of, trend_of
from dashboards.toolkit.context import language, store, t, visitor
from dashboards.web.guard import requires
from dashboards.web.long_work import by_size
from plant.control.capability import study_stored
from plant.control.chart_paper import trend_paper
from plant.control.gauges import stored_gauge_study
from plant.export.tables import export
from plant.look_up.traces import gear_chart, runs_of
from plant.look_up.trail import original_file
from plant.report import on_paper
from plant.setup.database import back_up
from schemas.frames.readings import GEAR_KEY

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


@routes.get("/spc/<any(chart, machine, process):what>.<format>")
def study(what: str, format: str) -> Response:
    record = record_of(request.args)
    trend = trend_of(record, request.args)
    paper: Callable[[str], Paper] = partial(trend_paper, trend)
    if what != "chart":
        chosen = record.series.select(selection_of(record.series, request.args))
        settings = {
            "distribution": request.args.get("distribution"),
            "subgroup_size": trend.subgroup_size,
        }
        paper = study_stored(chosen, what, **settings).paper
    name = " ".join(filter(None, [*record.series.key, what]))
    return attachment(
        f"{name}.{format}", on_paper(store(), paper, format, language(), visitor().name)
    )


@routes.get("/gauge/<int(max=2000000000):number>.<format>")
def gauge_study(number: int, format: str) -> Response:
    record = stored_gauge_study(store(), number)
    data = on_paper(store(), record.paper, format, language(), visitor().name)
    return attachment(f"{record.gauge} {number}.{format}", data)


@routes.get("/gear.<format>")
def gear(format: str) -> Response:
    part, batch, serial = (request.args.get(name, "") for name in GEAR_KEY)
    chart = gear_chart(store(), part, batch, serial, request.args.get("run", type=int))
    data = on_paper(store(), chart.paper, format, language(), visitor().name)
    return attachment(f"{part} {batch} {serial}.{format}", data)


@routes.get("/traces.<format>")
def traces(format: str) -> Response:
    part = request.args.get("part", "")
    together = together_of(part, runs_of(store(), part), request.args)
    data = on_paper(store(), together.paper, format, language(), visitor().name)
    return attachment(f"{part} {together.kind}.{format}", data)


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
