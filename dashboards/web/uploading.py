"""Files that arrive through a page or the API."""

import base64
import binascii
import secrets
import threading
from pathlib import PureWindowsPath

from flask import current_app

from dashboards.toolkit.context import site, store
from ingest.options import ReadOptions
from ingest.profiles.profile import Profile
from ingest.source import SourceFile
from plant.upload.storing import Upload, ingest_file
from schemas.problems import refusal

_HELD_BYTES = 200 * 2**20
_holding = threading.Lock()


def named_file(name: str, data: bytes) -> SourceFile:
    """Without the folders that some programs send with a name."""
    return SourceFile(PureWindowsPath(name).name or "upload", data)


def dropped_file(name: str, data_url: str) -> SourceFile:
    try:
        return named_file(name, base64.b64decode(data_url.rpartition(",")[2].removeprefix("data:")))
    except binascii.Error:
        raise refusal("access.no_file") from None


def take_in(
    source: SourceFile, options: ReadOptions, actor: str, profiles: dict[str, Profile] | None = None
) -> Upload:
    upload = ingest_file(store(), source, options, actor, profiles)
    site().on_upload(upload)
    return upload


def hold(source: SourceFile) -> str:
    """Keeps a refused file in memory for a while, so that someone can say how to read it."""
    ticket = secrets.token_urlsafe(12)
    with _holding:
        held: dict[str, SourceFile] = current_app.extensions.setdefault("held", {})
        while held and sum(len(each.data) for each in (*held.values(), source)) > _HELD_BYTES:
            del held[next(iter(held))]
        held[ticket] = source
    return ticket


def held_file(ticket: str) -> SourceFile:
    source = current_app.extensions.get("held", {}).get(ticket)
    if source is None:
        raise refusal("pages.file_gone")
    return source
