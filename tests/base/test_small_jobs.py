"""A kernel runs as Python while its work is small, and gives the same digits either way."""

import io
import itertools
import math
import os
import subprocess
import sys
from collections import defaultdict
from types import SimpleNamespace

import numpy as np
import pytest

import relbook as rb
from relbook._base import jit
from relbook.lines import CycleMachine, Line, Machine, Station
from relbook.lines.decomposition import decompose

LINE = Line([Machine(1, 0.1, 0.5), Machine(1.2), Machine(1.1, 0.01, 0.05)], [1, 2])
CYCLES = Line([CycleMachine(1, 0.1, 0.5), CycleMachine(1, 0.05, 0.5)], [2])
STATIONS = Line([Station(Machine(0.5, 0.05, 0.5), 2), Machine(1.1, 0.1, 0.5)], [2])
LADDER = [((i, j), (i + 1, j)) for i in range(3) for j in range(4)]
GRID = LADDER + [(u[::-1], v[::-1]) for u, v in LADDER]
SMALL = """
import sys, relbook as rb
system = rb.series(1, rb.parallel(2, 3))
system.reliability(0.9), system.minimal_cut_sets(), rb.importance.birnbaum(system, 0.9)
rb.bridge().reliability(0.9), rb.runs.longest(100, 0.5).sf(5)
line = rb.lines.Line([rb.lines.Machine(1, 0.01, 0.1)] * 3, [2, 2])
line.solve(), line.simulate(200, rng=1)
print("numba" in sys.modules)
"""


def nest():
    return rb.series(rb.bridge(), rb.at_least(2, 5, "a", rb.parallel("a", "b")))


def shared_tree():
    """Return a tree from a plain file, with events enough for an order to be chosen."""
    events = "".join(
        f'<define-basic-event name="e{i}"><float value="0.{i}"/></define-basic-event>'
        for i in range(1, 31)
    )
    pairs = "".join(
        f'<define-gate name="g{i}"><and><basic-event name="e{i}"/>'
        f'<basic-event name="e{7 * i % 30 + 1}"/></and></define-gate>'
        for i in range(1, 31)
    )
    inputs = "".join(f'<gate name="g{i}"/>' for i in range(1, 31))
    top = f'<define-gate name="top"><or>{inputs}</or></define-gate>'
    text = f"<opsa-mef><define-fault-tree>{top}{pairs}{events}</define-fault-tree></opsa-mef>"
    tree, q = rb.read.fault_tree(io.StringIO(text))
    return [tree.unreliability(q=q), *tree.order]


def mesh(**options):
    system = rb.network(GRID, (0, 0), (3, 3), **options)
    return [system.reliability(0.9), *system.order]


def measures(result):
    return [result.throughput, result.wip, *result.blocked, *result.starved, *result.down]


QUESTIONS = {
    "nest": lambda: [nest().reliability(0.9), len(nest().minimal_cut_sets())],
    "tree": shared_tree,
    "importance": lambda: rb.importance.table(nest(), 0.9).to_numpy(),
    "states": lambda: rb.bridge().chain.read(list(itertools.product([0, 1], repeat=5))),
    "network": mesh,
    "directed network": lambda: mesh(directed=True),
    "bounds": lambda: rb.bounds.binomial_moments(rb.window(2, 3, 12), 0.9, order=4),
    "arrangement": lambda: (
        rb.design.best_arrangement(rb.window(2, 3, 6), np.linspace(0.5, 0.9, 6)).reliability
    ),
    "longest run": lambda: rb.runs.longest(20, np.linspace(0.2, 0.7, 20)).mean(),
    "runs": lambda: [rb.runs.count(2, 10, 0.3).pmf(2), rb.runs.count(2, 10, 0.3).var()],
    "wait": lambda: rb.runs.waiting_time(3, 0.3).mean(),
    "direct": lambda: measures(LINE.solve(method="direct")),
    "iterative": lambda: measures(LINE.solve(method="iterative")),
    "decomposition": lambda: measures(decompose(LINE)),
    "recursion": lambda: measures(LINE.simulate(300, rng=1)),
    "skipping": lambda: measures(CYCLES.simulate(300, rng=1, method="skipping")),
    "stations": lambda: measures(STATIONS.simulate(300, rng=1)),
}


@pytest.fixture
def afresh(monkeypatch):
    """Return a function that starts as a new process does, and lists what compiles from then."""
    call, compiled = jit.Kernel.__call__, set()
    accounts = defaultdict(lambda: defaultdict(float))

    def watched(kernel, *arguments, **keywords):
        monkeypatch.setattr(kernel, "_seconds", accounts[kernel])
        result = call(kernel, *arguments, **keywords)
        if math.inf in accounts[kernel].values():
            compiled.add(kernel.__name__)
        return result

    def start(patience=jit.PATIENCE):
        monkeypatch.setattr(jit, "PATIENCE", patience)
        monkeypatch.setattr(jit.Kernel, "_grace_left", jit.GRACE)
        accounts.clear()
        compiled.clear()
        return compiled

    monkeypatch.setattr(jit.Kernel, "__call__", watched)
    return start


@pytest.mark.filterwarnings("ignore::UserWarning")  # the simulations are short
@pytest.mark.parametrize("name", QUESTIONS)
def test_python_and_machine_code_give_the_same_digits(name, afresh):
    compiled = afresh(patience=math.inf)
    as_python = QUESTIONS[name]()
    assert not compiled
    afresh(patience=0)
    as_machine_code = QUESTIONS[name]()
    assert compiled
    np.testing.assert_array_equal(as_python, as_machine_code)
    assert repr(as_python) == repr(as_machine_code)  # the types too


def test_small_jobs_do_not_import_numba(root):
    environment = os.environ | {"PYTHONPATH": str(root)}
    assert (
        subprocess.check_output([sys.executable, "-c", SMALL], env=environment).strip() == b"False"
    )


@pytest.mark.parametrize(
    ("name", "job"),
    [  # each passes small arrays
        ("forward", lambda: rb.consecutive(2, 1000).reliability(np.full((500, 1), 0.9))),
        ("streaks", lambda: rb.runs.longest(10**5, np.linspace(0.4, 0.6, 10**5)).cdf(40)),
        ("moments", lambda: rb.runs.count(3, 10**5, 0.5).var()),
        ("_sweep", lambda: decompose(Line([Machine(1, 0.01, 0.1)] * 3, [5000, 5000]))),
        ("_skip", lambda: CYCLES.simulate(10**6, rng=1, warmup=0, method="skipping")),
    ],
)
def test_a_large_call_is_compiled(name, job, afresh):
    compiled = afresh()
    job()
    assert name in compiled


def test_small_calls_add_up_and_a_large_one_does_not_wait(afresh, monkeypatch):
    @jit.kernel(work=lambda steps: steps)
    def double(x, steps=1):
        return 2 * x

    ticks = itertools.count()  # each call seems to take 0.125 s
    monkeypatch.setattr(jit, "time", SimpleNamespace(thread_time=lambda: next(ticks) / 8))
    compiled = afresh()
    for _ in range(math.ceil(8 * jit.GRACE)):
        assert double(21) == 42
    assert not compiled
    assert (double(21), compiled) == (42, {"double"})

    afresh()
    assert (double(21, steps=10**6), compiled) == (42, {"double"})


def test_the_compiler_can_be_switched_off(root):
    code = "from relbook._base import jit; jit.PATIENCE = 0" + SMALL + "print(line.solve().wip)"
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": str(root)}
    output = subprocess.check_output([sys.executable, "-c", code], env=environment)
    assert float(output.split()[-1]) == Line([Machine(1, 0.01, 0.1)] * 3, [2, 2]).solve().wip
