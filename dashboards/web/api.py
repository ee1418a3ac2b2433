"""The HTTP API, for a tester's PC or an MES. `openapi.json` beside this file describes it."""

import dataclasses
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from flask import Blueprint, Response, jsonify, request, send_file

from dashboards.toolkit.context import language, site, store, visitor
from dashboards.web.downloads import attachment
from dashboards.web.guard import requires
from dashboards.web.long_work import by_size
from dashboards.web.uploading import named_file, refuse_if_garbled, take_in
from ingest.options import ReadOptions
from ingest.source import SourceFile, bundle
from plant.control.alarms import list_alarms
from plant.correct.replace import replace_upload
from plant.look_up.batches import list_batches
from plant.look_up.gears import list_verdicts
from plant.report import issue_report, issued_report
from plant.setup.database import check_readable
from plant.upload.storing import Replacing
from schemas.problems import InputError, refusal
from schemas.version import software_version

routes = Blueprint("api", __name__)

_READ_OPTIONS = [field.name for field in dataclasses.fields(ReadOptions)]
_UNAVAILABLE = (
    *("store.busy", "store.unusable", "store.newer", "store.damaged", "store.full", "store.gone"),
    *("store.log_left", "store.other_log"),
    *("common.out_of_memory", "batches.keeps_changing"),
)


def status_of(error: InputError) -> int:
    """A station should send again after a 503, and mend its request after any other."""
    code = error.problems[0].code
    return 503 if code in _UNAVAILABLE else 404 if ".no_such_" in code else 422


def _given() -> dict[str, str]:
    return request.args.to_dict() | (request.form.to_dict() if request.files else {})


def _parameters(*names: str, needed: tuple[str, ...] = ()) -> dict[str, Any]:
    """A misspelt filter or option must not be taken for an absent one."""
    given = _given()
    for name in [*(given.keys() - {*names, "lang"}), *(set(needed) - given.keys())]:
        raise refusal("access.bad_parameter", name=name)
    refuse_if_garbled(*given.values())
    return {name: given.get(name) or None for name in names}


@routes.get("/health")
@requires(None)
def health() -> Response:
    check_readable(store())
    age = (backups := site().backups) and backups.age(datetime.now())
    seconds = int(age.total_seconds()) if isinstance(age, timedelta) else None
    return jsonify(status="ok", version=software_version(), backup_age_seconds=seconds)


@routes.get("/api/openapi.json")
def description() -> Response:
    return send_file(Path(__file__).with_name("openapi.json"))


@routes.post("/api/v1/uploads")
@requires("inspector", or_uploader=True)
def post_upload() -> tuple[Response, int]:
    source, options = _sent_file()
    upload = take_in(source, ReadOptions(**options), visitor().name)
    answer = upload.to_dict(language()) | upload.verdicts.to_dict(language())
    return jsonify(answer), 200 if upload.duplicate else 201


@routes.post("/api/v1/uploads/<int(max=2000000000):number>/replacement")
@requires("engineer")
def post_replacement(number: int) -> tuple[Response, int]:
    source, said = _sent_file("reason")
    replacing = Replacing(number, said.pop("reason") or "")
    # An option that is given empty is left out, and not taken from the upload.
    options = ReadOptions(**{name: said[name] or "" for name in said.keys() & _given().keys()})
    upload = replace_upload(
        store(), replacing, source, options, visitor().name, listener=site().notifier
    )
    return jsonify(upload.to_dict(language()) | upload.verdicts.to_dict(language())), 201


def _sent_file(*more: str) -> tuple[SourceFile, dict[str, Any]]:
    """The request's file, with its reading options and `more` parameters."""
    # curl labels a raw body as a form, so it is read before anything can parse it as one.
    body = b"" if request.mimetype == "multipart/form-data" else request.get_data()
    if request.mimetype == "multipart/form-data" and not (request.files or request.form):
        raise refusal("access.unread_form")
    options = _parameters("name", *_READ_OPTIONS, *more)
    name = options.pop("name") or "upload"
    files = [
        named_file(file.filename or name, file.read()) for _, file in request.files.items(True)
    ]
    sources = bundle(files) or [named_file(name, body)]
    if len(sources) != 1 or not sources[0].data:
        raise refusal("access.no_file")
    return sources[0], options


@routes.get("/api/v1/verdicts")
def get_verdicts() -> Response:
    chosen = _parameters("part", "batch", "serial", needed=("batch",))
    return jsonify(list_verdicts(store(), **chosen).to_dict(language()))


@routes.get("/api/v1/batches")
def get_batches() -> Response:
    batches = list_batches(store(), **_parameters("part", "batch"))
    return jsonify(batches=[batch.to_dict(language()) for batch in batches])


@routes.get("/api/v1/report")
def get_report() -> Response:
    chosen = _parameters("part", "batch", "format", needed=("batch",))
    format = chosen["format"] or "pdf"
    which = (chosen["part"], chosen["batch"])
    report = by_size(*which, issue_report, store(), *which, format, language(), visitor().name)
    return attachment(report.file_name, report.data)


@routes.get("/api/v1/reports/<int(max=2000000000):number>")
def get_issued_report(number: int) -> Response:
    report = issued_report(store(), number)
    return attachment(report.file_name, report.data)


@routes.get("/api/v1/alarms")
def get_alarms() -> Response:
    chosen = _parameters("part", "all")
    alarms = list_alarms(store(), chosen["part"], only_open=chosen["all"] != "true")
    return jsonify(alarms=[alarm.to_dict(language()) for alarm in alarms])


@routes.get("/api/<path:unknown>")
def no_route(unknown: str) -> Response:
    raise refusal("access.no_such_route")
