"""Rewritten nests and their reading orders, against enumeration."""

import itertools
import math
import random

import numpy as np
import pytest

import relbook as rb
from relbook.faults import AND, NOT, OR, VOTE, XOR
from relbook.systems import nests
from relbook.systems.factoring import factored
from relbook.systems.ordering import candidates
from relbook.systems.wiring import ALL, ANY, Wiring

N = 6


def random_nest(seed):
    """Return gates that often repeat a part, absorb one another, or are equal."""
    rng = random.Random(seed)
    nest, rules = [], []

    def part(depth):
        if not depth or rng.random() < 0.2:
            return rng.randrange(N + len(nest) * (rng.random() < 0.2))
        nest.append([part(depth - 1) for _ in range(rng.randint(1, 4))])
        rules.append(2 if rng.random() < 0.1 else rng.choice([ALL, ANY]))
        return N + len(nest) - 1

    each = [part(3) for _ in range(3)]
    return [*nest, list(range(N)), [*each, N + len(nest)]], [*rules, ALL, ANY]


def truth_table(nest, rules):
    up = list(np.array(list(itertools.product([0, 1], repeat=N))).T)
    for parts, rule in zip(nest, rules, strict=True):
        needed = {ALL: len(parts), ANY: 1}.get(rule, rule)
        up.append(sum((up[part] for part in parts), np.zeros(2**N, int)) >= needed)
    return up[-1].tolist()


@pytest.mark.parametrize("seed", range(200))
def test_a_factored_nest_is_the_same_function_and_each_order_reads_every_component(seed):
    nest, rules = random_nest(seed)
    expected = truth_table(nest, rules)
    nest, rules = factored(N, nest, rules)
    assert truth_table(nest, rules) == expected
    if seed < 20:
        orders = candidates(Wiring.from_lists(N, nest, rules))
        assert all(sorted(order) == list(range(N)) for order in orders)


@pytest.mark.parametrize("seed", range(60))
def test_a_merged_nest_is_the_same_function_in_any_order(seed):
    nest, rules = random_nest(seed)
    merged = Wiring.from_lists(N, nest, rules).merged()
    assert truth_table(merged.lists(), rules) == truth_table(nest, rules)
    order = np.random.default_rng(seed).permutation(N)
    diagram = merged.diagram(order)
    diagram.advance(10**6)
    states = np.array(list(itertools.product([0, 1], repeat=N)))
    outcomes = diagram.chain(diagram.wanted[0]).read(states[:, order])
    assert outcomes.tolist() == truth_table(nest, rules)


def test_merging_takes_apart_only_a_gate_of_the_same_rule_with_one_user():
    nest = [[0, 1], [1, 2], [3, 4], [7, 5], [6, 7, 8, 9]]
    merged = Wiring.from_lists(N, nest, [ANY, ANY, ALL, ANY, ANY]).merged()
    assert merged.lists() == [[], [1, 2], [3, 4], [], [0, 1, 7, 8, 7, 5]]


def test_a_part_that_every_term_has_is_met_once():
    terms = [[i, 5] for i in range(5)]
    nest, rules = factored(N, [*terms, list(range(N, N + 5))], [ALL] * 5 + [ANY])
    assert (nest, rules) == ([[0, 1, 2, 3, 4], [5, 6]], [ANY, ALL])


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize(("setting", "value"), [("_FEW", 0), ("_QUICK", -(10**6))])
def test_a_tree_solved_as_large_ones_are_works_in_the_same_states(
    seed, setting, value, monkeypatch
):
    monkeypatch.setattr(nests, setting, value)
    rng = random.Random(seed)
    pool = [*range(1, 8), rb.bridge(), rb.consecutive(2, 7)]
    for _ in range(14):
        inputs = rng.sample(pool, 3)
        gate = rng.choice([AND, AND, OR, OR, XOR, lambda *x: VOTE(2, *x), lambda *x: NOT(x[0])])
        pool.append(gate(*inputs))
    tree = OR(AND(*pool[-3:]), AND(pool[-1], pool[-4]), AND(*range(1, 8)))
    states = np.array(list(itertools.product([0, 1], repeat=7)))
    assert (tree.chain.read(states[:, tree.order]) == tree.works(states)).all()


def test_a_tree_written_in_a_hopeless_order_is_solved():
    # As written, all the pumps come before any valve, which takes 2**40 nodes.
    pumps, valves = [f"pump {i}" for i in range(40)], [f"valve {i}" for i in range(40)]
    tree = OR(AND(*pumps, *valves), *map(AND, pumps, valves))
    assert tree.unreliability(q=0.1) == pytest.approx(-math.expm1(40 * math.log1p(-0.01)))
