"""Sets gearqa up in .venv and runs it, with nothing but Python 3.11 or later.

python run.py demo    or any other gearqa command
python run.py test    the tests; further arguments go to pytest
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = Path(os.environ.get("GEARQA_VENV") or ROOT / ".venv")
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def set_up(extras: str) -> None:
    wanted = (ROOT / "pyproject.toml").read_bytes()
    installed = ENVIRONMENT / f"installed{extras}"
    if installed.exists() and installed.read_bytes() == wanted:
        return
    print(f"Installing gearqa into {ENVIRONMENT}; this takes a minute or two.", flush=True)
    if not PYTHON.exists():
        venv.create(ENVIRONMENT, with_pip=True)
    subprocess.run([PYTHON, "-m", "pip", "install", "-q", "-e", f"{ROOT}{extras}"], check=True)
    installed.write_bytes(wanted)


def main(arguments: list[str]) -> int:
    if arguments[:1] == ["test"]:
        set_up("[dev]")
        return subprocess.call(
            [PYTHON, "-m", "pytest", "-n", "2", "--dist", "worksteal", *arguments[1:]], cwd=ROOT
        )
    set_up("")
    try:
        return subprocess.call([PYTHON, "-m", "gearqa", *arguments])
    except KeyboardInterrupt:
        return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
