"""The process in which one student's notebook runs: ``python -m relbook.classroom.worker JOB``.

JOB is a JSON file with the cells, the names of the answers and the seconds allowed. The answers so
far are written beside it after every statement, so a crash loses none. The right answers never
come here.
"""

import _thread
import json
import os
import re
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from relbook._base.writing import write_whole
from relbook.course.homework import MOST_ITEMS, recorded

if TYPE_CHECKING:
    from relbook.classroom.runner import Run

GRACE = 20  # once the time is up: the most seconds for each of the cells that remain


class Shell(InteractiveShell):
    """IPython with no screen, which keeps a record of the answers as they are set."""

    names: list[str]
    record: "Run"
    target: Path

    async def run_code(self, *arguments: Any, **options: Any) -> bool:
        """Run one statement of a cell."""
        failed = await super().run_code(*arguments, **options)
        for name in ("stdout", "stderr"):  # IPython stops if a student has taken one of them away
            stream = getattr(sys, name, None)
            if stream is None or getattr(stream, "closed", False):
                setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115 (open until the end)
        self.save()
        return failed

    def save(self) -> None:
        for name in self.names:
            if isinstance(value := self.user_ns.get(name), Iterator):  # it can be read only once
                with suppress(Exception):
                    self.user_ns[name] = list(islice(value, MOST_ITEMS))
            self.record["answers"][name] = recorded(self.user_ns.get(name))
        write_whole(self.target, json.dumps(self.record).encode())

    def system(self, cmd: str) -> None:
        """Run a line that begins with ``!``, unless it would install into the teacher's Python."""
        if not re.search(r"\b(pip3?|conda|mamba)\b.*\b(un)?install\b", cmd):
            self.system_piped(cmd)

    def enable_matplotlib(self, gui: str | None = None) -> tuple[None, str]:
        return None, "agg"

    def showtraceback(self, *arguments: object, **options: object) -> None:
        """Nobody reads it, and a deep one is slow to format."""

    def ask_exit(self) -> None:
        """Let ``exit()`` do nothing."""


def main(path: Path) -> None:
    job = json.loads(path.read_text(encoding="utf-8"))
    import scipy.stats  # noqa: F401 (every assignment imports it; its seconds are not the student's)

    shell = Shell.instance(config=Config({"HistoryManager": {"enabled": False}}))
    shell.names, shell.target = job["names"], path.with_name("result.json")
    shell.record = {"answers": {}, "remarks": [], "finished": False, "stopped": False}
    shell.save()
    sys.path.insert(0, os.getcwd())  # as in a notebook, so that a helpers.py beside it is found
    # A job that was started in the background ignores interrupts, and the time limit is one.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    seconds = job["seconds"]
    deadline = time.monotonic() + seconds
    for source in filter(str.strip, job["cells"]):
        allowed = min(GRACE, seconds) if shell.record["stopped"] else deadline - time.monotonic()
        alarm = threading.Timer(max(allowed, 0.1), _thread.interrupt_main)
        alarm.start()
        result = shell.run_cell(source)
        alarm.cancel()
        error = result.error_before_exec or result.error_in_exec
        cell = f"The cell that begins `{source.strip().splitlines()[0][:50]}`"
        if isinstance(error, KeyboardInterrupt):
            shell.record["stopped"] = True
            shell.record["remarks"].append(f"{cell} was still running after {seconds:g} s.")
        elif error is not None:
            shell.record["remarks"].append(f"{cell} raised {type(error).__name__}: {error!s:.200}")
        shell.save()
    shell.record["finished"] = True
    shell.save()
    os._exit(0)  # a thread of the student's must not keep the process alive


if __name__ == "__main__":
    main(Path(sys.argv[1]))
