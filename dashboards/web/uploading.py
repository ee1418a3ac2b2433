"""Files that arrive through a page or the API."""

import base64
import binascii
import secrets
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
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
    refuse_if_garbled(name := PureWindowsPath(name).name or "upload")
    return SourceFile(name, data)


def refuse_if_garbled(*texts: str) -> None:
    """Werkzeug puts this sign for each byte of a form that is not UTF-8."""
    for text in texts:
        if "\N{REPLACEMENT CHARACTER}" in text:
            raise refusal("common.not_text", given=text[:200])


def dropped_file(name: str, data_url: str) -> SourceFile:
    try:
        return named_file(name, base64.b64decode(data_url.rpartition(",")[2].removeprefix("data:")))
    except binascii.Error:
        raise refusal("access.no_file") from None


def take_in(
    source: SourceFile, options: ReadOptions, actor: str, profiles: dict[str, Profile] | None = None
) -> Upload:
    return ingest_file(store(), source, options, actor, profiles, site().notifier)


@dataclass(frozen=True)
class Held:
    """A refused file, with what people have said of it so far."""

    source: SourceFile
    answers: Mapping[str, str] = field(default_factory=dict)
    is_asked_about: bool = False


def hold(*files: Held, ticket: str | None = None) -> str:
    """Keeps refused files in memory for a while, so that someone can say how to read them."""
    ticket = ticket or secrets.token_urlsafe(12)
    with _holding:
        held: dict[str, Sequence[Held]] = current_app.extensions.setdefault("held", {})
        held.pop(ticket, None)
        while held and sum(len(f.source.data) for f in chain(*held.values(), files)) > _HELD_BYTES:
            del held[next(iter(held))]
        held |= {ticket: files} if files else {}
    return ticket


def is_held(ticket: str) -> bool:
    return ticket in current_app.extensions.get("held", {})


def held_files(ticket: str) -> Sequence[Held]:
    if (files := current_app.extensions.get("held", {}).get(ticket)) is None:
        raise refusal("pages.file_gone")
    return files


def answer_for(ticket: str, answers: Mapping[str, str]) -> None:
    """Adds the answers to each held file that they were asked about."""
    files = (
        replace(each, answers={**each.answers, **answers}) if each.is_asked_about else each
        for each in held_files(ticket)
    )
    hold(*files, ticket=ticket)
