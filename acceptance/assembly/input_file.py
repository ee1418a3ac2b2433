"""Reading an input file into its model, with every fault refused by name."""

import tomllib
from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from schemas.problems import InputError, Problem, tidy

_CODES = {
    "extra_forbidden": "unknown_key",
    "missing": "missing_key",
    "float_type": "not_a_number",
    "finite_number": "not_a_number",
    "int_type": "not_a_whole_number",
    "string_type": "not_text",
    "string_too_short": "not_text",
    "model_type": "not_a_table",
    "greater_than": "must_exceed",
    "greater_than_equal": "must_be_at_least",
    "less_than_equal": "must_be_at_most",
}


class Table(BaseModel):
    """A table of an input file. Strict, so that `true` or `"40"` never passes for a number."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class Fault(ValueError):
    """Raised by a validator, so that its problems are collected along with pydantic's own."""

    def __init__(self, *problems: Problem) -> None:
        self.problems = problems


AnyTable = TypeVar("AnyTable", bound=Table)


def parse(model: type[AnyTable], text: str, file: str) -> AnyTable:
    try:
        return validate(model, tomllib.loads(text.removeprefix("\ufeff")))
    except tomllib.TOMLDecodeError as error:
        problems = [Problem("assembly.not_toml", {"detail": str(error)})]
    except InputError as error:
        problems = list(error.problems)
    raise InputError(tidy(problems, file))


def validate(model: type[AnyTable], data: Mapping[str, Any]) -> AnyTable:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise InputError(p for detail in error.errors() for p in _problems(detail)) from None


def _problems(detail: ErrorDetails) -> list[Problem]:
    # People count the entries of a list from 1.
    key = ".".join(str(step + 1) if isinstance(step, int) else step for step in detail["loc"])
    context = detail.get("ctx", {})
    if isinstance(fault := context.get("error"), Fault):
        return [Problem(p.code, {"key": key, **p.params}) for p in fault.problems]
    params = {"key": key}
    for side in context.keys() & {"gt", "ge", "le"}:
        params["bound"] = f"{context[side]:.10g}"
    code = _CODES.get(detail["type"], "bad_value")
    value = None if isinstance(detail["input"], dict) else str(detail["input"])
    return [Problem(f"assembly.{code}", params, value=value)]
