"""A real `gearqa serve` in a process of its own."""

import contextlib
import multiprocessing
from types import SimpleNamespace
from urllib.parse import urlsplit

from gearqa.cli import main

# Forking from a process that has done the imports saves each test several seconds.
_CAN_FORK = "forkserver" in multiprocessing.get_all_start_methods()
_PROCESSES = multiprocessing.get_context("forkserver" if _CAN_FORK else "spawn")
_PROCESSES.set_forkserver_preload(["gearqa.cli", "gearqa.api.server", "pandera.pandas"])


def _serve(arguments, printed):
    with contextlib.redirect_stdout(SimpleNamespace(write=printed.send, flush=lambda: None)):
        main(["serve", *arguments])


class Server:
    """On a free port, which it keeps when it is started again."""

    def __init__(self, db):
        self.db, self.port = db, "0"

    def start(self):
        self.output, printed = _PROCESSES.Pipe(duplex=False)
        arguments = ["--port", self.port, "--db", str(self.db)]
        self.process = _PROCESSES.Process(target=_serve, args=(arguments, printed))
        with printed:
            self.process.start()
        self.address = next(word for word in self.output.recv().split() if "://" in word)
        self.port = str(urlsplit(self.address).port)

    def stop(self):
        self.process.terminate()
        self.process.join()
        self.output.close()
