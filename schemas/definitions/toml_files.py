"""Reading users' TOML files into pydantic models, with every fault as a coded problem."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from schemas.messages import Message
from schemas.problems import InputError, Problem, tidy

Model = TypeVar("Model", bound=BaseModel)

# The rules in `wording/definitions.toml`, and pydantic's names for breaking them.
_RULES = {
    "known_key": "extra_forbidden",
    "number": "float_type finite_number decimal_type decimal_parsing",
    "whole_number": "int_type",
    "true_or_false": "bool_type",
    "text": "string_type string_too_short",
    "table": "model_type dict_type",
    "list": "list_type tuple_type",
    "one_of": "literal_error",
    "over": "greater_than",
    "at_least": "greater_than_equal",
    "under": "less_than",
    "at_most": "less_than_equal",
}
_RULE_OF = {kind: rule for rule, kinds in _RULES.items() for kind in kinds.split()}


class Fault(ValueError):
    """Raised by a validator, so that its problems are collected along with pydantic's own."""

    def __init__(self, *problems: Problem) -> None:
        self.problems = problems


def read_bytes(path: Path) -> bytes:
    """Read a whole file, or raise `InputError` with the system's reason."""
    try:
        return path.read_bytes()
    except OSError as error:
        cause = {"cause": error.strerror}
        raise InputError([Problem("common.unreadable", cause, str(path))]) from error


def parse_toml(data: bytes, file: str) -> dict[str, Any]:
    """Parse TOML, or raise `InputError`. `file` is its name, for the messages."""
    # Notepad writes a byte-order mark, and its "Unicode" is UTF-16.
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    try:
        return tomllib.loads(data.decode(encoding))
    except UnicodeDecodeError as error:
        raise InputError([Problem("common.not_utf8", file=file)]) from error
    except tomllib.TOMLDecodeError as error:
        raise InputError([Problem("common.not_toml", {"cause": str(error)}, file)]) from error


def parse_definition(model: type[Model], data: bytes | str, file: str) -> Model:
    """Parse a whole TOML file as one model, or raise `InputError` with all its problems."""
    table = parse_toml(data.encode() if isinstance(data, str) else data, file)
    try:
        return validate(model, table)
    except InputError as error:
        raise InputError(tidy(error.problems, file)) from None


def validate(model: type[Model], table: Mapping[str, Any], owner: str = "") -> Model:
    """Make a model of a table, or raise `InputError` with all its problems.

    `owner` names the table in messages, as in `parts.CAR`.
    """
    try:
        return model.model_validate(table)
    except ValidationError as error:
        problems = []
        for fault in error.errors():
            problems += _problems(model, fault, owner)
        raise InputError(problems) from error


def _problems(model: type[BaseModel], fault: Mapping[str, Any], owner: str) -> list[Problem]:
    """Translate one of pydantic's faults."""
    # People count the entries of a list from 1.
    steps = (str(step + 1) if isinstance(step, int) else step for step in fault["loc"])
    key = ".".join(filter(None, [owner, *steps]))
    cause = fault.get("ctx", {}).get("error")
    if isinstance(cause, Fault):
        return [Problem(problem.code, {"key": key, **problem.params}) for problem in cause.problems]
    if fault["type"] == "extra_forbidden" and len(fault["loc"]) == 1:
        return [Problem("common.unknown_key", {"key": key, "known": ", ".join(model.model_fields)})]
    if fault["type"] == "missing":
        return [Problem("common.missing_key", {"key": key})]
    broken = {"key": key, "given": str(fault["input"]), "rule": _rule(fault)}
    return [Problem("common.bad_key", broken)]


def _rule(fault: Mapping[str, Any]) -> Message | str:
    """Word the rule that was broken; in pydantic's own words if we have none."""
    if fault["type"] not in _RULE_OF:
        return str(fault["msg"])
    context = fault.get("ctx", {})
    params = {"choices": str(context.get("expected", "")).replace("' or '", "', '")}
    for side in context.keys() & {"gt", "ge", "lt", "le"}:
        params["bound"] = f"{float(context[side]):.10g}"
    return Message(f"definitions.{_RULE_OF[fault['type']]}", params)
