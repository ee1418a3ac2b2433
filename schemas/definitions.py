"""Reading users' TOML files into pydantic models, with every fault as a coded problem."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from schemas.problems import InputError, Problem

Model = TypeVar("Model", bound=BaseModel)


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        cause = {"cause": error.strerror}
        raise InputError([Problem("common.unreadable", cause, str(path))]) from error


def parse_toml(data: bytes, file: str) -> dict[str, Any]:
    # Notepad writes a byte-order mark, and its "Unicode" is UTF-16.
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    try:
        return tomllib.loads(data.decode(encoding))
    except UnicodeDecodeError as error:
        raise InputError([Problem("common.not_utf8", file=file)]) from error
    except tomllib.TOMLDecodeError as error:
        raise InputError([Problem("common.not_toml", {"cause": str(error)}, file)]) from error


def validate(model: type[Model], table: Mapping[str, Any], owner: str) -> Model:
    """`owner` names the table in messages, as in `parts.CAR`."""
    try:
        return model.model_validate(table)
    except ValidationError as error:
        raise InputError(_problem(model, fault, owner) for fault in error.errors()) from error


def _problem(model: type[BaseModel], fault: Mapping[str, Any], owner: str) -> Problem:
    key = ".".join(filter(None, [owner, *map(str, fault["loc"])]))
    if fault["type"] == "extra_forbidden" and len(fault["loc"]) == 1:
        return Problem("common.unknown_key", {"key": key, "known": ", ".join(model.model_fields)})
    if fault["type"] == "missing":
        return Problem("common.missing_key", {"key": key})
    return Problem(
        "common.bad_key", {"key": key, "given": str(fault["input"]), "rule": fault["msg"]}
    )
