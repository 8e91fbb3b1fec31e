"""What compiling costs a new process: its time with nothing cached, over that with a warm cache.

    python benchmarks/start.py [LESSON ...]

With no arguments it runs the small jobs and every lesson. Times are CPU times.
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
from pathlib import Path

NOTEBOOKS = Path(__file__).parents[1] / "notebooks"
LINE = "rb.lines.Line([rb.lines.Machine(1, 0.01, 0.1)] * 3, [2, 2])"
JOBS = {
    "system": "s = rb.series(1, rb.parallel(2, 3)); s.reliability(0.9); s.minimal_cut_sets(); "
    "rb.importance.birnbaum(s, 0.9)",
    "network": "rb.bridge().reliability(0.9)",
    "run distribution": "rb.runs.longest(100, 0.5).sf(5)",
    "solved line": f"{LINE}.solve()",
    "simulated line": f"{LINE}.simulate(1000)",
    "long simulation": f"{LINE}.simulate(10**6)",
}
LESSON = """
import nbformat
from IPython.core.interactiveshell import InteractiveShell
shell = InteractiveShell.instance()
for cell in nbformat.read({name!r}, 4).cells:
    if cell.cell_type == "code":
        shell.run_cell(cell.source).raise_error()
"""


def cpu_time(job, cache):
    code = f"import time, relbook as rb\n{job}\nprint('\\n', time.process_time())"
    variables = os.environ | {"NUMBA_CACHE_DIR": cache, "MPLBACKEND": "agg"}
    output = subprocess.check_output([sys.executable, "-c", code], cwd=NOTEBOOKS, env=variables)
    return float(output.split()[-1])


def compare(name, job, turns=1):
    cold = warm = math.inf
    for _ in range(turns):
        with tempfile.TemporaryDirectory() as cache:
            cold = min(cold, cpu_time(job, cache))
            kernels = len(list(Path(cache).rglob("*.nbi")))
            warm = min(warm, cpu_time(job, cache))
    times = f"cold {cold:.2f} s, warm {warm:.2f} s, ratio {cold / warm:.2f}"
    print(f"{name}: {times}, {kernels} kernels compiled", flush=True)


def main(*lessons):
    if not lessons:
        for name, job in JOBS.items():
            compare(name, job, turns=3)
    for path in sorted(NOTEBOOKS.glob("[0-9][0-9]-*.ipynb")):
        if not lessons or int(path.name[:2]) in lessons:
            compare(path.stem, LESSON.format(name=path.name))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lessons", nargs="*", type=int)
    main(*parser.parse_args().lessons)
