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
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


class Served:
    def __init__(self, db: Path, code: Path = ROOT) -> None:
        self.db, self._code, self._port = db, code, "0"

    def run(self, *arguments: object) -> None:
        with self.begin(*arguments) as command:
            command.communicate()
        assert command.returncode in (0, 1), arguments

    def begin(self, *arguments: object) -> subprocess.Popen:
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
        self.address = next(x for x in self.process.stdout.readline().split() if "://" in x)
        self._port = self.address.rpartition(":")[2]
        return self

    def __exit__(self, *error: object) -> None:
        self.process.kill()
        self.process.communicate()

    def ask(self, path: str, data: bytes | None = None, **headers: str) -> bytes:
        request = urllib.request.Request(self.address + path, data, headers)
        with _OPENER.open(request, timeout=600) as answer:
            return answer.read()

    def page(self, address: str) -> bytes:
        body = json.dumps(page_request(address)).encode()
        return self.ask("/_dash-update-component", body, **{"Content-Type": "application/json"})

    def megabytes(self) -> int:
        pages = int(Path(f"/proc/{self.process.pid}/statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGE_SIZE") >> 20


def page_request(address: str) -> dict:
    path, _, search = address.partition("?")
    inputs = [("url", "pathname", path), ("url", "search", search), ("done", "data", None)]
    return {
        "output": "..header.children...page.children..",
        "outputs": [{"id": name, "property": "children"} for name in ("header", "page")],
        "inputs": [dict(zip(("id", "property", "value"), each, strict=True)) for each in inputs],
    }


def milliseconds(work, *arguments: object) -> float:
    start = time.perf_counter()
    work(*arguments)
    return 1000 * (time.perf_counter() - start)
