"""The number of trials until a run occurs, or until any rule first reaches outcome 1."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from relbook._base.capacity import limits
from relbook._base.checks import one_of, whole
from relbook.chain import Chain, exact
from relbook.chain.passage import FOREVER, FirstPassage
from relbook.runs.distribution import Distribution, Single
from relbook.runs.rules import scheme_of, until
from relbook.runs.trials import Markov, Trials, over

if TYPE_CHECKING:
    from relbook._base.aliases import Numeric, Probabilities

__all__ = ["waiting_time"]


def waiting_time(
    k: int, p: "Probabilities | Markov", r: int = 1, scheme: str = "non-overlapping"
) -> Distribution:
    """Return the distribution of the trial that completes the r-th run of k successes.

    Parameters
    ----------
    k
        The length of a run.
    p
        The probability of a success: a number, or `Markov`. Given one for each of several
        trials, the wait is infinite if those trials end before the run comes.
    r
        Which run to wait for.
    scheme
        How runs are counted, as in `count`. The scheme "exactly" has no waiting time, since a
        run that goes on is struck off again.

    Notes
    -----
    The chain has about kr states. The cost of a probability grows only with the logarithm of the
    time. For i.i.d. trials this is the geometric distribution of order k (Feller 1968). See
    Chapter 7.

    Examples
    --------
    >>> wait = waiting_time(3, 0.5)
    >>> wait.mean(), wait.var(), wait.median()
    (14.0, 142.0, 10)
    """
    k, r = whole("k", k), whole("r", r)
    one_of("scheme", scheme, ["non-overlapping", "overlapping", "at-least"])
    return over(p, None, lambda trials: Wait(k, r, scheme, trials))


class Passage(Single):
    """The distribution of a `FirstPassage`, whose chain is built on first use."""

    def __init__(self, words: str, low: int, chain: Callable[[], Chain], weights: np.ndarray):
        super().__init__(words, low, math.inf, exact.one(weights))
        self._build, self._weights, self._endless = chain, weights, len(weights) == 1
        if not self._endless:
            self._horizon = len(weights)

    @cached_property
    def _passage(self) -> FirstPassage:
        return FirstPassage(self._build(), self._weights)

    def _tails(self, x: int) -> "tuple[Numeric, Numeric]":
        return self._passage.tails(x)

    def _mass(self, x: int) -> "Numeric":
        return self._passage.mass(x)

    def _scattered(self, levels: np.ndarray) -> ArrayLike:
        latest = self._quantile(levels.max().item())
        if not (self._floats and self._endless and self._passage.size <= 512 and latest < math.inf):
            return super()._scattered(levels)
        batches = np.array_split(levels, len(levels) // 4096 + 1)
        return np.concatenate([self._passage.quantiles(batch, latest) for batch in batches])

    def _moments(self) -> "tuple[Numeric, Numeric]":
        if self._endless:
            return self._passage.moments()
        if self._both(self._horizon)[1] != 0:
            return math.inf, math.inf
        times = np.arange(self._horizon + 1)
        return exact.moments(times, self.pmf(times))


class Wait(Passage):
    def __init__(self, k: int, r: int, scheme: str, trials: Trials) -> None:
        step = {"non-overlapping": k, "overlapping": 1, "at-least": k + 1}[scheme]
        which = "the first run" if r == 1 else f"{scheme} run number {r}"
        words = f"the trials until {which} of {k} successes"
        super().__init__(words, k + (r - 1) * step, self._chain, trials.weights)
        self._k, self._r, self._scheme, self._trials = k, r, scheme, trials

    def _chain(self) -> Chain:
        k, r = self._k, self._r
        limits.require(
            "states", k * r, "This waiting time", "use the distributions of longest() or count()"
        )
        return self._trials.fit(until(scheme_of(self._scheme, k), r).compile(FOREVER))

    def _moments(self) -> "tuple[Numeric, Numeric]":
        """The waits between one run and the next are i.i.d."""
        if self._r <= 2 or not self._endless:
            return super()._moments()
        first = Wait(self._k, 1, self._scheme, self._trials)._moments()
        second = Wait(self._k, 2, self._scheme, self._trials)._moments()
        mean, variance = (
            two if two == math.inf else two + (self._r - 2) * (two - one)
            for one, two in zip(first, second, strict=True)
        )
        return mean, variance
