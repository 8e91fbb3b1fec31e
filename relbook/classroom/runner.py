"""Run one notebook in a process of its own, which is stopped if it runs away.

The limits keep an honest mistake from holding up the class. They are not a sandbox.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NotRequired, TypedDict

import psutil

from relbook.publish.wheel import KEEP_INSTALLED

if TYPE_CHECKING:
    from relbook.course.values import Json

MEMORY = 3 * 2**30
START_SECONDS = 300  # for Python to start and import, before the notebook's own time begins
LAST_SECONDS = 60  # after that time, for the cells that follow the one that was interrupted
ENVIRONMENT = {"MPLBACKEND": "agg", "PYTHONUTF8": "1", "OMP_NUM_THREADS": "1"}
SIGKILL = 9  # what a machine sends when it is short of memory; Windows has no name for it
KILLED = "The machine stopped Python, perhaps for lack of memory; grade again with fewer --jobs."


class Run(TypedDict):
    """What a notebook gave when it was run."""

    answers: "dict[str, Json]"  # the last value of each variable that was asked for
    remarks: list[str]  # on what went wrong
    stopped: bool  # whether a limit or a crash cut the work short
    finished: NotRequired[bool]  # whether the worker reached the last cell; only `run` sees it
    seconds: NotRequired[float]  # the time that was allowed, in a run that is kept


def run(
    code: list[str],
    names: list[str],
    seconds: float,
    beside: Mapping[tuple[str, ...], Path],
    cancelled: threading.Event,
) -> Run:
    """Run the cells `code` in a folder that holds copies of the files `beside`.

    The answers are the variables in `names`.
    """
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        home, result, log = folder / "work", folder / "result.json", folder / "log"
        home.mkdir()
        for parts, path in beside.items():
            with suppress(OSError, ValueError):  # a name that this system does not allow
                if (copy := home.joinpath(*parts).resolve()).is_relative_to(home.resolve()):
                    copy.parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(path, copy)
        job = {"cells": code, "names": names, "seconds": seconds}
        (folder / "job.json").write_text(json.dumps(job), encoding="utf-8")
        with log.open("wb") as errors:
            # With -P a student's random.py does not stand in for Python's while the worker starts.
            worker = psutil.Popen(
                [sys.executable, "-P", "-m", "relbook.classroom.worker", folder / "job.json"],
                cwd=home,
                env=os.environ | ENVIRONMENT | {"IPYTHONDIR": str(folder), KEEP_INSTALLED: "1"},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=errors,
            )
            limit = _watch(worker, seconds, result, cancelled)
        try:
            record = json.loads(result.read_text(encoding="utf-8"))
        except (OSError, ValueError):
            said = log.read_bytes()[-300:].decode(errors="replace").strip()
            return {"answers": {}, "remarks": [limit or f"Python failed: {said}"], "stopped": True}
    if not record.pop("finished"):
        record["stopped"] = True
        record["remarks"].insert(0, limit or "Python stopped before the notebook's end.")
    return record


def _watch(worker: psutil.Popen, seconds: float, result: Path, cancelled: threading.Event) -> str:
    """Wait for `worker`, and leave none of its descendants running. Name a limit that it passed."""
    family, started, deadline = {worker}, False, time.monotonic() + START_SECONDS
    try:
        while worker.poll() is None and not cancelled.wait(0.1):
            if not started and result.exists():
                started, deadline = (
                    True,
                    time.monotonic() + seconds + min(LAST_SECONDS, 2 * seconds),
                )
            if time.monotonic() > deadline:
                return f"It was still running after {seconds:g} s; look for a loop."
            with suppress(psutil.Error):
                children = worker.children(recursive=True)
                family.update(children)
                if sum(process.memory_info().rss for process in [worker, *children]) > MEMORY:
                    return f"It took more than {MEMORY / 2**30:g} GB of memory."
        return KILLED if worker.poll() == -SIGKILL else ""
    finally:
        for process in family:
            with suppress(psutil.Error):
                process.kill()
        worker.wait()
