"""Reading the components' lifetime distributions, and evaluating them all on a grid of times."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from relbook._base.inputs import by_label
from relbook._base.laws import density_law, family_name, quietly
from relbook.chain.kernels import FAINT
from relbook.systems import System
from relbook.systems.system import require_system

if TYPE_CHECKING:
    from scipy.stats.distributions import rv_frozen

    from relbook._base.aliases import Lifetimes, Probability, TimeDistribution

__all__ = ["Curves", "Laws", "times"]


@dataclass(frozen=True)
class Curves:
    """The components at the times `t`. The other arrays have shape (times, n or 1)."""

    t: np.ndarray
    sf: np.ndarray
    cdf: np.ndarray
    pdf: np.ndarray

    @property
    def weights(self) -> np.ndarray:
        """The pairs (q, p), as `System.weights` gives them. Both keep their digits."""
        return np.stack([self.cdf, self.sf], axis=-1)

    @property
    def cumulative_hazard(self) -> np.ndarray:
        """-ln sf, accurate in both tails, and infinite where sf is 0."""
        with np.errstate(divide="ignore"):
            return np.where(self.cdf < 0.5, -np.log1p(-self.cdf), -np.log(self.sf))


class Laws:
    """The checked lifetime distributions of a system's components.

    `lifetimes` is one distribution for all, a sequence in component order, or a mapping from
    label. Results have one column for each component, or a single column if one distribution serves
    all. If `fixed`, a number may stand for a distribution: the probability of working, whatever the
    time.
    """

    def __init__(self, system: System, lifetimes: "Lifetimes", *, fixed: bool = False) -> None:
        require_system(system)
        self.n = system.n
        named = _named(system, lifetimes)
        distinct = {id(law): (name, law) for name, law in reversed(named)}
        number = {key: column for column, key in enumerate(distinct)}
        columns = [number[id(law)] for _, law in named]
        self._columns = np.array(columns if len(distinct) > 1 else [0])
        self._names = [name for name, _ in distinct.values()]
        numbers = [isinstance(law, Real) for _, law in distinct.values()]
        self.timed = ~np.array(numbers) | (not fixed or all(numbers))  # the true distributions
        self._families = _families(
            [
                density_law(*pair) if is_timed else _Fixed(*pair)
                for pair, is_timed in zip(distinct.values(), self.timed, strict=True)
            ]
        )

    def distinct(self, method: str, x: np.ndarray) -> np.ndarray:
        """Apply a SciPy method to a vector, or to a column each, for each distribution."""
        values = np.empty((len(x), len(self._names)))
        with quietly():
            for columns, law in self._families:
                points = x[:, None] if x.ndim == 1 else x[:, columns]
                values[:, columns] = getattr(law, method)(points)
        return values

    def supports(self) -> np.ndarray:
        """Return the earliest (row 0) and the latest (row 1) failure under each distribution."""
        ends = np.empty((2, len(self._names)))
        for columns, law in self._families:
            ends[0, columns], ends[1, columns] = law.support()
        return np.maximum(ends, 0.0)

    def by_component(self, values: np.ndarray) -> np.ndarray:
        """Turn a column for each distribution into a column for each component (or one)."""
        return values[..., self._columns]

    def weights(self, t: np.ndarray) -> np.ndarray:
        """Return the pairs (q, p) at the times `t`: shape (times, n or 1, 2)."""
        return np.stack([self.by_component(tail) for tail in self._tails(t)], axis=-1)

    def at(self, t: np.ndarray) -> Curves:
        """Return the survival, distribution and density functions at the vector of times `t`."""
        cdf, sf = self._tails(t)
        pdf = self.distinct("pdf", t)
        pdf[np.isnan(pdf) & (cdf * sf < 1e-30)] = 0.0  # a formula met 0 * inf, far out in a tail
        pdf[t < 0] = 0.0
        self._refuse_nan(pdf, t, "density")
        return Curves(t, *map(self.by_component, (sf, cdf, pdf)))

    def log_survival(self, t: np.ndarray) -> np.ndarray:
        """Return ln sf for each distribution, also where SciPy's underflows (gamma's does)."""
        cdf, sf = self._tails(t)
        with quietly():
            logs = np.where(cdf < 0.5, np.log1p(-cdf), np.log(sf))
        far = (sf < FAINT) & (t[:, None] < self.supports()[1])
        if (rows := far.any(axis=1)).any():
            own = self.distinct("logsf", t[rows])
            direct = np.isfinite(own) & (own < -750)  # not the logarithm of any float
            if not direct[far[rows]].all():
                finer = self._log_tail_from_density(t[rows])
                own = np.where(direct | np.isnan(finer), own, finer)
            logs[rows] = np.where(far[rows], own, logs[rows])
        return logs

    def _tails(self, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        cdf, sf = (self.distinct(method, t).clip(0, 1) for method in ("cdf", "sf"))
        far = (sf < 1e-6) & np.isfinite(t)[:, None]
        if far.any():  # only then is it worth finding which distributions are coarse
            far &= self._coarse
        if far.any():
            rows = far.any(axis=1)
            finer = np.exp(self._log_tail_from_density(t[rows]))
            sf[rows] = np.where(far[rows] & (abs(finer - sf[rows]) < 1e-14), finer, sf[rows])
        cdf[t < 0] = 0.0  # a negligible mass below 0 counts as failure at 0
        early = (cdf < 0.5) | np.isnan(sf)
        cdf, sf = np.where(early, cdf, 1 - sf), np.where(early, 1 - cdf, sf)
        self._refuse_nan(cdf, t, "distribution function")
        return cdf, sf

    @cached_property
    def _coarse(self) -> np.ndarray:
        """Which unbounded distributions take sf as 1 - cdf, and lose the far tail (fisk does)."""
        level = np.array([3e-14])
        echo = self.distinct("sf", self.distinct("isf", level))[0]
        return np.isinf(self.supports()[1]) & ~np.isclose(echo, level, rtol=1e-6, atol=0)

    def _log_tail_from_density(self, t: np.ndarray) -> np.ndarray:
        """Integrate the density past `t`, by Gauss-Laguerre on the scale of its decay in log t."""
        with quietly():
            drop = self.distinct("logpdf", t) - self.distinct("logpdf", t * np.exp(1e-3))
            falls, terms = drop > 1e-3, []
            decay = np.where(falls, 1e3 * drop - 1, 1.0)
            for node, weight in zip(*np.polynomial.laguerre.laggauss(16), strict=True):
                later = t[:, None] * np.exp(node / decay)
                term = node + np.log(weight * later) + self.distinct("logpdf", later)
                terms.append(np.where(np.isnan(term), -np.inf, term))
            return np.where(falls, special.logsumexp(terms, axis=0) - np.log(decay), np.nan)

    def _refuse_nan(self, values: np.ndarray, t: np.ndarray, what: str) -> None:
        for row, column in np.argwhere(np.isnan(values))[:1]:
            raise ValueError(
                f"the {what} of {self._names[column]} is nan at t = {t[row]:g}; "
                "check its parameters."
            )


class _Fixed:
    """A component that fails at time 0 or never, with the methods of a distribution."""

    def __init__(self, name: str, p: "Probability") -> None:
        if isinstance(p, bool) or not 0 <= p <= 1:
            raise TypeError(
                f"{name} must be a SciPy distribution or a fixed probability of working, got {p}; "
                f"for a mean life, give scipy.stats.expon(scale={p})."
            )
        self.p, self.q = float(p), float(1 - p)

    def support(self) -> tuple[float, float]:
        return 0 if self.q else np.inf, np.inf if self.p else 0

    def sf(self, t: np.ndarray) -> np.ndarray:
        return np.where(t < 0, 1, self.p)

    def cdf(self, t: np.ndarray) -> np.ndarray:
        return np.where(t < 0, 0, self.q)

    def pdf(self, t: np.ndarray) -> np.ndarray:
        return np.zeros_like(t)

    def logsf(self, t: np.ndarray) -> np.ndarray:
        return np.log(self.sf(t))

    def logpdf(self, t: np.ndarray) -> np.ndarray:
        return np.full_like(t, -np.inf)

    def ppf(self, level: np.ndarray) -> np.ndarray:
        return np.full_like(level, np.nan)  # it sets no scale of time

    isf = ppf


def times(name: str, value: object) -> np.ndarray:
    """Return `value` as an array of floats with no NaN."""
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "iufO" or value is None:
            raise TypeError
        array = array.astype(float)
    except (TypeError, ValueError):
        raise TypeError(
            f"{name} must be a number or an array of numbers, got {value!r:.60}."
        ) from None
    if np.isnan(array).any():
        raise ValueError(
            f"{name} must not contain nan, got {value!r:.60}; fill in the missing value."
        )
    return array


def _named(system: System, lifetimes: "Lifetimes") -> list[tuple[str, Any]]:
    if isinstance(lifetimes, str | set) or not isinstance(lifetimes, Iterable):
        return [("lifetimes", lifetimes)]
    laws = list(by_label("lifetimes", lifetimes, system.labels))
    if len(laws) not in (1, system.n):
        raise ValueError(
            f"lifetimes must have one distribution for each of the {system.n} components, "
            f"got {len(laws)}; a single distribution serves all."
        )
    pairs = zip(system.components, laws, strict=False)
    return [(f"the lifetime of component {label!r}", law) for label, law in pairs]


def _families(laws: list[Any]) -> "list[tuple[list[int], TimeDistribution]]":
    """Join the distributions of one SciPy family into one with vector parameters, to save calls."""
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for column, law in enumerate(laws):
        if name := family_name(law):
            groups[name, len(law.args), *sorted(law.kwds)].append(column)
        else:
            groups[column].append(column)
    return [(columns, _joined([laws[c] for c in columns])) for columns in groups.values()]


def _joined(laws: "list[rv_frozen]") -> "TimeDistribution":
    if len(laws) == 1:
        return laws[0]
    family = laws[0].dist
    args = np.array([law.args for law in laws], dtype=float).T
    kwds = {key: np.array([law.kwds[key] for law in laws], dtype=float) for key in laws[0].kwds}
    return family(*args, **kwds)
