"""Lines whose components can fail in two opposite ways."""

from collections.abc import Hashable
from functools import partial

import numpy as np

from relbook import systems
from relbook._base.capacity import limits
from relbook._base.checks import whole
from relbook.chain import Chain, Rule
from relbook.multistate.system import MultiStateSystem
from relbook.systems.families import FAILED, Failed, survives

__all__ = ["DualFailureSystem", "dual_failure"]

GOOD, OPEN, SHORT = range(3)


class DualFailureSystem(MultiStateSystem):
    """The system that `dual_failure` returns. It also keeps the two run lengths, `k` and `r`."""

    def __init__(self, k: int, r: int, n: int) -> None:
        self.k, self.r = k, r
        words = (
            f"consecutive-{k},{r}-out-of-{n}:DFM system: fails when {k} adjacent components "
            f"fail open or {r} adjacent ones fail short"
        )
        build, test = partial(_build, k, r, n), partial(_works, k, r, n)
        super().__init__(n, ("good", "open", "short"), 1, build, test, words)


def dual_failure(k: int, r: int, n: int) -> DualFailureSystem:
    """Return the line that fails when k adjacent components fail open or r adjacent ones short.

    A component's states are "good", "open" and "short", in that order. The names are those of an
    electrical circuit: k = 1 and r = n is a series circuit, and k = n and r = 1 a parallel one.

    Notes
    -----
    The state is the current run and its kind: O(n (k + r)) time.
    `rb.bounds.dual_failure` gives product bounds. See Chapter 11.

    Examples
    --------
    >>> round(dual_failure(2, 3, 6).reliability([0.8, 0.15, 0.05]), 12)
    0.901760890625
    """
    return DualFailureSystem(whole("k", k), whole("r", r), whole("n", n))


def _works(k: int, r: int, n: int, values: np.ndarray) -> np.ndarray:
    no_opens = systems.window(k, k, n).works(values != OPEN)
    return no_opens & systems.window(r, r, n).works(values != SHORT)


def _build(k: int, r: int, n: int) -> Chain:
    instead = "use rb.bounds.monte_carlo"
    limits.require("states", min(k, n) + min(r, n), "Following runs of these lengths", instead)

    def step(state: tuple[int, int] | Failed, x: int) -> Hashable:
        if state == FAILED:
            return FAILED
        opens, shorts = state
        opens = opens + 1 if x == OPEN else 0
        shorts = shorts + 1 if x == SHORT else 0
        return FAILED if opens == k or shorts == r else (opens, shorts)

    return Rule((0, 0), step, survives, values=3).compile(n)
