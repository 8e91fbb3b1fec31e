"""How long each live slider takes to redraw, and how long the book takes to build.

`python benchmarks/book.py [redraws] [builds]` runs either part alone. The builds are of the last
commit and of release 0.2, and each installs its own packages.
"""

import contextlib
import io
import multiprocessing
import os
import re
import statistics
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from unittest import mock

from harness import RELEASE, best_time, unpacked

from relbook.publish import notebooks, site
from relbook.show import sliders

JOBS = ["a fresh clone", "a build after one sentence"]


def cells_to_last_slider(path):
    cells = [cell.source for cell in notebooks.read(path).cells if cell.cell_type == "code"]
    last = max((i for i, source in enumerate(cells) if "slider(" in source), default=-1)
    return cells[: last + 1]


def timed_sliders(path):
    """Run a chapter, and move its sliders through every stop as a reader's mouse would."""
    make, times, names = sliders._widget, [], {}

    def dragged(frame, label, texts, first, width):
        box = make(frame, label, texts, first, width)
        for stop in set(range(len(texts))) - {first}:
            times.append(best_time(partial(setattr, box.children[0], "value", stop), 1)[0])
            assert not box.children[1].value.startswith("<pre>"), box.children[1].value  # an error
        return box

    os.chdir(path.parent)  # as in Jupyter
    with mock.patch.object(sliders, "_widget", dragged), contextlib.redirect_stdout(io.StringIO()):
        for source in cells_to_last_slider(path):
            exec("from IPython.display import display\n" + source, names)
    return times


def timed_build(folder):
    """Return the seconds of wall time and of CPU time that `make.py book` takes in a checkout."""
    start, before = time.perf_counter(), os.times()
    said = subprocess.check_output([sys.executable, "make.py", "book"], cwd=folder, text=True)
    for line in re.findall(r"Running \d+ of the .*", said):
        print(line, "Their stored outputs are out of date, and the time includes them.")
    return time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4])


def timed_clone(commit):
    """Time a fresh clone at `commit`, installation included, and then one more sentence."""
    with unpacked(commit) as folder:
        first = timed_build(folder)
        (path,) = notebooks.select(Path(folder), ["8"])
        notebook = notebooks.read(path)
        notebook.cells[0].source += " One more sentence."
        notebooks.write(notebook, path)
        times = first, timed_build(folder)
        page = Path(folder, f"_build/html/notebooks/{path.stem}.html")
        assert "One more sentence." in page.read_text(encoding="utf-8")
    for job, (wall, cpu) in zip(JOBS, times, strict=True):
        print(f"{commit}, {job}: {wall:.1f} s, {cpu:.1f} s of CPU", flush=True)
    return times


def builds():
    for job, ours, theirs in zip(JOBS, timed_clone("HEAD"), timed_clone(RELEASE), strict=True):
        wall, cpu = ours[0] / theirs[0], ours[1] / theirs[1]
        print(f"{job}, over release 0.2: {wall:.2f}, or {cpu:.2f} in CPU time (target 0.33)")


def redraws():
    lessons = [path for path in notebooks.select(site.original()) if path.stem[0].isdigit()]
    chapters = [path for path in lessons if cells_to_last_slider(path)]
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as kernels:
        for path, times in zip(chapters, kernels.imap(timed_sliders, chapters), strict=True):
            took = f"median {statistics.median(times):.2f} s, slowest {max(times):.2f} s"
            print(f"{path.stem}, a redraw: {took} (target 0.3)", flush=True)


PARTS = {"redraws": redraws, "builds": builds}


def main(*parts):
    if set(parts) - set(PARTS):
        sys.exit(__doc__)
    for part in parts or PARTS:
        PARTS[part]()


if __name__ == "__main__":
    main(*sys.argv[1:])
