"""Time relbook beside a peer in one process, after checking that both give the same answer."""

import io
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from relbook._base import jit

jit.PATIENCE = 0  # time the compiled kernels, as a long session has them

ROOT = Path(__file__).parents[1]
RELEASE = "924296d"  # 0.2, which compiled every kernel and ran every notebook that it rendered


@dataclass(frozen=True)
class Race:
    """The best times, in seconds, of one job done both ways."""

    job: str
    peer: str
    ours: float
    theirs: float
    target: float

    def __str__(self) -> str:
        ratio = self.theirs / self.ours
        verdict = "met" if ratio >= self.target else "MISSED"
        return (
            f"{self.job}: {self.ours:.3g} s, {self.peer} {self.theirs:.3g} s, "
            f"ratio {ratio:,.1f} (target {self.target:g}, {verdict})"
        )


def best_time(job: Callable[[], Any], repeats: int = 5) -> tuple[float, Any]:
    """Return the least wall time of `repeats` calls, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = job()
        times.append(time.perf_counter() - start)
    return min(times), result


def race(
    job: str,
    peer: str,
    ours: Callable[[], Any],
    theirs: Callable[[], Any],
    *,
    target: float,
    rtol: float = 1e-9,
    atol: float = 0.0,
    repeats: int = 5,
) -> Race:
    """Time both calls, with our kernels warm, and fail if their values differ."""
    ours()
    our_time, our_value = best_time(ours, repeats)
    their_time, their_value = best_time(theirs, repeats)
    np.testing.assert_allclose(our_value, their_value, rtol=rtol, atol=atol)
    return Race(job, peer, our_time, their_time, target)


@contextmanager
def unpacked(commit: str) -> Iterator[str]:
    """Give a temporary folder with the project's files as they were at `commit`."""
    archive = subprocess.check_output(["git", "archive", "--format=zip", commit], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
        yield folder


def footprint(setup: str, job: str) -> str:
    """Run `job` after `setup` in a new process; return its time and the process's peak memory.

    Both are Python source, and may use `np` and `rb`.
    """
    script = _FOOTPRINT.format(setup=setup, job=job)
    output = subprocess.run([sys.executable, "-c", script], stdout=subprocess.PIPE, check=True)
    return output.stdout.decode().splitlines()[-1]


_FOOTPRINT = """
import time, numpy as np, relbook as rb
from relbook._base import jit
jit.PATIENCE = 0
{setup}
_start = time.perf_counter()
{job}
_text = f"{{time.perf_counter() - _start:.3g}} s"
try:  # Linux; getrusage would report the parent's peak
    _text += f", {{int(open('/proc/self/status').read().split('VmHWM:')[1].split()[0]) // 1024}} MB"
except OSError:
    pass
print(_text)
"""
