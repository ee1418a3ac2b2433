"""Requests that may take long: they run in a worker, and a browser can ask about progress."""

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
    """Say which step the work of this name has reached."""
    step = _present_steps().get(work)
    return jsonify(step=step.text(language()) if step else None)


def in_the_background(
    work: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> Result:
    """Do the work in a worker process, and wait for it. Meanwhile `progress` tells its steps."""
    name = request.headers.get("X-Gearqa-Work", "")[:64]
    steps = _present_steps()
    try:
        with listening(lambda step: steps.update({name: step})):
            return run_in_worker(work, *args, **kwargs)
    finally:
        steps.pop(name, None)


def run_by_size(part: str | None, batch: str | None, work: Callable[[], Result]) -> Result:
    """Do the work here if the part or the batch has few gears, and else in a worker process."""
    gears = sum(lot.gears for lot in list_batches(store(), part, batch))
    if gears <= _FEW_GEARS:
        return work()
    return in_the_background(work)


def _present_steps() -> dict[str, Message]:
    """Return the step that each piece of work has reached, by the browser's name for the work."""
    steps: dict[str, Message] = current_app.extensions.setdefault("steps", {})
    return steps
