"""Linear and circular systems that must meet several window criteria at once."""

import math
from collections.abc import Hashable, Iterable
from functools import partial

import numpy as np

from relbook._base.checks import flag, one_of, whole, wholes
from relbook.chain import Rule
from relbook.systems.families import FAILED, Failed, survives
from relbook.systems.shapes import Row
from relbook.systems.system import Compiled, System
from relbook.systems.windows import VAST, recent, require_patterns, window

__all__ = ["criteria"]

Pairs = list[tuple[int, int]]  # (k, r): k failures within r are fatal


def criteria(
    k: Iterable[int], r: Iterable[int], n: int, kind: str, circular: bool = False
) -> System:
    """Return the system that works when `window(k[h], r[h], n, kind)` works for every h.

    Parameters
    ----------
    k, r
        A threshold and a window length for each criterion.
    n
        The number of components. A criterion whose window is longer than the line is always met.
    kind
        With "G" every r[h] adjacent components must contain k[h] working ones. With "F" none may
        contain k[h] failures. There is no default: `window` counts failures unless told otherwise,
        while the literature on several criteria counts working components.
    circular
        Whether component n is next to component 1.

    Notes
    -----
    One pattern of recent failures serves all the criteria, and those implied by another are
    dropped. See Chapter 9.

    Examples
    --------
    Twelve heaters, of which one in every three and two in every five must work:

    >>> round(criteria([1, 2], [3, 5], 12, "G").reliability(0.9), 12)
    0.990323008704
    """
    ks, rs, n = wholes("k", k), wholes("r", r), whole("n", n)
    kind, circular = one_of("kind", kind, "FG"), flag("circular", circular)
    if len(ks) != len(rs):
        raise ValueError(f"k and r must have one entry for each criterion, got k={ks} and r={rs}.")
    given = list(zip(ks, rs, strict=True))
    if any(k > r for k, r in given):
        raise ValueError(
            f"each k must be at most its r, got k={ks} and r={rs}; the order is criteria(k, r, n)."
        )
    parts = [window(k, r, n, kind, circular) for k, r in given]
    if kind == "F":
        event = "fails on " + " or ".join(f"{k} failures within {r}" for k, r in given)
    else:
        event = "works when " + " and ".join(f"{k} of every {r}" for k, r in given) + " work"
    fatal = [(k if kind == "F" else r - k + 1, r) for k, r in given]
    return System(
        range(1, n + 1),
        partial(_build, fatal, n, circular),
        ("circular " if circular else "") + f"{ks}-within-{rs}-out-of-{n}:{kind} system: {event}",
        Row("criteria", span=max(rs), kind=kind, circular=circular),
        test=partial(_works, parts),
    )


def _works(parts: list[System], states: np.ndarray) -> np.ndarray:
    return np.all([part.works(states) for part in parts], axis=0)


def _build(fatal: Pairs, n: int, circular: bool) -> Compiled:
    needed = _strictest([(k, r) for k, r in fatal if r <= n] or fatal[:1])
    if len(needed) == 1:
        return window(*needed[0], n, "F", circular).chain, None
    longest = needed[-1][1]
    states = _sparse_patterns(needed)
    if circular:
        states = max(states ** (1 + (n >= 3 * longest)), 2 ** min(longest - 1, VAST))
    instead = "bound each criterion with rb.bounds, or use rb.bounds.monte_carlo"
    require_patterns(states, longest, "The exact chain for these criteria", instead)
    rule = _line(needed)
    return (rule.ring(longest - 1) if circular else rule).compile(n), None


def _strictest(fatal: Pairs) -> Pairs:
    """Return the criteria that no other one implies, shortest window first."""
    kept: Pairs = []
    for k, r in sorted(fatal, key=lambda pair: (pair[0], -pair[1])):
        # Each kept criterion must leave room for k failures in the windows that cover r places.
        if all(r > length and (fewer - 1) * -(-r // length) >= k for fewer, length in kept):
            kept.append((k, r))
    return kept


def _sparse_patterns(needed: Pairs) -> int:
    """Count some of the states: those whose failures are too far apart for a shorter window."""
    most, gap = 1, 0
    for k, r in needed:
        for count in range(1, min(k, VAST)):
            most = max(most, math.comb(max(0, r - k + count - (count - 1) * gap), count))
        gap = max(gap, (r - 1) // (k - 1))
    return most


def _line(needed: Pairs) -> Rule:
    masks = [(k, (1 << r) - 1) for k, r in needed]
    k, r = max(needed, key=lambda pair: pair[1] - pair[0])  # it remembers the furthest back
    reach = masks[-1][1] >> 1

    def step(pattern: int | Failed, works: int) -> Hashable:
        if pattern == FAILED:
            return FAILED
        pattern = 2 * pattern + 1 - works
        if not works and any((pattern & mask).bit_count() >= k for k, mask in masks):
            return FAILED
        return recent(pattern & reach, k, r)

    return Rule(0, step, survives)
