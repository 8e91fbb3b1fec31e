"""What one can ask of a system: number types, accuracy, size, and bad input."""

import math
import subprocess
import sys
from fractions import Fraction
from itertools import permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import sympy
from scipy import stats

import relbook as rb


def close(value, rel=1e-12):
    return pytest.approx(value, rel=rel, abs=0)


def test_tiny_risks_and_tiny_reliabilities_keep_their_digits():
    assert rb.consecutive(4, 100, circular=True).unreliability(q=1e-20) == close(1e-78)
    assert rb.k_out_of_n(90, 100, "G").reliability(0.01) == close(stats.binom.sf(89, 100, 0.01))
    assert rb.series(*range(3000)).reliability(0.5) == 0


@pytest.mark.parametrize("n", [10**7, 10**12])
def test_a_very_long_line(n):
    assert rb.consecutive(1, n).unreliability(q=1 / n) == close(-math.expm1(n * math.log1p(-1 / n)))


def test_ten_million_unequal_components():
    q = np.random.default_rng(0).uniform(0, 1e-7, 10**7)
    assert rb.consecutive(1, 10**7).reliability(q=q) == close(np.exp(np.log1p(-q).sum()), 1e-10)


def test_published_values():
    assert rb.window(5, 30, 3650).unreliability(q=0.01) == close(0.006279052149, 1e-9)
    assert rb.window(3, 4, 12, circular=True).polynomial().counts[:7] == (
        1,
        12,
        66,
        184,
        255,
        120,
        6,
    )


def test_deep_nests_need_no_recursion():
    system, expected = rb.series(0), 0.7
    for i in range(1, 2500):
        system = (rb.series if i % 2 else rb.parallel)(system, i)
        expected = 0.7 * expected if i % 2 else 1 - 0.3 * (1 - expected)
    assert system.reliability(0.7) == close(expected)
    assert system.works([1] * 2500)


@pytest.mark.parametrize("seed", range(3))
def test_a_nest_over_a_hundred_labels_half_used_twice(seed):
    rng = np.random.default_rng(seed)
    parts = rng.permutation([*range(100), *range(50)]).tolist()
    while len(parts) > 1:
        parts = [*parts[3:], rb.at_least(int(rng.integers(1, 4)), *parts[:3])]
    states = rng.random((3000, 100)) < rng.random((3000, 1))
    system = parts[0]
    assert (system.chain.read(states[:, system.order]) == system.works(states)).all()


def test_labels_shared_between_distant_gates():
    pairs = rb.series(*(rb.parallel(i, i + 50) for i in range(50)))
    system = rb.parallel(rb.series(*range(50)), rb.at_least(50, *range(50, 100)), pairs)
    assert system.reliability(0.9) == close(0.99**50)


def test_a_grid_given_in_shuffled_order():
    edges = list(nx.grid_2d_graph(7, 7).edges)
    shuffled = [edges[i] for i in np.random.default_rng(0).permutation(len(edges))]
    expected = rb.network(edges, (0, 0), (6, 6)).reliability(0.8)
    assert rb.network(shuffled, (6, 6), (0, 0)).reliability(0.8) == close(expected)


def test_a_large_tree():
    tree = nx.balanced_tree(2, 9)
    expected = 0.9 ** nx.shortest_path_length(tree, 600, 1000)
    assert rb.network(tree, 600, 1000).reliability(0.9) == close(expected)


def test_every_form_of_p():
    system = rb.series("pump", rb.parallel("a", "b"))
    named = {"b": 0.5, "pump": 0.9, "a": 0.8}
    assert system.components == ("pump", "a", "b")
    for p in (named, pd.Series(named), [0.9, 0.8, 0.5], pd.Series([0.9, 0.8, 0.5])):
        assert system.reliability(p) == close(0.81)
    grid = np.linspace(0, 1, 7)
    np.testing.assert_allclose(system.reliability(grid[:, None]), 2 * grid**2 - grid**3)
    assert system.reliability(np.full((4, 2, 3), 0.5)).shape == (4, 2)
    assert system.reliability(np.empty((0, 1))).shape == (0,)
    assert system.reliability([1, Fraction(1, 2), 0]) == Fraction(1, 2)
    assert type(system.reliability(Fraction(1))) is Fraction
    assert type(system.reliability(1)) is float
    q = sympy.Symbol("q")
    assert rb.consecutive(2, 3).unreliability(q=q) == 2 * q**2 - q**3
    assert sympy.sympify(system.polynomial()) == system.reliability(sympy.Symbol("p"))
    np.testing.assert_allclose(system.polynomial()(grid), 2 * grid**2 - grid**3)


def test_signature_counts_the_orders_of_failure():
    system = rb.consecutive(2, 5)
    fatal = [
        next(j for j in range(5) if not system.works([rank > j for rank in order]))
        for order in permutations(range(5))
    ]
    assert system.signature() == tuple(Fraction(fatal.count(j), 120) for j in range(5))


def test_minimal_sets_of_a_long_line():
    assert rb.consecutive(3, 500).minimal_cut_sets() == [{i, i + 1, i + 2} for i in range(1, 499)]


def test_import_is_light():
    code = "import sys, relbook; print({'matplotlib', 'pandas', 'sympy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


pumps = rb.consecutive(2, 3)
parity = rb.from_function(lambda x: sum(x) % 2, 3)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: pumps.reliability(q=[0.1, 5, 0.1]), ValueError, r"q\[1\].*got 5; write 5% as"),
        (lambda: pumps.reliability(np.nan), ValueError, "p must be in.*nan"),
        (lambda: pumps.reliability(Fraction(3, 2)), ValueError, "got 3/2"),
        (lambda: pumps.reliability(sympy.Integer(2)), ValueError, "got 2"),
        (lambda: pumps.reliability([0.9, 0.9]), ValueError, "3 components, got 2"),
        (lambda: pumps.reliability({1: 1, 2: 1, 4: 1}), ValueError, "unknown label 4"),
        (lambda: pumps.reliability({1: 1, 2: 1}), ValueError, "no value for component 3"),
        (lambda: pumps.reliability(0.9, q=0.1), TypeError, "both"),
        (lambda: pumps.reliability(), TypeError, "neither"),
        (lambda: pumps.reliability("0.9"), TypeError, "probability"),
        (lambda: pumps.reliability([0.9, None, 0.9]), TypeError, "None"),
        (lambda: pumps.works([1, 0.5, 1]), ValueError, "got 0.5"),
        (lambda: pumps.works([1, 1]), ValueError, "3 components"),
        (lambda: pumps.relabel("aab"), ValueError, "differ"),
        (lambda: pumps.relabel(5), TypeError, "labels must be a list"),
        (lambda: pumps.relabel([[1], 2, 3]), TypeError, r"labels\[0\] must be hashable"),
        (lambda: rb.network([([1], 2)], 1, 2), TypeError, r"edges\[0\]\[0\] must be hashable"),
        (lambda: rb.from_rule([], max, bool, 3), TypeError, "start must be hashable"),
        (lambda: setattr(rb.limits, "sets", "many"), TypeError, "limits.sets must be a whole"),
        (lambda: setattr(rb.limits, "state", 5), ValueError, "limit must be one of"),
        (lambda: rb.consecutive(2, 10**30), rb.TooLarge, "n must be at most"),
        (lambda: rb.combined(5000, 5000, 10**5).chain, rb.TooLarge, "monte_carlo"),
        (lambda: rb.network(nx.grid_2d_graph(30, 30), (0, 0), (29, 29)).chain, rb.TooLarge, "wide"),
        (lambda: rb.consecutive(0, 3), ValueError, "k must be at least 1, got 0"),
        (lambda: rb.consecutive(2.5, 3), ValueError, "k must be a whole number, got 2.5"),
        (lambda: rb.consecutive(2, 3, circular="no"), TypeError, "circular"),
        (lambda: rb.k_out_of_n(2, 3, "H"), ValueError, "kind"),
        (lambda: rb.window(5, 4, 9), ValueError, "k must be at most r"),
        (lambda: rb.weighted(2, [1, -1]), ValueError, r"weights\[1\]"),
        (lambda: rb.series([1, 2]), TypeError, r"put \*"),
        (lambda: rb.series(0.9, 0.8), TypeError, "label"),
        (lambda: rb.series(), ValueError, "at least one"),
        (lambda: rb.from_cut_sets([1, 2]), TypeError, r"sets\[0\]"),
        (lambda: rb.from_function(sum, 2), ValueError, "phi must return"),
        (lambda: rb.network([(1, 2)], 1, 3), ValueError, "target must be a node"),
        (lambda: rb.network([(1, 2, 0.9)], 1, 2), ValueError, "pair"),
        (parity.minimal_cut_sets, ValueError, "minimal_cut_sets.. needs a monotone"),
        (rb.series(parity, 4).signature, ValueError, "signature.. needs a monotone"),
        (rb.consecutive(4, 3).signature, ValueError, "never fails"),
        (lambda: rb.window(40, 80, 500).reliability(0.9), rb.TooLarge, "rb.bounds"),
        (lambda: rb.window(15, 60, 100).reliability(0.9), rb.TooLarge, "rb.bounds"),
        (lambda: rb.k_out_of_n(10**8, 10**9, "G").reliability(0.5), rb.TooLarge, "stats.binom"),
        (lambda: rb.k_out_of_n(10**8, 10**9, "G").chain, rb.TooLarge, "stats.binom"),
        (lambda: rb.from_function(all, 60), rb.TooLarge, "from_rule"),
        (rb.k_out_of_n(50, 100, "F").minimal_cut_sets, rb.TooLarge, "rb.limits.sets"),
        (lambda: rb.network(nx.complete_graph(70), 0, 1).chain, rb.TooLarge, "monte_carlo"),
    ],
)
def test_bad_input(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_limits_can_be_moved_and_come_back():
    with rb.limits.set(states=50), pytest.raises(rb.TooLarge, match="limit is 50"):
        rb.from_rule((), lambda seen, x: (*seen, x), any, 8)
    assert rb.from_rule((), lambda seen, x: (*seen, x), any, 8).reliability(0.5) == 255 / 256


def test_a_diagram_built_in_tiny_pieces_is_the_same(monkeypatch):
    monkeypatch.setattr(rb.chain.diagram, "_PIECE", 3)
    cuts = [{i, i + 1, i + 2} for i in range(1, 39)]
    p = Fraction(7, 10)
    assert rb.from_cut_sets(cuts).reliability(p) == rb.consecutive(3, 40).reliability(p)


def test_importance_warns_if_the_limits_keep_it_from_saving_its_digits():
    line = rb.series(1, rb.parallel(2, 3, 4))
    q = [0.5, 1e-9, 1e-9, 1e-9]
    assert rb.importance.birnbaum(line, q=q)[1] == pytest.approx(0.5e-18, rel=1e-12, abs=0)
    with rb.limits.set(states=1), pytest.warns(RuntimeWarning, match="lost five digits"):
        rb.importance.birnbaum(line, q=q)
