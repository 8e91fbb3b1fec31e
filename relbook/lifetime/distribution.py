"""What every lifetime offers, given its two tails and its density."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from relbook._base import probabilities
from relbook._base.capacity import limits
from relbook._base.checks import Seed, generator, whole
from relbook._base.laws import quietly
from relbook.chain.kernels import FAINT
from relbook.lifetime.laws import Laws, times
from relbook.lifetime.quadrature import integrate_from
from relbook.systems import series

if TYPE_CHECKING:
    from relbook._base.aliases import Numeric

__all__ = ["Lifetime"]

Moment = Callable[[np.ndarray, np.ndarray], np.ndarray]
_CUMULATIVE, _HAZARD = range(2)  # the results of `_far`


class Lifetime(ABC):
    """The distribution of the time at which a system fails.

    `of`, `load_sharing` and `tampered_failure_rate` return one. Its methods are named as in SciPy,
    and it can serve in turn as the lifetime of a component. Times may be numbers or arrays of any
    shape.
    """

    description: str

    @abstractmethod
    def support(self) -> tuple[float, float]:
        """Return the earliest and the latest time at which failure can come."""

    @abstractmethod
    def _tails(self, t: np.ndarray) -> np.ndarray:
        """Return (F, R) for each of a vector of times, each computed in its own right."""

    @abstractmethod
    def _density(self, t: np.ndarray) -> np.ndarray:
        """Return f for a vector of times, with nan where it is 0 times infinity."""

    @abstractmethod
    def _typical(self) -> float:
        """Return a time of the right order, where a search may start."""

    def _far(self, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the cumulative hazard and the hazard where R underflows; nan if unknown."""
        return np.full_like(t, np.nan), np.full_like(t, np.nan)

    def _integral(self, moment: Moment, starts: np.ndarray) -> np.ndarray:
        """Integrate `moment(t, tails)` from each start to infinity."""
        laws = Laws(series(1), self)
        return integrate_from(laws, lambda c: moment(c.t, c.weights[:, 0])[:, None], starts)[:, 0]

    def sf(self, t: ArrayLike) -> "Numeric":
        """Return the reliability R(t), the probability of surviving past `t`."""
        return _at(t, lambda t: self._tails(t)[:, 1])

    def cdf(self, t: ArrayLike) -> "Numeric":
        """Return the unreliability F(t). Tiny values keep their digits."""
        return _at(t, lambda t: self._tails(t)[:, 0])

    def pdf(self, t: ArrayLike) -> "Numeric":
        """Return the density f(t). Where a component's density is infinite, this is the limit."""
        return _at(t, self._pdf)

    def hazard(self, t: ArrayLike) -> "Numeric":
        """Return the failure rate h(t) = f(t) / R(t) of a survivor; `inf` once none survives."""
        return _at(t, lambda t: self._known("hazard", t, self._hazard(t)))

    def cumulative_hazard(self, t: ArrayLike) -> "Numeric":
        """Return H(t) = -ln R(t), the integral of the hazard up to `t`."""
        return _at(t, lambda t: self._known("cumulative hazard", t, self._cumulative(t)))

    def logsf(self, t: ArrayLike) -> "Numeric":
        """Return ln R(t)."""
        return -_at(t, lambda t: np.nan_to_num(self._cumulative(t), nan=np.inf, posinf=np.inf))

    def logpdf(self, t: ArrayLike) -> "Numeric":
        """Return ln f(t)."""
        return _at(t, self._logpdf)

    def ppf(self, risk: ArrayLike) -> "Numeric":
        """Return the first time by which the system has failed with probability `risk`."""
        levels = probabilities.checked("risk", risk).astype(float)
        return self._quantile(levels, 1 - levels)

    def isf(self, reliability: ArrayLike) -> "Numeric":
        """Return the first time at which R(t) has fallen to `reliability`."""
        levels = probabilities.checked("reliability", reliability).astype(float)
        return self._quantile(1 - levels, levels)

    def median(self) -> float:
        """Return the time that half of all such systems survive."""
        return self.ppf(0.5)

    def mean(self) -> float:
        """Return the mean time to failure, the area under R(t). A heavy tail can make it `inf`."""
        return self._mean

    def var(self) -> float:
        """Return the variance of the lifetime; `inf` if a heavy tail leaves it none."""
        deviation = self.std()
        return deviation * deviation

    def std(self) -> float:
        """Return the standard deviation of the lifetime."""
        mean = self.mean()
        if mean in (0, math.inf):
            return mean

        def spread(t: np.ndarray, tails: np.ndarray) -> np.ndarray:  # no term is negative
            return 2 * abs(t / mean - 1) * np.where(t < mean, tails[:, 0], tails[:, 1])

        return math.sqrt(mean) * math.sqrt(self._integral(spread, np.array([0, mean]))[0])

    def mean_residual_life(self, t: ArrayLike) -> "Numeric":
        """Return the mean further life of a system that has survived to `t`; 0 once none does."""
        return _at(t, self._residual)

    def rvs(
        self,
        size: int | tuple[int, ...] | None = None,
        random_state: Seed = None,
        *,
        rng: Seed = None,
    ) -> "Numeric":
        """Draw an array of lifetimes of shape `size`, or a single one.

        Give a seed or a NumPy generator as `rng`, or under SciPy's older name `random_state`.
        """
        source = generator(rng, random_state)
        lengths = [] if size is None else np.atleast_1d(size).tolist()
        shape = [whole("size", length, least=0) for length in lengths]
        limits.require("cells", 8 * math.prod(shape), "This sample", "draw it in batches")
        return self.ppf(source.random(shape))

    def __repr__(self) -> str:
        return f"<lifetime of the {self.description}>"

    @cached_property
    def _mean(self) -> float:
        return float(self._integral(lambda t, tails: tails[:, 1], np.zeros(1))[0])

    def _pdf(self, t: np.ndarray) -> np.ndarray:
        density = self._density(t)
        if (unclear := np.isnan(density)).any():
            at = t[unclear]
            step = np.maximum(1e-12 * at, 1e-100 * self._typical())
            step[at >= self.support()[1]] *= -1
            near, far, farthest = (self._density(at + size * step) for size in (1, 1e2, 1e4))
            with quietly():
                rise, earlier = np.log(near / far), np.log(far / farthest)
                # Any power of t keeps its pace, but a finite limit is neared ever more slowly.
                is_power = (abs(rise) > 0.01) | ((abs(rise) > 1e-9) & (rise / earlier > 0.75))
            density[unclear] = np.where(is_power, np.where(rise > 0, np.inf, 0), near)
        return density

    def _logpdf(self, t: np.ndarray) -> np.ndarray:
        with quietly():
            logs = np.log(self._hazard(t)) - self._cumulative(t)
            return np.where(np.isnan(logs), np.log(self._pdf(t)), logs)

    def _hazard(self, t: np.ndarray) -> np.ndarray:
        survival = self._tails(t)[:, 1]
        hazard = self._pdf(t) / np.maximum(survival, FAINT)
        return self._mend(t, survival, hazard, _HAZARD)

    def _cumulative(self, t: np.ndarray) -> np.ndarray:
        risk, survival = self._tails(t).T
        with quietly():
            total = np.where(risk < 0.5, -np.log1p(-risk), -np.log(survival))
        return self._mend(t, survival, total, _CUMULATIVE)

    def _mend(self, t: np.ndarray, survival: np.ndarray, values: np.ndarray, at: int) -> np.ndarray:
        """Replace the values at which R has underflowed by those from `_far`."""
        if (far := survival < FAINT).any():
            values[far] = np.where(t[far] < self.support()[1], self._far(t[far])[at], np.inf)
        return values

    def _known(self, what: str, t: np.ndarray, values: np.ndarray) -> np.ndarray:
        if np.isnan(values).any():
            raise ValueError(
                f"t must be a time that can be survived, but R({t[np.isnan(values)][0]:g}) is "
                f"below {FAINT:g} and the {what} is lost; check the unit of time, or stop "
                f"at {self.isf(1e-250):.3g}."
            )
        return values

    def _residual(self, t: np.ndarray) -> np.ndarray:
        if not np.isfinite(t).all():
            raise ValueError(f"t must be finite, got {t[~np.isfinite(t)][0]}.")
        survival = self._tails(t)[:, 1]
        alive = survival >= FAINT
        result = np.where(alive | (t >= self.support()[1]), 0.0, np.nan)
        self._known("mean residual life", t, result)
        if alive.any():
            starts, which = np.unique(np.maximum(t[alive], 0), return_inverse=True)
            areas = self._integral(lambda t, tails: tails[:, 1], starts)
            result[alive] = areas[which] / survival[alive] + np.maximum(-t[alive], 0)
        return result

    def _quantile(self, risk: np.ndarray, survival: np.ndarray) -> "Numeric":
        """Bisect on the bits of t, which are ordered as t is, against the smaller tail."""
        result = np.where(risk == 0, *self.support())
        inner = (risk > 0) & (survival > 0)
        risk, survival = risk[inner], survival[inner]

        def reached(t: np.ndarray) -> np.ndarray:
            tails = self._tails(t)
            return np.where(risk <= 0.5, tails[:, 0] >= risk, tails[:, 1] <= survival)

        low = high = self._typical()
        factor = 2.0
        while low > 0 and reached(np.array([low])).any():
            low, factor = low / factor, factor * factor
        factor = 2.0
        while high < math.inf and not reached(np.array([high])).all():
            high, factor = high * factor, factor * factor
        below, above = (np.full(len(risk), end).view(np.int64) for end in (low, high))
        while (above - below > 1).any():
            middle = below + (above - below) // 2
            there = reached(middle.view(float))
            below, above = np.where(there, below, middle), np.where(there, middle, above)
        result[inner] = np.where(reached(np.zeros(1)), 0.0, above.view(float))
        return probabilities.result(result)


def _at(t: ArrayLike, function: Callable[[np.ndarray], np.ndarray]) -> "Numeric":
    """Apply a function of a vector of times to a user's number or array."""
    array = times("t", t)
    if not array.size:
        return array
    return probabilities.result(function(array.ravel()).reshape(array.shape))
