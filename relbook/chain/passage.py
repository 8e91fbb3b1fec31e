"""The first passage of a chain to outcome 1, however long that may take.

Distant times are reached by squaring the transition matrix. Moments come from elimination, which
never subtracts, so that a mean of 10^30 keeps its digits. A large chain is instead swept until its
tail has become geometric.
"""

import math
from collections import deque
from typing import TYPE_CHECKING, Any

import numpy as np

from relbook._base.capacity import limits
from relbook.chain import exact
from relbook.chain.elimination import eliminated, factored, mean_costs
from relbook.chain.kernels import TINY
from relbook.chain.matrix import stochastic, transition_matrix
from relbook.chain.sweeps import carry
from relbook.chain.tables import Chain

if TYPE_CHECKING:
    from relbook._base.aliases import Numeric

__all__ = ["FOREVER", "FirstPassage"]

FOREVER = 2**62  # compile a rule for this many values to meet all its states
_GOAL, _START = 0, 1  # the states of outcome 1, merged into one, and the chain's first state
_LARGE = 1000  # states beyond which a sweep is tried before elimination
_PATIENCE = 1000  # steps that such a sweep is given to settle


class FirstPassage:
    """The first time T at which a chain of one table, with contexts, is in a state of outcome 1.

    `weights[t, context, x]` has one layer for steps without end. If it has more, the chain stops
    after the last of them, and T is infinite unless it has come by then.
    """

    def __init__(self, chain: Chain, weights: np.ndarray) -> None:
        self.moves, self.contexts = _reachable(chain, weights)
        self.size = len(self.moves)
        self._weights = weights
        self._one = exact.one(weights)
        self._floats = weights.dtype != object
        self._endless = len(weights) == 1
        self._arrivals = np.nonzero(self.moves[_START:] == _GOAL)
        self._powers: list[np.ndarray] = []
        self._start = exact.vector({(_START, 0): self._one}, self.size, 0 * self._one)
        self._recent = {0: self._start}  # the distribution of the state at a time or two

    def tails(self, t: int) -> "tuple[Numeric, Numeric]":
        """Return P(T <= t) and P(T > t)."""
        mass = self._law_at(t if self._endless else min(t, len(self._weights)))
        return mass[_GOAL], mass[_START:].sum()

    def mass(self, t: int) -> "Numeric":
        """Return P(T = t), for t >= 1, summed over the transitions into the goal."""
        if not self._endless and t > len(self._weights):
            return 0 * self._one
        rows, values = self._arrivals
        chances = self._weights[(t - 1) % len(self._weights), self.contexts[_START:][rows], values]
        return exact.expanded(0 * self._one + self._law_at(t - 1)[_START:][rows] @ chances)

    def quantiles(self, levels: np.ndarray, latest: int) -> np.ndarray:
        """Return the quantiles at many levels, none beyond `latest`, for endless float weights.

        Each advances by every power of 2 in turn, from the largest, unless that reaches its level.
        """
        times = np.ones(len(levels))
        mass = np.tile(self._start, (len(levels), 1))
        for bit in reversed(range(latest.bit_length())):
            later = mass @ self._power(bit)
            early = later[:, _GOAL] < levels
            mass[early] = later[early]
            times[early] += 2.0**bit
        return times

    def moments(self) -> "tuple[Numeric, Numeric]":
        """Return the mean and the variance of T, for endless weights."""
        independent = self._floats and self._weights.shape[1] == 1
        if independent and self.size > _LARGE and (found := self._settled_moments()):
            return found
        limits.require("cells", self.size**2, "The transition matrix of this waiting time")
        chances = self._weights[0, self.contexts]
        if (band := eliminated(self.moves, chances)) is None:
            return math.inf, math.inf
        with np.errstate(over="ignore", invalid="ignore"):
            means = mean_costs(band, np.full(self.size, self._one))
            if self._floats and not np.isfinite(means).all():
                return math.inf, math.inf
            if self._floats and means[_START] < 1e8:
                # T may be nearly certain, and E[T^2] - E[T]^2 would then cancel. Add up instead
                # the variance with which each step changes the mean of the time still to wait.
                ahead = means[self.moves]
                change = ahead - (chances * ahead).sum(axis=1, keepdims=True)
                variance = mean_costs(band, (chances * change**2).sum(axis=1))[_START]
            else:
                variance = mean_costs(band, 2 * means - 1)[_START] - means[_START] ** 2
        if self._floats:
            return float(means[_START]), float(variance) if np.isfinite(variance) else math.inf
        return means[_START], factored(variance)

    def _settled_moments(self) -> tuple[float, float] | None:
        """Return the mean and variance, if a sweep soon reaches the quasi-stationary distribution.

        Once the distribution of the state, given no arrival yet, has stopped changing, so has the
        hazard of arriving at the next step, and the rest of the wait is geometric.
        """
        law, survival, arrivals = self._start, 1.0, []
        for t in range(_PATIENCE):
            before, law = law, self._sweep(law, t, t + 1)
            hazard, stays = float(law[_GOAL]), float(law[_START:].sum())
            if survival * stays < 1e-60:  # no state is further from the goal than the start
                hazard, stays = 1.0, 0.0
                break
            law[_GOAL] = 0.0
            law /= stays
            if (abs(law - before) <= 1e-13 * law + TINY).all():
                break
            arrivals.append(survival * hazard)
            survival *= stays
        else:
            return None
        if hazard < TINY:
            return math.inf, math.inf
        # The geometric rest counts as one point at its mean, and then adds its own variance.
        times = np.append(np.arange(1, t + 1), t + 1 / hazard)
        with np.errstate(over="ignore"):
            mean, variance = exact.moments(times, np.array([*arrivals, survival]))
        return mean, variance + survival * stays / hazard / hazard

    def _law_at(self, t: int) -> np.ndarray:
        """Return the state's distribution after t steps, from a recent time if possible."""
        now = max((time for time in self._recent if time <= t), default=0)
        mass = self._recent.get(now, self._start)
        self._recent = {now: mass}
        gap, size = t - now, self.size
        bits = gap.bit_length()
        # The cost of squaring, in rows of a sweep: new powers, then a product with each.
        squaring = max(bits - len(self._powers), 0) * size**3 // 16 + bits * (size**2 // 4 + 2000)
        if self._floats and self._endless and squaring < gap * size:
            for bit in range(bits):
                if gap >> bit & 1:
                    mass = mass @ self._power(bit)
        elif gap:
            mass = self._sweep(mass, now, t)
        self._recent[t] = mass
        return mass

    def _sweep(self, mass: np.ndarray, now: int, t: int) -> np.ndarray:
        """Return what the distribution `mass` at time `now` has become by time t."""
        segments = np.array([[0, self.size, self.size, t - now]])
        chain = Chain(self.moves, segments, np.zeros(self.size, int), contexts=self.contexts)
        weights = self._weights if self._endless else self._weights[now:t]
        if self._floats:
            mass = carry(chain, weights[None], mass[None].copy())[0]
            return mass / mass.sum()
        limits.require("cells", t * t * self.size // 4, "So late an exact time", "use a float p")
        start = {(state, 0): weight for state, weight in enumerate(mass) if weight != 0}
        end = deque(exact.forward(chain, weights, start=start), maxlen=1).pop()
        return exact.vector(end, self.size, 0 * self._one)

    def _power(self, bit: int) -> np.ndarray:
        """Return the matrix for 2**bit steps."""
        powers = self._powers
        while len(powers) <= bit:
            if len(powers) > 1 and np.array_equal(powers[-1], powers[-2]):
                return powers[-1]  # squaring changes nothing any more
            limits.require("cells", (len(powers) + 1) * self.size**2, "Reaching so late a time")
            if powers:
                power = powers[-1] @ powers[-1]
            else:
                power = transition_matrix(self.moves, self._weights[0, self.contexts], self.size)
            powers.append(stochastic(power))
        return powers[bit]


def _reachable(chain: Any, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the transitions and contexts of the goal, then of the states that can precede it.

    `chain` is a `Chain` whose contexts are not None.
    """
    possible = (weights != 0).any(axis=0).tolist()
    moves, contexts = chain.moves.tolist(), chain.contexts.tolist()
    kept, seen = [0], {0}
    for state in kept:  # a breadth-first search: the list grows as it is read
        for to, can in zip(moves[state], possible[contexts[state]], strict=True):
            if can and to not in seen and not chain.outcomes[to]:
                seen.add(to)
                kept.append(to)
    number = np.full(len(moves), _GOAL, dtype=np.int32)
    number[kept] = _START + np.arange(len(kept))
    rows = [0, *kept]  # any row will do for the goal, since all its transitions lead back to it
    table = number[chain.moves[rows]]
    table[_GOAL] = _GOAL
    return table, chain.contexts[rows]
