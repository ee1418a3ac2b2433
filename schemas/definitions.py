"""Reading users' TOML files into pydantic models, with every fault as a coded problem."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from schemas.messages import Message
from schemas.problems import InputError, Problem, tidy

Model = TypeVar("Model", bound=BaseModel)

# The catalogue's rules, and pydantic's names for breaking them.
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


def parse_definition(model: type[Model], data: bytes | str, file: str) -> Model:
    """A whole file as one model."""
    table = parse_toml(data.encode() if isinstance(data, str) else data, file)
    try:
        return validate(model, table)
    except InputError as error:
        raise InputError(tidy(error.problems, file)) from None


def validate(model: type[Model], table: Mapping[str, Any], owner: str = "") -> Model:
    """`owner` names the table in messages, as in `parts.CAR`."""
    try:
        return model.model_validate(table)
    except ValidationError as error:
        faults = error.errors()
        raise InputError(p for fault in faults for p in _problems(model, fault, owner)) from error


def _problems(model: type[BaseModel], fault: Mapping[str, Any], owner: str) -> list[Problem]:
    # People count the entries of a list from 1.
    steps = (str(step + 1) if isinstance(step, int) else step for step in fault["loc"])
    key = ".".join(filter(None, [owner, *steps]))
    if isinstance(own := fault.get("ctx", {}).get("error"), Fault):
        return [Problem(problem.code, {"key": key, **problem.params}) for problem in own.problems]
    if fault["type"] == "extra_forbidden" and len(fault["loc"]) == 1:
        return [Problem("common.unknown_key", {"key": key, "known": ", ".join(model.model_fields)})]
    if fault["type"] == "missing":
        return [Problem("common.missing_key", {"key": key})]
    broken = {"key": key, "given": str(fault["input"]), "rule": _rule(fault)}
    return [Problem("common.bad_key", broken)]


def _rule(fault: Mapping[str, Any]) -> Message | str:
    if fault["type"] not in _RULE_OF:
        return str(fault["msg"])
    context = fault.get("ctx", {})
    params = {"choices": str(context.get("expected", "")).replace("' or '", "', '")}
    for side in context.keys() & {"gt", "ge", "lt", "le"}:
        params["bound"] = f"{float(context[side]):.10g}"
    return Message(f"definitions.{_RULE_OF[fault['type']]}", params)
