#!/usr/bin/env python3
"""Work on the book from a checkout. Needs only Python 3.11 or later.

    python3 make.py book              render the book, and say where to open it
    python3 make.py lab               open the chapters in JupyterLab
    python3 make.py pdf               print the book as one PDF
    python3 make.py test              run every test
    python3 make.py refresh [N ...]   run chapters again and store their outputs
    python3 make.py bench [AREA ...]  time the package beside its peers
    python3 make.py setup             install all that the tests need
    python3 make.py pin [--upgrade]   write constraints.txt again

Each first installs what it needs into .venv, at the versions in constraints.txt.
Further options are passed on, as in `make.py pdf --no-solutions` or `make.py test -k 08-consec`.
"""

import hashlib
import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

PIP = ["-m", "pip", "--disable-pip-version-check"]
TEST = "-m pytest --nbval --nbval-current-env -n 2 --dist loadfile"
# One list for every system and Python, with one version of a package wherever that is possible.
PIN = (
    "-m uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 "
    "--fork-strategy fewest --no-annotate --no-header --quiet -o constraints.txt"
)
# Each command: the extra that it needs, and the arguments for Python.
COMMANDS = {
    "book": ("site", "-m relbook build ."),
    "lab": ("book", "-m relbook lab ."),
    "pdf": ("pdf", "-m relbook pdf ."),
    "test": ("dev", TEST),
    "refresh": ("site", "-m relbook refresh"),
    "bench": ("dev,bench", "benchmarks/run.py"),
    "setup": ("dev", ""),
    "pin": ("dev", PIN),
}


def run(*command: object) -> None:
    """Run a command in the checkout, and exit with its status if it fails."""
    if status := subprocess.call([str(word) for word in command], cwd=ROOT):
        sys.exit(status)


def install(extras: str) -> None:
    """Install the package with `extras` into .venv, unless that is done and up to date."""
    lists = [(ROOT / file).read_bytes() for file in ("constraints.txt", "pyproject.toml")]
    state = hashlib.sha256(b"".join([os.fsencode(ROOT), *lists])).hexdigest()
    # The extra "dev" holds every other but "bench".
    stamp = VENV / f"{extras}.stamp"
    enough = [stamp] if "bench" in extras else [stamp, VENV / "dev.stamp"]
    if PYTHON.exists() and any(path.exists() and path.read_text() == state for path in enough):
        return
    if not (PYTHON.exists() and any(PYTHON.parent.glob("pip*"))):
        run(sys.executable, "-m", "venv", VENV)
    print(f"Installing relbook[{extras}] into .venv.", flush=True)
    wanted = ["-c", "constraints.txt", "-e", f".[{extras}]"]
    if not installed_by_uv(wanted):
        run(PYTHON, *PIP, "install", *wanted)
    stamp.write_text(state)


def installed_by_uv(wanted: list[str]) -> bool:
    """Try uv, which is several times quicker than pip, on the index that pip is set to use."""
    python = str(PYTHON)
    settings = subprocess.run([python, *PIP, "config", "list"], capture_output=True, text=True)
    indexes = re.findall(r"^\S+\.index-url='(.+)'$", settings.stdout, re.MULTILINE)
    index = os.environ.get("PIP_INDEX_URL") or (indexes[-1] if indexes else "")
    environment = os.environ | ({"UV_DEFAULT_INDEX": index} if index else {})
    get_uv = [python, *PIP, "install", "--quiet", "-c", "constraints.txt", "uv"]
    use_uv = [python, "-m", "uv", "pip", "install", "--python", python, *wanted]
    return not any(subprocess.call(step, cwd=ROOT, env=environment) for step in (get_uv, use_uv))


def main(name: str = "", *options: str) -> None:
    """Run the command `name`."""
    if name in ("-h", "--help"):
        print(__doc__)
        return
    if name not in COMMANDS:
        sys.exit(__doc__)
    if sys.version_info < (3, 11):  # noqa: UP036 (this script is what an old Python meets first)
        sys.exit(f"Python 3.11 or later is needed; this is {sys.version.split()[0]}.")
    extras, arguments = COMMANDS[name]
    # uv leaves the modules uncompiled, so every chapter would compile the libraries anew.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    # The old pins may no longer fit pyproject.toml, so "pin" makes do with what is installed.
    if name != "pin" or not (VENV / "dev.stamp").exists():
        install(extras)
    if arguments:
        run(PYTHON, *arguments.split(), *options)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
