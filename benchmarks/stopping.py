"""How soon a job that cannot fit is refused, and how soon a long one answers Ctrl-C.

Each job runs in a new process, which is capped at 4 GB. Linux only.
"""

import sys

from harness import footprint

SETUP = """
import resource, signal, networkx as nx
resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9,) * 2)
signal.signal(signal.SIGALRM, signal.default_int_handler)
def line(k, places): return rb.lines.Line([rb.lines.Machine(1, 0.01, 0.1)] * k, [places] * (k - 1))
def mesh(a, b): return rb.network(nx.grid_2d_graph(a, b), (0, 0), (a - 1, b - 1))
q = np.random.default_rng(0).uniform(0.001, 0.01, 10**6)
"""
REFUSED = {
    "40 within 80": "rb.window(40, 80, 1000).reliability(0.9)",
    "from_function on 60 components": "rb.from_function(all, 60)",
    "the cuts of 50-out-of-100": "rb.k_out_of_n(50, 100, 'F').minimal_cut_sets()",
    "20 machines with buffers of 10": "line(20, 10).solve()",
    "a 30x30 grid network": "mesh(30, 30).reliability(0.9)",
}
LONG = {
    "a sweep": "rb.window(5, 30, 10**6).reliability(q=q)",
    "importance": "rb.importance.birnbaum(rb.window(4, 30, 10**6), q=q)",
    "a network": "rb.limits.cells = 2**30; mesh(11, 200).reliability(0.9)",
    "a run count": "rb.runs.count(3, 10**6, 0.5 + q).pmf(np.arange(10**6))",
    "Monte Carlo": "rb.bounds.monte_carlo(rb.window(15, 60, 1000), 0.9, samples=10**8)",
    "a solved line": "line(5, 20).solve(progress=False)",
    "a simulated line": "line(10, 10).simulate(10**10, progress=False)",
}
AFTER = 4  # seconds before the interrupt


def expect(job, error):
    return f"try:\n    {job}\n    raise SystemExit('it ran to its end')\nexcept {error}:\n    pass"


def main():
    if sys.platform != "linux":
        print("skipped: needs Linux")
        return
    for name, job in REFUSED.items():
        print(f"refusing {name}: {footprint(SETUP, expect(job, 'rb.TooLarge'))}", flush=True)
    for name, job in LONG.items():
        timed = f"signal.alarm({AFTER}); _start += {AFTER}\n{expect(job, 'KeyboardInterrupt')}"
        print(f"interrupting {name}: {footprint(SETUP, timed)}", flush=True)


if __name__ == "__main__":
    main()
