"""A real server on loopback, of this checkout or of an earlier commit."""

import io
import json
import os
import subprocess
import sys
import tarfile
import time
import urllib.request
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def checkout(commit: str, folder: Path) -> Path:
    """Unpack an earlier commit into a folder, and return the folder."""
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


class Served:
    """A database and the code to run on it. Within a `with` block, it is being served."""

    def __init__(self, db: Path, code: Path = ROOT) -> None:
        self.db = db
        self._code = code
        self._port = "0"  # any free one; after a restart, the same again

    def run(self, *arguments: object) -> None:
        """Run a `gearqa` command on the database, and wait for it."""
        with self.begin(*arguments) as command:
            command.communicate()
        assert command.returncode in (0, 1), arguments

    def begin(self, *arguments: object) -> subprocess.Popen:
        """Start a `gearqa` command on the database."""
        return subprocess.Popen(
            [sys.executable, "-m", "gearqa", *map(str, arguments), "--db", self.db],
            cwd=self._code,
            env=os.environ | {"PYTHONPATH": str(self._code)},
            stdout=subprocess.PIPE,
            stderr=None if arguments[0] == "serve" else subprocess.DEVNULL,
            text=True,
        )

    def __enter__(self) -> "Served":
        self.process = self.begin("serve", "--port", self._port)
        greeting = self.process.stdout.readline()
        self.address = next(word for word in greeting.split() if "://" in word)
        self._port = self.address.rpartition(":")[2]
        return self

    def __exit__(self, *error: object) -> None:
        self.process.kill()
        self.process.communicate()

    def ask(self, path: str, data: bytes | None = None, **headers: str) -> bytes:
        """Send the server a request, and return its answer. With `data` it is a POST."""
        request = urllib.request.Request(self.address + path, data, headers)
        with _OPENER.open(request, timeout=600) as answer:
            return answer.read()

    def page(self, address: str) -> bytes:
        """Ask for a page's content, as a browser does."""
        body = json.dumps(page_request(address)).encode()
        return self.ask("/_dash-update-component", body, **{"Content-Type": "application/json"})

    def megabytes(self) -> int:
        """Return the memory that the server holds now."""
        memory = Path(f"/proc/{self.process.pid}/statm").read_text()
        resident_pages = int(memory.split()[1])
        return resident_pages * os.sysconf("SC_PAGE_SIZE") // 2**20


def page_request(address: str) -> dict:
    """Build the JSON with which a browser asks Dash for the page at an address."""
    path, _, search = address.partition("?")
    return {
        "output": "..header.children...page.children..",
        "outputs": [{"id": name, "property": "children"} for name in ("header", "page")],
        "inputs": [
            {"id": "url", "property": "pathname", "value": path},
            {"id": "url", "property": "search", "value": search},
            {"id": "done", "property": "data", "value": None},
        ],
    }


def milliseconds(work, *arguments: object) -> float:
    """Time one call."""
    start = time.perf_counter()
    work(*arguments)
    return 1000 * (time.perf_counter() - start)
