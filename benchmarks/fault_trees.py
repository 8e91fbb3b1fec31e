"""Fault trees beside relibmss, from the file to the top probability.

    python benchmarks/fault_trees.py FOLDER [--importance]

FOLDER holds trees in Open-PSA XML, such as the Aralia set, which is not part of this project.
relibmss does not choose an order, so it is given two, and the better time counts. Each of its
attempts runs in a process of its own, which is stopped if it takes too long.
"""

import argparse
import multiprocessing
import statistics
import time
import warnings
from functools import cache, partial
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import relibmss

import relbook as rb
from relbook._base import jit

PATIENCE = 30  # seconds for one attempt by the peer
TURNS = 10  # for each side on a quick tree, and two on a slow one: the machine's own speed drifts


def ours(path):
    tree, q = rb.read.fault_tree(path)
    return tree.unreliability(q=q)


def theirs(path, heaviest_first):
    """Build with `BDD()`, its faster interface, and the events in depth-first order."""
    root = ElementTree.parse(path).getroot()
    gates = {gate.get("name"): gate[-1] for gate in root.iter("define-gate")}
    q = {e.get("name"): float(e[-1].get("value")) for e in root.iter("define-basic-event")}
    (top,) = gates.keys() - {gate.get("name") for gate in root.iter("gate")}

    def opened(element):
        while element.tag == "gate":
            element = gates[element.get("name")]
        return element

    @cache
    def weight(formula):
        return sum(weight(opened(part)) for part in formula) or 1

    order = {}

    @cache
    def visit(formula):
        if formula.tag == "basic-event":
            order[formula.get("name")] = None
        parts = map(opened, formula)
        for part in sorted(parts, key=weight, reverse=True) if heaviest_first else parts:
            visit(part)

    visit(opened(gates[top]))
    bdd = relibmss.BDD()
    events = {name: bdd.defvar(name) for name in reversed(order)}  # the last is at the root

    @cache
    def node(formula):
        parts = [
            events[part.get("name")] if part.tag == "basic-event" else node(part)
            for part in map(opened, formula)
        ]
        if formula.tag == "atleast":
            return bdd.kofn(int(formula.get("min")), parts)
        if formula.tag == "not":
            return bdd.Not(*parts)
        if formula.tag == "xor":
            return parts[0] ^ parts[1]
        return {"and": bdd.And, "or": bdd.Or}[formula.tag](parts)

    return node(opened(gates[top])).prob(q)


def timed(job):
    """Return the least CPU time of as many runs as fit in 0.1 s, and the result."""
    times = []
    while sum(times) < 0.1:
        start = time.process_time()
        result = job()
        times.append(time.process_time() - start)
    return min(times), result


def peer(path):
    """Return the peer's better time and its result, or None if it finishes in neither order."""
    found = []
    for heaviest_first in (False, True):
        with multiprocessing.Pool(1) as pool:
            attempt = pool.apply_async(timed, [partial(theirs, path, heaviest_first)])
            try:
                found.append(attempt.get(PATIENCE))
            except multiprocessing.TimeoutError:
                continue
    return min(found, default=None)


def importance(path):
    tree, q = rb.read.fault_tree(path)
    tree.unreliability(q=q)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        seconds, table = timed(lambda: rb.importance.table(tree, q=q))
    exact = table["fussell_vesely"].notna().all()
    return f"; table {seconds:.3g} s, {'with' if exact else 'without'} Fussell-Vesely"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--importance", action="store_true", help="time importance.table too")
    options = parser.parse_args()
    paths = sorted(options.folder.glob("*.xml"), key=lambda path: path.stat().st_size)
    if not paths:
        parser.error(f"{options.folder} holds no .xml file")
    jit.PATIENCE = 0  # time the compiled kernels, as a long session has them
    importance(paths[0])  # load the kernels
    both = []
    for path in paths:
        try:
            our_time, unreliability = timed(partial(ours, path))
        except rb.TooLarge:
            print(f"{path.stem}: too large", flush=True)
            continue
        if found := peer(path):
            np.testing.assert_allclose(unreliability, found[1], rtol=1e-9)
            for _ in range(TURNS - 1 if found[0] < 0.1 else 1):
                our_time = min(our_time, timed(partial(ours, path))[0])
                found = min(found, peer(path) or found)
            both.append((our_time, found[0]))
        line = f"{path.stem}: F = {unreliability:.6g}, {our_time:.3g} s, relibmss "
        line += f"{found[0]:.3g} s" if found else f"over {PATIENCE} s"
        print(line + (importance(path) if options.importance else ""), flush=True)
    our_total, their_total = np.sum(both, axis=0)
    print(f"{len(both)} trees that both solve: {our_total:.3g} s, relibmss {their_total:.3g} s")
    print(f"ratio in total {their_total / our_total:.1f} (target 3)")
    print(f"ratio on the median tree {statistics.median(b / a for a, b in both):.2f} (target 1.5)")


if __name__ == "__main__":
    main()
