"""The number of runs in n trials, on a line or a circle."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from relbook._base.capacity import limits
from relbook._base.checks import flag, whole
from relbook.chain import Chain, Rule
from relbook.chain.sweeps import count_moments
from relbook.runs.distribution import Distribution, Listed
from relbook.runs.rules import blocks_rule, count_rule, scheme_of
from relbook.runs.trials import TrialModel, Trials, cases, over

if TYPE_CHECKING:
    from relbook._base.aliases import Numeric

__all__ = ["blocks", "count", "joint"]


def count(
    k: int, n: int, p: TrialModel, scheme: str = "non-overlapping", circular: bool = False
) -> Distribution:
    """Return the distribution of the number of runs of k successes in n trials.

    Parameters
    ----------
    k, n
        The length of a run, and the number of trials.
    p
        The probability of a success: a number, one for each trial, `Markov` or `Shuffled`.
        Fractions and SymPy expressions give exact results. For runs of failures, pass their
        probability.
    scheme
        What a run of c successes adds to the count: c // k if "non-overlapping", c - k + 1 if
        "overlapping", and 1 if c is "at-least" or "exactly" k. A run shorter than k adds nothing.
    circular
        Whether trial n is next to trial 1. A circle of n >= k successes is one run of length n,
        and contains n overlapping runs.

    Notes
    -----
    The distribution up to x takes O(nkx) time, and the mean and variance O(nk). A circle of
    non-identical or Markov trials costs k times as much, and shuffled trials n times as much. The
    method is that of Fu and Koutras (1994). See Chapters 5 and 6.

    Examples
    --------
    >>> count(2, 5, 0.5).pmf([0, 1, 2]) * 32
    array([13., 15.,  4.])
    >>> count(2, 5, 0.5, circular=True).pmf([0, 1, 2]) * 32
    array([11., 15.,  6.])
    """
    k, n, circular = whole("k", k), whole("n", n), flag("circular", circular)
    top = _most_runs(k, n, scheme, circular)
    runs = f"{scheme} runs of" if "overlapping" in scheme else f"runs of {scheme.replace('-', ' ')}"
    words = f"the number of {runs} {k} successes in {n} trials" + (
        " on a circle" if circular else ""
    )

    def build(trials: Trials) -> Distribution:
        rule = partial(_count_rule, k, n, scheme, circular, trials.exchangeable)
        return Count(words, 0, top, trials, rule, n)

    return over(p, n, build)


def joint(
    k: int, n: int, p: TrialModel, scheme: str = "non-overlapping", circular: bool = False
) -> np.ndarray:
    """Return `table[x, y]`, the probability of x runs and y successes.

    The arguments are those of `count`. For the distribution of the runs given y, pass
    `Shuffled(y)` to `count`. It takes O(n^3) time. See Chapters 5 and 6.

    Examples
    --------
    >>> joint(2, 3, 0.5) * 8
    array([[1., 3., 1., 0.],
           [0., 0., 2., 1.]])
    """
    k, n, circular = whole("k", k), whole("n", n), flag("circular", circular)
    top = _most_runs(k, n, scheme, circular)
    models, shape = cases(p, n)
    if models[0].successes is not None:
        raise TypeError("p cannot be Shuffled, which fixes the successes; use count instead.")
    chain = _count_rule(k, n, scheme, circular, models[0].exchangeable).compile(n)
    tables = [trials.joint_law(chain, top, 1, n).T for trials in models]
    return np.reshape(tables, (*shape, top + 1, n + 1))


def blocks(n: int, p: TrialModel, circular: bool = False) -> Distribution:
    """Return the distribution of the number of runs of either kind, successes and failures alike.

    This is the statistic of Wald and Wolfowitz (1940). The arguments are those of `count`. With
    `Shuffled` trials the whole distribution takes O(n) time. See Chapter 7.

    Examples
    --------
    >>> blocks(4, 0.5).pmf([1, 2, 3, 4]) * 16
    array([2., 6., 6., 2.])
    """
    n, circular = whole("n", n), flag("circular", circular)
    top = max(1, n - n % 2) if circular else n
    words = f"the number of runs of either kind in {n} trials" + (
        " on a circle" if circular else ""
    )

    def build(trials: Trials) -> Distribution:
        law = Count(words, 1, top, trials, partial(blocks_rule, circular), n)
        if trials.successes is not None:
            law.store(_shuffled_blocks(n, trials.successes, circular, trials.one)[1 : top + 1])
        return law

    return over(p, n, build)


def _count_rule(k: int, n: int, scheme: str, circular: bool, exchangeable: bool) -> Rule:
    if k > n:
        return Rule(0, lambda state, x: 0, gain=lambda state, x: 0, closing=lambda state: 0)
    states = k * min(k, n // 2) if circular and not exchangeable else k
    limits.require("states", states, f"Counting runs of {k}", "ask longest() whether there is one")
    return count_rule(scheme_of(scheme, k), n, circular, exchangeable)


def _most_runs(k: int, n: int, name: str, circular: bool) -> int:
    """The most come from one unbroken run, or from runs of k with one failure after each."""
    scheme = scheme_of(name, k)
    unbroken = scheme.g(n) + scheme.wrap * (circular and n >= k)
    return max(unbroken, (n + (not circular)) // (k + 1))


def _shuffled_blocks(n: int, successes: int, circular: bool, one: "Numeric") -> np.ndarray:
    """Return the distribution of the number of runs in closed form: O(n) time, not O(n^3).

    The successes, cut into j runs, go into j of the gaps that the failures leave. `ratios` holds
    the number of ways for j + 1 over that for j.
    """
    limits.require(
        "cells", 4 * n, "The distribution of the number of runs", "use its normal approximation"
    )
    table = np.full(n + 3, 0 * one)
    if successes in (0, n):
        table[1] = one
        return table
    gaps = n - successes + (not circular)
    j = np.arange(1, min(successes, gaps) + 1)
    ratios = one * ((successes - j) * (gaps - j)) / (j * (j + 1))
    mode = int((ratios > 1).sum())  # products run outwards from here, so that none overflows
    rising = np.cumprod(1 / ratios[:mode][::-1])[::-1]
    runs = np.concatenate([rising, [one], np.cumprod(ratios[mode:-1])])
    if circular:
        table[2 * j] = runs
    else:  # both, one or neither of the end gaps is filled
        table[2 * j - 1] += runs * (j * (j - 1))
        table[2 * j] += runs * (2 * j * (gaps - j))
        table[2 * j + 1] += runs * ((gaps - j) * (gaps - j - 1))
    return table / table.sum()


class Count(Listed):
    """The distribution of `low` plus a rule's count, tabulated only as far as is needed."""

    def __init__(
        self, words: str, low: int, high: int, trials: Trials, rule: Callable[[], Rule], n: int
    ) -> None:
        super().__init__(words, low, high, trials.one)
        self._trials, self._rule, self._n = trials, rule, n

    @cached_property
    def _chain(self) -> Chain:
        return self._rule().compile(self._n)

    def _prepare(self, x: int) -> None:
        if x - self._low >= self._settled:
            cap = min(max(x - self._low + 1, 2 * self._settled), self._top)
            self.store(self._trials.count_law(self._chain, cap))

    def _guess(self) -> int:
        if not self._trials.plain:
            self._prepare(self._low + self._top)
            return self._low
        self._prepare(min(int(self.mean() + 4 * self.std()), self._low + self._top))
        return int(self.mean())

    def _moments(self) -> "tuple[Numeric, Numeric]":
        if not self._trials.plain:
            return super()._moments()
        mean, variance = count_moments(self._trials.fit(self._chain), self._trials.weights)
        return self._low + mean, variance
