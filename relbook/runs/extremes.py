"""The longest run and the scan statistic: maxima, which are found one threshold at a time."""

from abc import abstractmethod
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from relbook._base.checks import TooLarge, flag, whole
from relbook.chain.exact import expanded
from relbook.runs.distribution import Distribution, Single
from relbook.runs.rules import either_rule, longest_rule
from relbook.runs.streaks import no_run
from relbook.runs.trials import TrialModel, Trials, over
from relbook.systems import window

if TYPE_CHECKING:
    from relbook._base.aliases import Numeric

__all__ = ["longest", "scan"]


def longest(n: int, p: TrialModel, circular: bool = False, *, either: bool = False) -> Distribution:
    """Return the distribution of the length of the longest run of successes in n trials.

    Parameters
    ----------
    n
        The number of trials.
    p
        The probability of a success: a number, one for each trial, `Markov` or `Shuffled`.
    circular
        Whether trial n is next to trial 1.
    either
        Whether a run of failures counts as well as a run of successes.

    Notes
    -----
    In floating point one tail value at x takes O(n) time, or O(nx) on a circle of non-identical
    trials. For i.i.d. or Markov trials the cost stops growing with n. Runs of either kind cost x
    times as much. See Chapters 5 to 7.

    Examples
    --------
    The probability of at least 6 heads in a row in 100 tosses, and of at least 200 in 1,000:

    >>> round(longest(100, 0.5).sf(5), 4)
    0.5461
    >>> round(longest(1000, 0.5).sf(199) * 2**200, 9)
    401.0

    Six identical tosses in a row, heads or tails:

    >>> round(longest(100, 0.5, either=True).sf(5), 4)
    0.8068
    """
    n, circular = whole("n", n), flag("circular", circular)
    either = flag("either", either)
    return over(p, n, lambda trials: Longest(trials, n, circular, either))


def scan(r: int, n: int, p: TrialModel) -> Distribution:
    """Return the distribution of the most successes in any r adjacent trials out of n.

    Parameters
    ----------
    r, n
        The length of the window, and the number of trials.
    p
        The probability of a success: a number, one for each trial, `Markov` or `Shuffled`.

    Notes
    -----
    A tail value at x sweeps a chain of C(r, x) states, that of `relbook.window`. A long window is
    therefore within reach only near either end of its distribution. See Chapters 7 and 9.

    Examples
    --------
    >>> scan(3, 4, 0.5).pmf([0, 1, 2, 3]) * 16
    array([1., 5., 7., 3.])
    """
    r, n = whole("r", r), whole("n", n)
    if r > n:
        raise ValueError(f"r must be at most n, got r={r} and n={n}; the order is scan(r, n, p).")
    return over(p, n, lambda trials: Scan(trials, r, n))


class Maximum(Single):
    """A distribution on low..high whose tails are computed. Everything else follows from them."""

    @abstractmethod
    def _threshold(self, x: int) -> "tuple[Numeric, Numeric] | np.ndarray":
        """Return P(X <= x) and P(X > x), where the number of successes does not settle them."""

    def __init__(self, words: str, low: int, high: int, trials: Trials, n: int) -> None:
        super().__init__(words, low, high, trials.one)
        self._trials, self._n = trials, n
        self._most = n if trials.successes is None else trials.successes

    def _tails(self, x: int) -> "tuple[Numeric, Numeric]":
        if x >= self._most:
            return self._one, 0 * self._one
        below, above = self._threshold(x)
        return below, above

    def _mass(self, x: int) -> "Numeric":
        """Take the difference on the side where the tails are smaller, which cancels less."""
        before, at_least = self._both(x - 1)
        at_most, beyond = self._both(x)
        if not self._floats:
            return at_most - before
        return max(at_most - before if at_most < at_least else at_least - beyond, 0.0)

    def _moments(self) -> "tuple[Numeric, Numeric]":
        """Sum the tails outwards from the median, where all the terms have one sign."""
        centre = self.median() if self._floats else 0
        up, up_squared = self._sums(range(centre, int(self._high)), 1)
        down, down_squared = self._sums(range(centre - 1, -1, -1), 0)
        return centre + up - down, expanded(up_squared + down_squared - (up - down) ** 2)

    def _sums(self, points: Iterable[int], side: int) -> "tuple[Numeric, Numeric]":
        """Return the first two moments of the excess beyond the centre on one side (1 is up)."""
        first = second = 0 * self._one
        for distance, x in enumerate(points):
            tail = self._both(x)[side]
            first, second = first + tail, second + (2 * distance + 1) * tail
            if self._floats and tail * min(self._high, 10**6) <= 1e-15 * first:
                break
        return first, second


class Longest(Maximum):
    def __init__(self, trials: Trials, n: int, circular: bool, either: bool) -> None:
        kind = "either kind" if either else "successes"
        words = f"the longest run of {kind} in {n} trials" + (" on a circle" if circular else "")
        super().__init__(words, int(either), n, trials, n)
        self._circular, self._either = circular, either
        if either:
            self._most = max(self._most, n - self._most)

    def _below_at_above(self, x: int) -> np.ndarray:
        if self._either:
            rule = either_rule(x, self._circular)
        else:
            rule = longest_rule(x, self._n, self._circular, self._trials.exchangeable)
        return self._trials.law(rule.compile(self._n))

    def _threshold(self, x: int) -> "tuple[Numeric, Numeric] | np.ndarray":
        if self._trials.plain and not self._either:
            return no_run(self._trials.weights, x + 1, self._n, self._circular)
        below, at, above = self._below_at_above(x)
        return below + at, above

    def _mass(self, x: int) -> "Numeric":
        mass = super()._mass(x)
        # A sweep of its own keeps every digit. If it is expensive, more may be lost first.
        work = x ** (1 + self._circular) * self._n
        least = 1e-5 if work < 10**9 else 1e-10
        if self._floats and mass < least * min(self._both(x)[0], self._both(x - 1)[1]):
            return self._below_at_above(x)[1]  # the difference of the tails has lost its digits
        return mass


class Scan(Maximum):
    def __init__(self, trials: Trials, r: int, n: int) -> None:
        super().__init__(f"the most successes in {r} adjacent trials out of {n}", 0, r, trials, n)
        self._r = r

    def _threshold(self, x: int) -> "tuple[Numeric, Numeric] | np.ndarray":
        try:  # the successes play the part of the system's failures
            chain = window(x + 1, self._r, self._n).chain.mirrored()
        except TooLarge as error:
            raise TooLarge(
                f"The scan statistic at {x} is a window system with k = {x + 1}. {error}"
            ) from None
        return self._trials.law(chain)
