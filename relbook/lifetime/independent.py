"""The lifetime of a system whose components fail independently and are not repaired.

R(t) is the system's reliability at p_i = R_i(t), and f(t) is the sum of B_i(t) f_i(t), where B_i is
the probability that component i is critical. No derivative is taken numerically.
"""

from bisect import bisect_left
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from relbook._base.laws import quietly
from relbook.lifetime.distribution import Lifetime, Moment
from relbook.lifetime.laws import Laws
from relbook.lifetime.quadrature import integrate_from
from relbook.lifetime.sweeps import criticality, in_logarithms, require_mortal, tails
from relbook.systems import System

if TYPE_CHECKING:
    from relbook._base.aliases import Lifetimes

__all__ = ["of"]

_BLOCK = 2**21  # times by components in one sweep
_DEEPEST = 1e9  # past this cumulative hazard, a difference of logarithms has too few digits


def of(system: System, lifetimes: "Lifetimes") -> Lifetime:
    """Return the distribution of the time at which `system` fails.

    Parameters
    ----------
    system
        A monotone system. Its components start new, fail independently and are not repaired.
    lifetimes
        One continuous SciPy distribution for all components, or one for each: a sequence in
        component order, or a mapping from label. Any unit of time will do. Among them, a number is
        the probability that a component works, such as a switch that fails at the start or never.

    Notes
    -----
    Each time asked for costs one sweep of the chain, or two for the density. A quantile takes
    about 60 sweeps, and the mean about 1,000 for nine digits. See Chapter 4.

    Examples
    --------
    >>> from scipy.stats import expon
    >>> from relbook import bridge
    >>> life = of(bridge(), expon(scale=60))
    >>> round(life.mean(), 6), f"{life.cdf(6e-9):.3g}"
    (49.0, '2e-20')
    """
    return _Independent(system, Laws(system, lifetimes, fixed=True))


class _Independent(Lifetime):
    def __init__(self, system: System, laws: Laws) -> None:
        require_mortal(system, "A lifetime")
        self._system, self._laws, self.description = system, laws, system.description

    def support(self) -> tuple[float, float]:
        return self._support

    @cached_property
    def _support(self) -> tuple[float, float]:
        first, last = map(self._stops, self._laws.by_component(self._laws.supports()))
        return first, last

    def _stops(self, deaths: np.ndarray) -> float:
        """Return when the system fails if its components fail at these times."""

        def failed(t: float) -> bool:
            state = np.stack([deaths <= t, deaths > t], axis=-1).astype(float)
            return bool(tails(self._system, state)[0])

        moments = np.unique(deaths).tolist()
        return moments[bisect_left(moments, True, key=failed)]

    def _typical(self) -> float:
        return max(float(np.nanmedian(self._laws.distinct("ppf", np.array([0.5])))), 1e-200)

    def _in_blocks(self, sweep: Callable[[np.ndarray], np.ndarray], t: np.ndarray) -> np.ndarray:
        step = max(1, _BLOCK // self._system.n)
        return np.concatenate([sweep(t[at : at + step]) for at in range(0, len(t), step)])

    def _tails(self, t: np.ndarray) -> np.ndarray:
        return self._in_blocks(lambda t: tails(self._system, self._laws.weights(t)), t)

    def _density(self, t: np.ndarray) -> np.ndarray:
        def sweep(t: np.ndarray) -> np.ndarray:
            curves = self._laws.at(t)
            with quietly():
                return (criticality(self._system, curves.weights) * curves.pdf).sum(axis=1)

        return self._in_blocks(sweep, t)

    def _far(self, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        def sweep(t: np.ndarray) -> np.ndarray:
            laws = self._laws
            log_p, log_f = laws.log_survival(t), laws.distinct("logpdf", t)
            found = in_logarithms(self._system, *map(laws.by_component, (log_p, log_f)))
            lost = ~np.isfinite(log_p) & (t[:, None] < laws.supports()[1])
            return np.where(lost.any(axis=1, keepdims=True), np.nan, found)

        log_r, slope = self._in_blocks(sweep, t).T
        total = np.where(np.isfinite(log_r), -log_r, np.nan)
        return total, np.where(total < _DEEPEST, -slope, np.nan)

    def _integral(self, moment: Moment, starts: np.ndarray) -> np.ndarray:
        if self._tails(np.array([np.inf]))[0, 1] > 0:  # it may last for ever
            return np.full(len(starts), np.inf)
        return integrate_from(
            self._laws, lambda c: moment(c.t, tails(self._system, c.weights))[:, None], starts
        )[:, 0]
