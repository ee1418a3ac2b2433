"""Long work in a process of its own, which gives way to the stations and gives its memory back.

Not `multiprocessing`, which would run a user's script again if it has no main guard.
"""

import os
import pickle
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any, ParamSpec, TypeVar

from schemas.problems import InputError, refusal
from schemas.progress import listening, tell

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_room = threading.BoundedSemaphore(2)  # a large report takes a gigabyte
_LOWEST_PRIORITY = 19


def run_in_worker(
    work: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> Result:
    """`work` must be a module's own function. Its progress and its refusals come through."""
    tell("progress.waiting")
    settings = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    command, pipe = [sys.executable, "-P", "-m", __name__], subprocess.PIPE
    flags = getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0)
    with (
        _room,
        subprocess.Popen(
            command, stdin=pipe, stdout=pipe, env=settings, creationflags=flags
        ) as child,
    ):
        assert child.stdin and child.stdout
        tell("progress.loading")
        with suppress(EOFError, pickle.UnpicklingError, BrokenPipeError):
            pickle.dump(pickle.dumps((work, args, kwargs)), child.stdin)
            child.stdin.flush()
            while (said := pickle.load(child.stdout))[0] == "progress":
                tell(said[1].code, **said[1].params)
            if said[0] == "refused":
                raise InputError(said[1])
            if said[0] == "failed":
                raise RuntimeError(said[1])
            return said[1]
    # It said nothing, so it was killed; and that is what happens when memory runs out.
    raise refusal("common.out_of_memory")


def _work_for_parent() -> None:
    if hasattr(os, "nice"):
        os.nice(_LOWEST_PRIORITY)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing which a library prints gets among the answers

    def say(kind: str, content: Any) -> None:
        pickle.dump((kind, content), answers)
        answers.flush()

    call = pickle.load(sys.stdin.buffer)
    # Before the work's modules are imported, which takes seconds.
    threading.Thread(target=_end_with_parent, daemon=True).start()
    work, args, kwargs = pickle.loads(call)
    try:
        with listening(lambda message: say("progress", message)):
            say("done", work(*args, **kwargs))
    except InputError as error:
        say("refused", error.problems)
    except MemoryError:
        pass
    except Exception:
        say("failed", traceback.format_exc())


def _end_with_parent() -> None:
    os.read(0, 1)
    os._exit(0)


if __name__ == "__main__":
    with suppress(EOFError, pickle.UnpicklingError, BrokenPipeError):  # the server was stopped
        _work_for_parent()
    os._exit(0)
