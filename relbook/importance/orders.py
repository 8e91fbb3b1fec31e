"""Orders that rank two components from the structure alone, with no probabilities given.

Each order collects evidence: +1 if something speaks for i over j, and -1 if something speaks for
j. One sign gives "greater" or "less", none "equivalent", and both "not comparable".
"""

import math
from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from relbook._base.capacity import limits
from relbook._base.checks import hashable, one_of
from relbook._base.signs import signs, signs_below_one
from relbook.chain import Circuit
from relbook.importance.counts import state_counts
from relbook.systems import System
from relbook.systems.system import require_system

if TYPE_CHECKING:
    import pandas as pd

Key = TypeVar("Key", int, tuple)  # what an order compares

ORDERS = (
    "relative-criticality",
    "H",
    "link",
    "half-line",
    "combinatorial",
    "cut",
    "first-term",
    "pathset-cutset",
)

# Indexed by whether there is evidence for j, and then by whether there is for i.
_VERDICTS = np.array([["equivalent", "greater"], ["less", "not comparable"]], dtype=object)


def compare(system: System, i: Hashable, j: Hashable, order: str = "link") -> str:
    """Return whether component i is "greater", "less", "equivalent" or "not comparable" to j.

    Parameters
    ----------
    system
        A monotone system.
    i, j
        The labels of two components.
    order
        One of `ORDERS`. With c_i(d) as in `cut_counts`, i ranks at or above j in the order

        ``"relative-criticality"``
            if, whatever the others do, the system is no worse off with i working and j failed
            than the other way round (Boland, Proschan and Tong 1989);
        ``"H"``
            if c_i(d) >= c_j(d) for every size d;
        ``"link"``
            if B_i >= B_j at every common p, which is also called the uniform Birnbaum order;
        ``"half-line"``
            if B_i >= B_j at every common p >= 1/2;
        ``"combinatorial"``
            if B_i >= B_j at p = 1/2;
        ``"cut"``
            if c_i(d) > c_j(d) at the first size where they differ, or they never do;
        ``"first-term"``
            if c_i(d) >= c_j(d) at the size of the system's smallest cut set;
        ``"pathset-cutset"``
            if holding i working, rather than j, leaves the smallest path sets no harder and the
            smallest cut sets no easier, and holding it failed does the reverse. A family of sets is
            easier if its smallest are smaller or, at equal size, more (Page and Perry 1994).

    Notes
    -----
    Each of the first five orders implies the next, read as "at or above". Also "half-line"
    implies "cut", "cut" implies "first-term", and "link" implies "pathset-cutset". "Greater"
    means at or above, and not the reverse.

    Every verdict is exact: "for every p" is settled by isolating the roots of a polynomial with
    whole coefficients. The counts limit a consecutive system to some hundreds of components. See
    Chapter 13.

    Examples
    --------
    >>> import relbook as rb
    >>> compare(rb.bridge(), 1, 3)
    'greater'
    >>> line = rb.consecutive(3, 11)
    >>> compare(line, 4, 2), compare(line, 4, 2, "half-line")
    ('not comparable', 'greater')
    """
    _check(system, order, "compare()")
    first, second = _position("i", i, system), _position("j", j, system)
    evidence = _judge(system, order)(first, second)
    return _VERDICTS[int(-1 in evidence), int(1 in evidence)]


def compare_all(system: System, order: str = "link") -> "pd.DataFrame":
    """Return the verdict of `compare` for every pair: how each row stands to each column.

    The states are counted once for all pairs.

    Examples
    --------
    >>> import relbook as rb
    >>> compare_all(rb.series(1, rb.parallel(2, 3))).loc[2].tolist()
    ['less', 'equivalent', 'equivalent']
    """
    import pandas as pd

    _check(system, order, "compare_all()")
    n = system.n
    limits.require("cells", 32 * n**3, "Comparing every pair", "use compare() on chosen pairs")
    judge = _judge(system, order)
    above = np.zeros((n, n), dtype=int)  # 1 where there is evidence for the row over the column
    # Equivalent components stand alike to the rest, so the first of them represents them all.
    representative = np.arange(n)
    for i in range(n):
        for j in np.unique(representative[:i]).tolist():
            evidence = judge(i, j)
            above[i, j], above[j, i] = 1 in evidence, -1 in evidence
            if not evidence:
                representative[i] = j
                break
    above = above[np.ix_(representative, representative)]
    labels = pd.Index(system.components, tupleize_cols=False)
    return pd.DataFrame(_VERDICTS[above.T, above], labels, labels)


def _check(system: System, order: str, question: str) -> None:
    require_system(system)
    one_of("order", order, ORDERS)
    system.require_monotone(question)


def _position(name: str, label: Hashable, system: System) -> int:
    if hashable(name, label) not in system.components:
        some = ", ".join(map(repr, system.components[:8])) + (", ..." if system.n > 8 else "")
        raise ValueError(f"{name} must be a component's label, got {label!r}; they are {some}.")
    return system.components.index(label)


def _judge(system: System, order: str) -> Callable[[int, int], set[int]]:
    """Return the function that gives the evidence on the components at two positions."""
    if order == "relative-criticality":
        return partial(by_swapping, system)
    counts = state_counts(system)
    if order == "pathset-cutset":
        four = [_page_perry_keys(each) for each in counts]
        return lambda i, j: _compared(four[i], four[j])
    cuts = counts[:, 0, 0]
    smallest = int(np.argmax((cuts != 0).any(axis=0)))  # the column of the smallest cut sets
    if order in ("link", "half-line"):  # B_i - B_j has the sign of a polynomial in z = q / p
        decide = signs if order == "link" else signs_below_one
        return lambda i, j: decide((cuts[i] - cuts[j]).tolist())
    keys = {  # i is at or above j if each of its keys is
        "H": cuts,
        "combinatorial": cuts.sum(axis=1, keepdims=True),
        "cut": [[tuple(row)] for row in cuts],
        "first-term": cuts[:, [smallest]],
    }[order]
    return lambda i, j: _compared(keys[i], keys[j])


def _compared(ours: Iterable[Key], theirs: Iterable[Key]) -> set[int]:
    return {1 if a > b else -1 for a, b in zip(ours, theirs, strict=True) if a != b}


def _page_perry_keys(counts: np.ndarray) -> list[tuple[float, int]]:
    """Return the four keys of the pathset-cutset order; in each, more is more important."""

    def ease(by_size: np.ndarray, sign: int) -> tuple[float, int]:
        # The smallest sets are minimal of necessity, so counting all sets will do.
        size, many = next(((d, c) for d, c in enumerate(by_size) if c), (math.inf, 0))
        return -sign * size, sign * many

    paths, cuts = counts[:, 1, ::-1], counts[:, 0]
    return [ease(paths[1], 1), ease(cuts[1], -1), ease(paths[0], -1), ease(cuts[0], 1)]


def by_swapping(system: System, i: int, j: int) -> set[int]:
    """Return the evidence of the relative-criticality order on the components at two positions."""
    circuit = Circuit(system.n)
    outcomes = []
    for works, fails in (i, j), (j, i):
        wires = circuit.inputs.copy()
        wires[system.order == works], wires[system.order == fails] = 1, 0
        outcomes.append(circuit.embed(system.chain, wires))
    # Each wire says that the system works one way round and fails the other.
    only = circuit.compile_each(circuit.choose(outcomes[::-1], 0, outcomes).tolist())
    return {sign for sign, chain in zip((1, -1), only, strict=True) if chain.outcomes.any()}
