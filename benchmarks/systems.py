"""Systems beside their peers. Every time includes building the system. Components differ."""

import sys

import numpy as np
import relibmss
from harness import footprint, race
from scipy.stats import poisson_binom

import relbook as rb


def probabilities(n, low=0.01, high=0.2):
    return np.random.default_rng(0).uniform(low, high, n)


def fault_tree(k, r, n, circular=False):
    """Return relibmss's diagram for k failures within r, built in the quickest way that we found.

    That is its `BDD` interface, with the variables in line order and each window reversed.
    """
    bdd = relibmss.BDD()
    events = [bdd.defvar(f"x{i}") for i in range(n)]
    around = events + events[: r - 1] if circular else events
    windows = [around[i : i + r][::-1] for i in range(len(around) - r + 1)]
    return bdd.Or([bdd.And(window) if k == r else bdd.kofn(k, window) for window in windows])


def named(q):
    return {f"x{i}": value for i, value in enumerate(q.tolist())}


def linear(n=10_000):
    q = probabilities(n)
    by_name = named(q)
    return race(
        "consecutive-5-out-of-10,000, linear, R",
        "relibmss",
        lambda: rb.consecutive(5, n).reliability(q=q),
        lambda: 1 - fault_tree(5, 5, n).prob(by_name),
        target=200,
        repeats=15,
    )


def circular_birnbaum(n=10_000):
    q = probabilities(n)
    by_name = named(q)

    def theirs():
        values = fault_tree(5, 5, n, circular=True).bmeas(by_name)
        return [values[name] for name in by_name]

    return race(
        "consecutive-5-out-of-10,000, circular, all Birnbaum values",
        "relibmss",
        lambda: rb.importance.birnbaum(rb.consecutive(5, n, circular=True), q=q),
        theirs,
        target=200,
        repeats=15,
        rtol=1e-7,
    )


def window(n=200):
    q = probabilities(n)
    by_name = named(q)
    return race(
        "3-within-8, n = 200",
        "relibmss",
        lambda: rb.window(3, 8, n).reliability(q=q),
        lambda: 1 - fault_tree(3, 8, n).prob(by_name),
        target=25,
        repeats=100,
    )


def voting(n=1000):
    p = probabilities(n, 0.3, 0.7)
    return race(
        "500-out-of-1000",
        "scipy.stats.poisson_binom",
        lambda: rb.k_out_of_n(500, n, "G").reliability(p),
        lambda: poisson_binom.sf(499, p),
        target=4,
        repeats=50,
    )


def main():
    sys.setrecursionlimit(100_000)  # for the peers
    for job in (linear, circular_birnbaum, window, voting):
        print(job(), flush=True)


def sizes():
    unequal = "q = np.random.default_rng(0).uniform(0.001, 0.01, {n})"
    jobs = {
        "linear consecutive-5": (10**6, "rb.consecutive(5, {n}).reliability(q=q)"),
        "circular, all Birnbaum values": (
            10**5,
            "rb.importance.birnbaum(rb.consecutive(5, {n}, circular=True), q=10 * q)",
        ),
        "5-within-30": (365, "rb.window(5, 30, {n}).reliability(q=q)"),
        "nest of gates": (
            10**3,
            "rb.series(*(rb.at_least(2, i, i + 1, i + 2) for i in range({n} - 2)))"
            ".reliability(q=q)",
        ),
        "network, a grid 6 wide": (
            100,
            "rb.network(nx.grid_2d_graph(6, {n}), (0, 0), (5, {n} - 1)).reliability(0.9)",
        ),
    }
    for name, (usual, job) in jobs.items():
        for n in (usual, 10 * usual):
            setup = f"import networkx as nx; {unequal.format(n=40)}; {job.format(n=40)}"
            cost = footprint(f"{setup}; {unequal.format(n=n)}", job.format(n=n))
            print(f"{name}, n = {n:,}: {cost}", flush=True)


if __name__ == "__main__":
    main()
    sizes()
