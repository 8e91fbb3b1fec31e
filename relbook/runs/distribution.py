"""Distributions on the whole numbers, with the methods of a frozen SciPy distribution.

A subclass says how to find the two tails at one point. Nothing is computed until it is asked for.
"""

import math
import numbers
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from relbook._base.capacity import limits
from relbook._base.checks import Seed, generator, whole
from relbook._base.probabilities import checked, result
from relbook.chain.exact import moments

if TYPE_CHECKING:
    from relbook._base.aliases import Numeric

__all__ = ["Distribution"]

_FUZZ = 1e-14  # a tail this close to a level, relatively, has reached it


class Distribution(ABC):
    """The distribution of a run statistic X, used like a frozen SciPy distribution.

    Each method takes a number or an array. Each tail is summed from its own states, so a tiny one
    keeps its digits. Probabilities and moments have the number type of `p`.

    Unlike SciPy, it gives quantiles as integers where they are finite, and raises `ValueError`
    where SciPy would return `nan`.

    Examples
    --------
    >>> import relbook as rb
    >>> longest = rb.runs.longest(4, 0.5)
    >>> longest.pmf([0, 1, 2]).tolist(), longest.sf(2), longest.median()
    ([0.0625, 0.4375, 0.3125], 0.1875, 1)
    """

    def __init__(self, description: str) -> None:
        self._description = description

    def __repr__(self) -> str:
        return f"<Distribution of {self._description}>"

    def pmf(self, x: ArrayLike) -> "Numeric":
        """Return P(X = x)."""
        return result(self._ask("pmf", reals("x", x)))

    def cdf(self, x: ArrayLike) -> "Numeric":
        """Return P(X <= x)."""
        return result(self._ask("cdf", reals("x", x)))

    def sf(self, x: ArrayLike) -> "Numeric":
        """Return P(X > x). The probability of *at least* m is `sf(m - 1)`."""
        return result(self._ask("sf", reals("x", x)))

    def ppf(self, q: ArrayLike) -> "Numeric":
        """Return the least x with `cdf(x) >= q`. As in SciPy, q = 0 gives the support less 1."""
        return result(self._ask("ppf", _levels("q", q)))

    def isf(self, q: ArrayLike) -> "Numeric":
        """Return the least x with `sf(x) <= q`: the way to a quantile far in the upper tail."""
        return result(self._ask("isf", _levels("q", q)))

    def median(self) -> "Numeric":
        """Return `ppf(0.5)`."""
        return self.ppf(0.5)

    def interval(self, confidence: ArrayLike) -> "tuple[Numeric, Numeric]":
        """Return the ends of a central range that has at least this probability."""
        tail = (1 - _levels("confidence", confidence)) / 2
        return self.ppf(tail), self.isf(tail)

    def std(self) -> "Numeric":
        """Return the standard deviation."""
        variance = self.var()
        if isinstance(variance, np.ndarray):
            return np.array([_root(v) for v in variance.flat]).reshape(variance.shape)
        return _root(variance)

    def rvs(
        self,
        size: int | tuple[int, ...] | None = None,
        random_state: Seed = None,
        *,
        rng: Seed = None,
    ) -> "Numeric":
        """Return random values in an array of shape `size`, or a single one.

        Give a seed or a NumPy generator as `rng`, or under SciPy's older name `random_state`.
        """
        source = generator(rng, random_state)
        shape = self._shape
        if size is not None:
            shape = tuple(whole("size", length, least=0) for length in np.atleast_1d(size).tolist())
        limits.require("cells", 4 * math.prod(shape), "This sample", "draw it in batches")
        if shape[len(shape) - len(self._shape) :] != self._shape:
            raise ValueError(
                f"size must end with the shape {self._shape} of the distributions, got {size}."
            )
        return result(self._ask("rvs", np.maximum(source.random(shape), 2.0**-54)))

    @abstractmethod
    def mean(self) -> "Numeric":
        """Return the mean."""

    @abstractmethod
    def var(self) -> "Numeric":
        """Return the variance."""

    @abstractmethod
    def support(self) -> tuple[int, float]:
        """Return bounds on the values of X that hold whatever `p` is."""

    _shape: tuple[int, ...] = ()

    @abstractmethod
    def _ask(self, method: str, values: np.ndarray) -> np.ndarray:
        """Apply a method to checked values; "rvs" is "ppf" at many random levels."""


class Single(Distribution):
    """One distribution on `low..high`. `one` is the number 1 in the type of its probabilities."""

    _horizon = 2**1022  # a level not reached by here is never reached

    def __init__(self, description: str, low: int, high: float, one: "Numeric") -> None:
        super().__init__(description)
        self._low, self._high, self._one = low, high, one
        self._floats = isinstance(one, float)
        self._known: dict[int, tuple[Numeric, Numeric]] = {}

    @abstractmethod
    def _tails(self, x: int) -> "tuple[Numeric, Numeric]":
        """Return P(X <= x) and P(X > x), for low <= x < high."""

    @abstractmethod
    def _mass(self, x: int) -> "Numeric":
        """Return P(X = x), for low <= x <= high."""

    @abstractmethod
    def _moments(self) -> "tuple[Numeric, Numeric]":
        """Return the mean and the variance."""

    def _prepare(self, x: int) -> None:
        """Take note that points up to x are about to be asked for."""

    def _guess(self) -> int:
        """Return a point at which to start looking for a quantile."""
        return self._low

    def support(self) -> tuple[int, float]:
        return self._low, self._high

    def mean(self) -> "Numeric":
        return self._spread[0]

    def var(self) -> "Numeric":
        return self._spread[1]

    @cached_property
    def _spread(self) -> "tuple[Numeric, Numeric]":
        return self._moments()

    def _both(self, x: float) -> "tuple[Numeric, Numeric]":
        """Return P(X <= x) and P(X > x) for any x, working each pair out once."""
        if x < self._low:
            return 0 * self._one, self._one
        if x >= self._high:
            return self._one, 0 * self._one
        x = int(x)
        if x not in self._known:
            below, above = self._tails(x)
            if self._floats:  # the larger tail is best rounded from the smaller
                below, above = float(below), float(above)
                below, above = (below, 1 - below) if below < above else (1 - above, above)
            self._known[x] = below, above
        return self._known[x]

    def _ask(self, method: str, values: np.ndarray) -> np.ndarray:
        if method == "rvs":
            return integers(self._sample(values.ravel())).reshape(values.shape)
        distinct, places = np.unique(values.ravel(), return_inverse=True)
        points = distinct.tolist()
        if method in ("ppf", "isf"):
            found = integers([self._quantile(q, method == "isf") for q in points])
            return found[places].reshape(values.shape)
        inside = {x for x in points if self._low <= x <= self._high and x != math.inf}
        if inside:
            self._prepare(int(max(inside)))
        if method == "pmf":
            zero = 0 * self._one
            answers = [self._mass(int(x)) if x in inside and x % 1 == 0 else zero for x in points]
        else:
            answers = [self._both(x)[method == "sf"] for x in points]
        array = np.array(answers, dtype=float if self._floats else object)
        return array[places].reshape(values.shape)

    def _quantile(self, q: "Numeric", upper: bool = False) -> "Numeric":
        """Return `ppf(q)`, or `isf(q)` if `upper`."""
        if q in (0, 1):
            return self._high if q != upper else self._low - 1
        slack = _FUZZ * min(q, 1 - q) if self._floats or isinstance(q, float) else 0

        def reached(x: int) -> bool:
            below, above = self._both(x)
            if getattr(below, "free_symbols", None):
                raise TypeError("quantiles and samples need p as numbers, got symbols.")
            return bool(above <= q + slack if upper else below >= q - slack)

        return _least(reached, self._guess(), self._horizon)

    def _sample(self, levels: np.ndarray) -> ArrayLike:
        """Return the quantile at each of many levels."""
        if not levels.size:
            return []
        low, high = self._quantile(levels.min().item()), self._quantile(levels.max().item())
        if low == high:
            return [low] * levels.size
        if high - low > 20 * min(levels.size, 1000):
            return self._scattered(levels)
        table = self._ask("cdf", np.arange(low, high)).astype(float)
        return low + np.searchsorted(table, levels)

    def _scattered(self, levels: np.ndarray) -> ArrayLike:
        """Return quantiles that lie too far apart for a table."""
        return [self._quantile(q) for q in levels.tolist()]


class Listed(Single):
    """A distribution that is read from a table, given by `store`."""

    def __init__(self, description: str, low: int, high: int, one: "Numeric") -> None:
        super().__init__(description, low, high, one)
        self._top, self._settled = high - low, 0

    def store(self, table: np.ndarray) -> None:
        """Keep the probabilities of low, low + 1, ...; the last stands for all that remain."""
        self._table = table
        self._at_most = np.cumsum(table)
        self._at_least = np.cumsum(table[::-1])[::-1]
        # Places below this have an entry to themselves; the last shares, unless it is the top.
        self._settled = len(table) if len(table) > self._top else len(table) - 1

    def _tails(self, x: int) -> "tuple[Numeric, Numeric]":
        self._prepare(x)
        return self._at_most[x - self._low], self._at_least[x - self._low + 1]

    def _mass(self, x: int) -> "Numeric":
        return self._table[x - self._low]

    def _moments(self) -> "tuple[Numeric, Numeric]":
        self._prepare(self._low + self._top)
        mean, variance = moments(np.arange(self._top + 1), self._table)
        return self._low + mean, variance


class Batch(Distribution):
    """An array of distributions, which broadcasts against the argument of each method."""

    def __init__(self, laws: list[Distribution], shape: tuple[int, ...]) -> None:
        super().__init__(f"{laws[0]._description}, for cases of shape {shape}")
        self._laws, self._shape = laws, shape

    def mean(self) -> np.ndarray:
        return np.array([law.mean() for law in self._laws]).reshape(self._shape)

    def var(self) -> np.ndarray:
        return np.array([law.var() for law in self._laws]).reshape(self._shape)

    def support(self) -> tuple[int, float]:
        return self._laws[0].support()

    def _ask(self, method: str, values: np.ndarray) -> np.ndarray:
        cases = np.arange(len(self._laws)).reshape(self._shape)
        try:
            cases, values = np.broadcast_arrays(cases, values)
        except ValueError:
            raise ValueError(
                f"the argument of {method} must broadcast against the shape {self._shape} of the "
                f"distributions, got shape {values.shape}; to ask each at every x, pass x[:, None]."
            ) from None
        # Gather each distribution's arguments in a row, ask it once, and put the answers back.
        order = np.argsort(cases, axis=None, kind="stable")
        rows = values.ravel()[order].reshape(len(self._laws), -1)
        parts = [law._ask(method, row) for law, row in zip(self._laws, rows, strict=True)]
        return np.concatenate(parts)[np.argsort(order)].reshape(values.shape)


def integers(values: object) -> np.ndarray:
    """Return whole numbers as integers, or as floats if one is infinite or too large."""
    floats = np.array(values, dtype=float)
    return np.array(values, dtype=np.int64) if (floats < 2**62).all() else floats


def _least(reached: Callable[[int], bool], start: int, horizon: int) -> float:
    """Return the least x at which a rising condition holds, by doubling and then bisection."""
    low, high, stride = start - 1, start, max(1, start // 16)
    while not reached(high):
        if high >= horizon:
            return math.inf
        low, high, stride = high, high + stride, 2 * stride
    while reached(low):
        low, high, stride = low - stride, low, 2 * stride
    while high - low > 1:  # it holds at high, and not at low
        middle = (low + high) // 2
        if reached(middle):
            high = middle
        else:
            low = middle
    return high


def reals(name: str, value: object) -> np.ndarray:
    """Return real numbers as an array, keeping fractions and very large integers as they are."""
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must be rectangular, but its rows differ in length.") from None
    if array.dtype.kind not in "iuf" and not all(
        isinstance(entry, numbers.Real) for entry in array.flat
    ):
        raise TypeError(f"{name} must be a number or an array of numbers, got {value!r:.60}.")
    if np.ma.is_masked(value) or np.any(array != array):
        raise ValueError(f"{name} must not be nan or masked; fill in the missing value.")
    return array


def _levels(name: str, value: object) -> np.ndarray:
    return checked(name, reals(name, value))


def _root(value: "Numeric") -> "Numeric":
    if hasattr(value, "free_symbols"):
        import sympy

        return sympy.sqrt(value)
    return math.sqrt(value)
