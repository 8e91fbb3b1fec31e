"""The iterative solver: BiCGSTAB with a diagonal incomplete factorisation.

Write the balance equations as (D - L - U) p = 0, with the outflows in D, the rising transitions in
L and the falling ones in U. The preconditioner is (P - L) P⁻¹ (P - U), with diagonal pivots P. It
needs no storage beyond P, and by Eisenstat's (1981) rearrangement a preconditioned product costs
one pass over the transitions, as a plain product would. The iteration is van der Vorst's (1992).

The product adds a false transition for every falling transition followed by a rising one. The
pivots make up for those that are a failure followed by any repair, so breakdowns neither create nor
destroy probability. Otherwise the error would swamp the flow of parts when stops are many and
brief.

SciPy's `bicgstab` does as well on ordinary lines. But it returns its last iterate and not its best,
and with it 3 of 40 lines whose rates span six decades go unsolved; this one solves them all.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from relbook._base.jit import kernel
from relbook.lines.exact.states import EVENTS, FAILURE, REPAIR, MarkovChain, Transitions
from relbook.lines.measures import Floats

__all__ = ["Preconditioned"]


class Preconditioned:
    """The balance equations of a chain, with the preconditioner split between their two sides."""

    def __init__(self, chain: MarkovChain) -> None:
        self.chain = chain
        self.pivots = chain.outflow.copy()
        _pivots(chain.rising, self.pivots)
        self.scratch = np.empty(len(chain))

    def _forward(self, v: Floats, t: Floats, other: Floats) -> tuple[float, float]:
        rising, outflow = self.chain.rising, self.chain.outflow
        return _forward_substitute(rising, self.pivots, outflow, v, t, self.scratch, other)

    def _back(self, v: Floats, out: Floats) -> Floats:
        """Set `out` to (P - U)⁻¹ v, which turns a preconditioned unknown into probabilities."""
        _back_substitute(self.chain.falling, self.pivots, v, out)
        return out

    def _residual(self, p: Floats) -> Floats:
        """Return P (P - L)⁻¹ pQ, the right side of the preconditioned system."""
        residual = np.zeros_like(p)
        self._forward(self.chain.imbalance(p), residual, p)  # its inner products are not needed
        return residual

    def _product(self, v: Floats, out: Floats, other: Floats) -> tuple[float, float]:
        """Set `out` to the preconditioned matrix times `v`. Return out · other and out · out."""
        return self._forward(v, self._back(v, out), other)

    def relax(self, p: Floats) -> Floats:
        """Return `p` after one damped step of the preconditioner alone: slow, but it is sure."""
        return p + 0.9 * self._back(self._residual(p), self.scratch)

    def improve(
        self, p: Floats, reduction: float, limit: int, report: Callable[[float], None]
    ) -> Floats:
        """Return `p` plus a correction that cuts its imbalance by the factor `reduction`.

        Stops early, with the best correction seen, after `limit` iterations, at a breakdown, or
        when rounding has put an end to progress. `report` hears the factor at each iteration.
        """
        r = self._residual(p)
        scale = np.abs(r).max()
        if not 0 < scale < np.inf:
            return p
        r /= scale
        shadow, direction = r.copy(), r.copy()
        x, spare, v, t = (np.zeros(len(r)) for _ in range(4))
        best = x
        # Throughout, r is the residual of the correction x, and `least` that of `best`, squared.
        first = least = rho = float((r * r).sum())
        give_up = limit
        for step in range(limit):
            slope, _ = self._product(direction, v, shadow)
            if not slope:
                break
            alpha = rho / slope
            _subtract(r, alpha, v)
            along, length = self._product(r, t, r)
            omega = along / length if length else 0.0
            old = x
            if x is best:  # leave it as it is, and go on in the other array: that saves a copy
                x, spare = spare, x
            norm, next_rho = _advance(old, x, r, direction, t, shadow, alpha, omega)
            if norm < least:
                least, best = norm, x
                if least < 1e-12 * first:  # six digits are won, so a restart would lose little
                    give_up = 2 * step + 20
            report((least / first) ** 0.5)
            under_way = reduction**2 < norm / first < 1e24  # neither converged nor diverged
            broken_down = omega == 0 or next_rho == 0
            if not under_way or broken_down or step >= give_up:
                break
            _next_direction(direction, r, v, next_rho / rho * alpha / omega, omega)
            rho = next_rho
        return p + scale * self._back(best, t)


@kernel(work=lambda rising: 2 * rising.source.size, error_model="numpy")
def _pivots(rising: Transitions, pivots: Floats) -> None:
    """Take off each outflow the failures that end in a repair before any part is finished.

    A repair comes from a lower state, whose pivot is final by the time that it is needed.
    """
    start, source, event, rates = rising
    repairs = np.zeros(len(pivots))  # the total rate of repair in each state
    for m in range(len(event)):
        if event[m] % EVENTS == REPAIR:
            repairs[source[m]] += rates[event[m]]
    for j in range(len(pivots)):
        pivot = pivots[j]
        for m in range(start[j], start[j + 1]):
            if event[m] % EVENTS == REPAIR:  # then the same machine's failure leads out of j
                failure = rates[event[m] - REPAIR + FAILURE]
                pivot -= failure * (repairs[source[m]] / pivots[source[m]])
        pivots[j] = max(pivot, 1e-12 * pivots[j])


@kernel(work=lambda falling, v: falling.source.size + v.size, error_model="numpy")
def _back_substitute(falling: Transitions, pivots: Floats, v: Floats, t: Floats) -> None:
    """Solve (P - U) t = v from the last state down. Every source lies above j, so it is done."""
    start, source, event, rates = falling
    for j in range(len(v) - 1, -1, -1):
        inverse = 1 / pivots[j]  # found first, so that the slow division overlaps the sum
        total = v[j]
        for m in range(start[j], start[j + 1]):
            total += rates[event[m]] * t[source[m]]
        t[j] = total * inverse


@kernel(work=lambda rising, v: rising.source.size + v.size, error_model="numpy")
def _forward_substitute(
    rising: Transitions,
    pivots: Floats,
    outflow: Floats,
    v: Floats,
    t: Floats,
    s: Floats,
    other: Floats,
) -> tuple[float, float]:
    """Solve (P - L) s = v + (D - 2P) t from the first state up, and overwrite t with P (t + s).

    Return the new t's inner products with `other` and with itself, which cost little on the way.
    """
    start, source, event, rates = rising
    along = length = 0.0
    for j in range(len(v)):
        pivot = pivots[j]
        inverse = 1 / pivot
        total = v[j] + (outflow[j] - 2 * pivot) * t[j]
        for m in range(start[j], start[j + 1]):
            total += rates[event[m]] * s[source[m]]
        s[j] = total * inverse
        t[j] = pivot * t[j] + total
        along += t[j] * other[j]
        length += t[j] * t[j]
    return along, length


@kernel(work=lambda r: r.size)
def _subtract(r: NDArray, alpha: float, v: NDArray) -> None:
    for j in range(len(r)):
        r[j] -= alpha * v[j]


@kernel(work=lambda r: 2 * r.size)
def _advance(
    old: NDArray,
    x: NDArray,
    r: NDArray,
    direction: NDArray,
    t: NDArray,
    shadow: NDArray,
    alpha: float,
    omega: float,
) -> tuple[float, float]:
    """Step from `old` to x, update the residual, and take two inner products, in one pass."""
    norm = rho = 0.0
    for j in range(len(x)):
        x[j] = old[j] + (alpha * direction[j] + omega * r[j])
        r[j] -= omega * t[j]
        norm += r[j] * r[j]
        rho += shadow[j] * r[j]
    return norm, rho


@kernel(work=lambda r: r.size)
def _next_direction(direction: NDArray, r: NDArray, v: NDArray, beta: float, omega: float) -> None:
    for j in range(len(r)):
        direction[j] = r[j] + beta * (direction[j] - omega * v[j])
