"""Requests that may take long: they work aside, and a browser can ask how far they have got."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar

from flask import Blueprint, Response, current_app, jsonify, request

from dashboards.toolkit.context import language, store
from plant.look_up.batches import list_batches
from plant.serve.worker_process import run_in_worker
from schemas.messages import Message
from schemas.progress import listening

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

routes = Blueprint("long_work", __name__)

_FEW_GEARS = 100  # these are done before another process could start


@routes.get("/progress/<work>")
def progress(work: str) -> Response:
    step = _steps().get(work)
    return jsonify(step=step and step.text(language()))


def in_the_background(
    work: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> Result:
    name, steps = request.headers.get("X-Gearqa-Work", "")[:64], _steps()
    try:
        with listening(lambda step: steps.update({name: step})):
            return run_in_worker(work, *args, **kwargs)
    finally:
        steps.pop(name, None)


def by_size(
    part: str | None,
    batch: str | None,
    work: Callable[Arguments, Result],
    *args: Arguments.args,
    **kwargs: Arguments.kwargs,
) -> Result:
    """Does the work here if the part or the batch has few gears, and else in the background."""
    if sum(each.gears for each in list_batches(store(), part, batch)) <= _FEW_GEARS:
        return work(*args, **kwargs)
    return in_the_background(work, *args, **kwargs)


def _steps() -> dict[str, Message]:
    return current_app.extensions.setdefault("steps", {})
