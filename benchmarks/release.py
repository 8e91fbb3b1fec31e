"""Warm jobs beside release 0.2: our time over its time, so that a slowing shows as more than 1.

Each version runs in a process of its own, with this environment's libraries. They take many short
turns, and the ratio is the median over the turns, since the machine's own speed drifts.
"""

import statistics
import subprocess
import sys
import time

from harness import RELEASE, ROOT, unpacked

LEAST_TURNS, SECONDS = 9, 6  # for each job

WORKER = """
import sys, time, warnings
import networkx as nx, numpy as np, relbook as rb
from relbook._base import jit
from relbook.lines import CycleMachine, Line, Machine
from relbook.lines.decomposition import decompose
jit.PATIENCE = 0
warnings.simplefilter("ignore")
q = np.random.default_rng(0).uniform(0.01, 0.2, 10**6)
p = np.random.default_rng(0).uniform(0.3, 0.7, 10**6)
grid, strip = (list(nx.grid_2d_graph(*size).edges) for size in [(8, 8), (6, 100)])
def line(k, places, machine=Machine(1, 0.01, 0.1)):
    return Line([machine] * k, [places] * (k - 1))
cycle = CycleMachine(10, 0.01, 0.01)
for source in sys.stdin:
    job, times = compile(source, "job", "eval"), []
    while sum(times) < 0.02:
        start = time.process_time()
        value = eval(job)
        times.append(time.process_time() - start)
    print(min(times), float(np.sum(value)), flush=True)
"""
JOBS = {
    "linear consecutive-5": "rb.consecutive(5, 10**4).reliability(q=q[:10**4])",
    "circular, Birnbaum": "rb.importance.birnbaum(rb.consecutive(5, 10**4, circular=True), "
    "q=q[:10**4])",
    "3-within-8": "rb.window(3, 8, 200).reliability(q=q[:200])",
    "5-within-30": "rb.window(5, 30, 365).reliability(q=q[:365])",
    "500-out-of-1000": "rb.k_out_of_n(500, 1000, 'G').reliability(p[:1000])",
    "a nest of gates": "rb.series(*(rb.at_least(2, i, i + 1, i + 2) for i in range(998)))"
    ".reliability(q=q[:1000] / 10)",
    "8 x 8 grid": "rb.network(grid, (0, 0), (7, 7)).reliability(0.9)",
    "6 x 100 grid": "rb.network(strip, (0, 0), (5, 99)).reliability(0.9)",
    "a count on a line": "rb.runs.count(5, 10**4, p[:10**4]).pmf(np.arange(200))",
    "a count on a circle": "rb.runs.count(5, 10**4, p[:10**4], circular=True).pmf(np.arange(200))",
    "the longest run": "rb.runs.longest(10**6, p).sf(24)",
    "two machines, solved": "line(2, 25_000).solve(progress=False).throughput",
    "five machines, solved": "line(5, 10).solve(progress=False).throughput",
    "decomposition": "decompose(line(20, 20)).throughput",
    "recursion": "line(10, 10).simulate(500_000, rng=1, progress=False).throughput",
    "skipping": "line(6, 10, cycle).simulate(10**7, rng=1, progress=False).throughput",
}


def worker(folder):
    """Start a process that imports the package from `folder`."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-c", WORKER], cwd=folder, text=True, **pipes)


def ask(process, job):
    """Return the job's least time in one turn, and the sum of its values."""
    print(job, file=process.stdin, flush=True)
    return [float(word) for word in process.stdout.readline().split()]


def compare(name, job, ours, theirs):
    our_value, their_value = ask(ours, job)[1], ask(theirs, job)[1]  # this compiles, too
    assert abs(our_value - their_value) <= 1e-8 * their_value, (name, our_value, their_value)
    turns, start = [], time.monotonic()
    while len(turns) < LEAST_TURNS or time.monotonic() - start < SECONDS:
        turns.append((ask(ours, job)[0], ask(theirs, job)[0]))
    low, median, high = statistics.quantiles([a / b for a, b in turns])
    ratio = f"{median:.2f} of release 0.2's time (quartiles {low:.2f} and {high:.2f})"
    print(f"{name}: {min(turns)[0]:.3g} s, {ratio}", flush=True)


def main(*names):
    with unpacked(RELEASE) as folder, worker(ROOT) as ours, worker(folder) as theirs:
        for name in names or JOBS:
            compare(name, JOBS[name], ours, theirs)


if __name__ == "__main__":
    main(*sys.argv[1:])
