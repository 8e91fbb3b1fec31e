"""k-out-of-n:G systems in which each failure throws more load on the survivors.

The number of failures is a pure birth process, so the lifetime is a sum of exponential stages. The
textbook formula for such a sum divides by differences of rates. Here the transition matrix is
built from non-negative terms only: a Taylor series for one short step, then repeated squaring with
the diagonal kept exact. Equal, nearly equal and wildly different rates are all alike to it.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from relbook._base.capacity import limits
from relbook._base.checks import listed, real, whole
from relbook._base.laws import density_law, quietly
from relbook.lifetime.distribution import Lifetime
from relbook.lifetime.laws import Laws
from relbook.systems import series

if TYPE_CHECKING:
    from relbook._base.aliases import TimeDistribution

__all__ = ["load_sharing", "tampered_failure_rate"]

_LEAST, _MOST = 1e-100, 1e100  # rates within these cannot overflow the squaring


def load_sharing(k: int, n: int, rates: Iterable[float]) -> Lifetime:
    """Return the lifetime of n identical components that share a load while at least k work.

    Parameters
    ----------
    k, n
        The system works while k of the n components work (k-out-of-n:G).
    rates
        The failure rate of *each survivor* after 0, 1, ..., n - k failures.

    Notes
    -----
    With m = n - k + 1 stages, setting up takes O(m³) time and each time asked for O(m²). Both
    tails keep their digits. See Chapter 4.

    Examples
    --------
    >>> round(load_sharing(2, 4, [1, 1.5, 2.5]).sf(0.7), 9)
    0.395388472
    """
    return _Shared(k, n, "rates", rates, None)


def tampered_failure_rate(
    k: int, n: int, factors: Iterable[float], baseline: "TimeDistribution"
) -> Lifetime:
    """Return the lifetime of a load-sharing k-out-of-n:G system whose components age.

    Parameters
    ----------
    k, n
        The system works while k of the n components work.
    factors
        What multiplies each survivor's hazard after 0, 1, ..., n - k failures. The first is 1
        if `baseline` describes a component under the starting load.
    baseline
        A continuous SciPy distribution, whose hazard is the one multiplied.

    Notes
    -----
    On the clock of the baseline's cumulative hazard this is `load_sharing`. See Chapter 4.

    Examples
    --------
    With no extra load, two components are simply in parallel:

    >>> from scipy.stats import uniform
    >>> round(tampered_failure_rate(1, 2, [1, 1], uniform(0, 3)).mean(), 6)
    2.0
    """
    return _Shared(k, n, "factors", factors, density_law("baseline", baseline))


class _Shared(Lifetime):
    def __init__(
        self, k: int, n: int, name: str, rates: Iterable[float], baseline: "TimeDistribution | None"
    ) -> None:
        k, n = whole("k", k), whole("n", n)
        if k > n:
            raise ValueError(f"k must be at most n, got k={k} and n={n}; k counts working ones.")
        each = _checked_rates(name, rates, n - k + 1)
        self._stages = _Stages(each * np.arange(n, k - 1, -1))
        self._baseline = None if baseline is None else Laws(series(1), baseline)
        self.description = f"load-sharing {k}-out-of-{n}:G system"

    def support(self) -> tuple[float, float]:
        first, last = (0, math.inf) if self._baseline is None else self._baseline.supports()[:, 0]
        return float(first), float(last)

    def mean(self) -> float:
        return self._stages.mean if self._baseline is None else super().mean()

    def _typical(self) -> float:
        if self._baseline is None:
            return self._stages.mean
        return max(self._baseline.distinct("ppf", np.array([0.5])).item(), 1e-200)

    def _clock(self, t: np.ndarray) -> np.ndarray:
        return np.maximum(t if self._baseline is None else -self._baseline.log_survival(t)[:, 0], 0)

    def _tails(self, t: np.ndarray) -> np.ndarray:
        return self._stages.at(self._clock(t))[:, :2]

    def _density(self, t: np.ndarray) -> np.ndarray:
        clock = self._clock(t)
        _, survival, density = self._stages.at(clock).T
        if self._baseline is None:
            return np.where(t < 0, 0.0, density)
        with quietly():
            hazard = np.exp(self._baseline.distinct("logpdf", t)[:, 0] + clock)
            return np.where(survival > 0, density * hazard, 0.0)


def _checked_rates(name: str, rates: Iterable[float], count: int) -> np.ndarray:
    rule = f"{name} must list {count} values, one for each of 0 to {count - 1} failures"
    if isinstance(rates, Iterator | range):  # it may never end
        rates = islice(rates, count + 1)
    given = listed(name, rates, f"{count} numbers")
    each = [real(f"{name}[{i}]", rate, positive=True) for i, rate in enumerate(given)]
    if len(each) != count:
        raise ValueError(f"{rule}, got {len(each) if len(each) < count else 'more'}.")
    for i, rate in enumerate(each):
        if not _LEAST <= rate <= _MOST:
            raise ValueError(
                f"{name}[{i}] must lie between {_LEAST:g} and {_MOST:g}, got {rate:g}; "
                "change the unit of time."
            )
    return np.array(each)


class _Stages:
    """A sum of independent exponential times with the given rates."""

    def __init__(self, rates: np.ndarray) -> None:
        self.mean = float((1 / rates).sum())
        self._step = 2.0 ** -math.ceil(math.log2(rates.max()))
        self._rates = np.append(rates, 0) * self._step  # per step, so none is above 1
        self._end = (1500 + 4 * len(rates)) / rates.min()  # by now R has underflowed
        doublings = math.ceil(math.log2(self._end) - math.log2(self._step)) + 1
        limits.require("cells", 4 * doublings * len(self._rates) ** 2, "This many stages")
        size = len(self._rates)
        self._powers = [self._within_step(np.eye(size), np.ones(size))]
        for j in range(1, doublings):
            self._powers.append(self._powers[-1] @ self._powers[-1])
            np.fill_diagonal(self._powers[-1], np.exp(-self._rates * 2.0**j))

    def _within_step(self, start: np.ndarray, share: np.ndarray) -> np.ndarray:
        """Move each row of `start` on by its share of one step, by uniformisation."""
        total, term = start.copy(), start
        for jumps in range(1, min(len(self._rates), 160) + 20):
            moved = term * (1 - self._rates)
            moved[:, 1:] += (term * self._rates)[:, :-1]
            term = moved * (share / jumps)[:, None]
            total += term
        return total * np.exp(-share)[:, None]

    def at(self, clock: np.ndarray) -> np.ndarray:
        """Return F, R and f in three columns."""
        block = max(1, 2**20 // len(self._rates))
        return np.concatenate([self._at(clock[i : i + block]) for i in range(0, len(clock), block)])

    def _at(self, clock: np.ndarray) -> np.ndarray:
        steps, share = np.divmod(np.minimum(clock, self._end) / self._step, 1)
        mass = np.zeros((len(clock), len(self._rates)))
        mass[:, 0] = 1
        mass = self._within_step(mass, share)
        for power in self._powers:
            steps, odd = np.divmod(steps, 2)
            mass[odd == 1] = mass[odd == 1] @ power
        mass /= mass.sum(axis=1, keepdims=True)
        last = self._rates[-2] / self._step
        return np.column_stack(
            [mass[:, -1], mass[:, :-1].sum(axis=1).clip(0, 1), last * mass[:, -2]]
        )
