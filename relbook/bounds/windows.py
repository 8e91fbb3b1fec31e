"""The windows of a system, and the probabilities that one, two or several of them fail."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from relbook._base.capacity import limits
from relbook._base.checks import TooLarge
from relbook.bounds import overlaps
from relbook.systems import System
from relbook.systems.shapes import Row

_STEPS_PER_CELL = 256  # arithmetic allowed for each entry of memory that `limits.cells` allows


@dataclass(frozen=True)
class Windows:
    """A system of n components that fails when some window of r contains k failures.

    The methods take `weights`, the pairs (q, p) of one case, with one row if all are alike.
    """

    k: int
    r: int
    n: int
    circular: bool

    @classmethod
    def of(cls, system: System, question: str) -> "Windows":
        """Return the windows of `system`, or explain that `question` needs some."""
        row = system.shape
        if isinstance(row, Row) and row.k and row.span and row.m == 1:
            k, r = row.k, row.span
            if row.kind == "F" or row.family == "window":
                k = k if row.kind == "F" else r - k + 1
                return cls(k, r, system.n, row.circular and r < system.n)
        raise ValueError(
            f"{question} needs a system from rb.window or a consecutive-k:F system, got "
            f"{system!r:.80}; esary_proschan, inclusion_exclusion and monte_carlo take any system."
        )

    @property
    def count(self) -> int:
        """The number of windows, N."""
        return self.n if self.circular else max(0, self.n - self.r + 1)

    @property
    def highest_order(self) -> int:
        """The most windows that are followed at once: they must not reach round the circle."""
        return min(4, (self.n - 1) // (self.r - 1)) if self.circular and self.r > 1 else 4

    def each_case(self, work: Callable[[np.ndarray], ArrayLike], weights: np.ndarray) -> np.ndarray:
        """Return `work` of each case, its entries on the last axis."""
        if not weights.size:
            raise ValueError("p or q must contain at least one case, got an empty array.")
        flat = np.ascontiguousarray(weights.reshape(-1, *weights.shape[-2:]))
        cells = 4 * min(self.r, self.n) * min(self.k, self.n)
        limits.require("cells", cells, "One window's counts")
        found = np.array([work(case[:1] if (case == case[0]).all() else case) for case in flat])
        return found.reshape(*weights.shape[:-2], -1)

    def singles(self, weights: np.ndarray) -> np.ndarray:
        """Return, for each window, the probability that it fails, and that it fails afresh.

        Afresh means that the window before it survives. If all components are alike, one row
        serves.
        """
        return self._each_window(overlaps.single, weights, 2)

    def _each_window(
        self, find: Callable[[np.ndarray, int, int, int], ArrayLike], weights: np.ndarray, size: int
    ) -> np.ndarray:
        starts = 1 if len(weights) == 1 else self.count
        limits.require("cells", starts * size, "A value for every pair of windows")
        found = np.empty((starts, size))
        for i in range(starts):
            found[i] = find(weights, i, self.k, self.r)
        return found

    def moments(self, weights: np.ndarray, order: int) -> list[float]:
        """Return the binomial moments S_1..S_order of the number of failed windows."""
        if self.count <= 1:
            return [self.singles(weights)[0, 0] if self.count else 0.0] + [0.0] * (order - 1)
        if order > self.highest_order:
            raise ValueError(
                f"order must be at most {self.highest_order} for windows of {self.r} "
                "on a circle of "
                f"{self.n}, got {order}; more windows could reach all the way round."
            )
        if len(weights) == 1:
            clusters = self._clusters(weights, order)
            return [self._placed(clusters, m) for m in range(1, order + 1)]
        if order > 2:
            raise ValueError(f"order must be 1 or 2 for non-identical components, got {order}.")
        both = self._each_window(overlaps.pairs, weights, self.r)
        return [both[:, 0].sum(), self._unequal_second(both)][:order]

    def _unequal_second(self, both: np.ndarray) -> float:
        single, r = both[:, 0], self.r
        near = both[:, 1:] if self.circular else np.tril(both[:, 1:], -1)
        # Windows i < j that share nothing: j - i >= r, and on a circle i + n - j >= r as well.
        seam = (r - 1) * self.circular
        apart = single[seam + r :] @ np.cumsum(single[seam:])[:-r]
        apart += sum(single[i] * single[i + r : i + self.n - seam].sum() for i in range(seam))
        return float(near.sum() + apart)

    def _clusters(self, weights: np.ndarray, order: int) -> list[np.ndarray]:
        """Return `clusters[j - 1][d]`, summed over the j windows that each overlap the next.

        It is the probability that they all fail, where d separates the first start from the last.
        """
        k, r = self.k, self.r
        both = overlaps.pairs(weights, 0, k, r)
        clusters = [both[:1], both * (np.arange(r) > 0)]
        if order > 2:
            self._require_time(order)
            pmf = overlaps.count_laws(weights, 0, 1, k, r)
            tail = overlaps.tails(pmf)
            for add in (overlaps.triples, overlaps.quadruples)[: order - 2]:
                clusters.append(np.zeros(3 * r))
                for z in range(1, min(r, self.count)):
                    add(pmf, tail, z, clusters[-1])
        return clusters

    def _require_time(self, order: int) -> None:
        k, r = self.k + 1, self.r
        steps = r**2 * k**3 // 4 + (order == 4) * r**3 * min(k, r // 4 + 1) ** 3 // 6
        if steps > _STEPS_PER_CELL * limits.cells:
            raise TooLarge(
                f"S_{order} for {self.k} failures within {r} needs about {steps:.1g} steps. Use "
                f"order={order - 1}, or raise rb.limits.cells if you have the time."
            )

    def _placed(self, clusters: list[np.ndarray], m: int) -> float:
        """Return S_m: split the m windows into clusters, and count the places for those."""
        total = 0.0
        for c in range(1, m + 1):
            for sizes in product(range(1, m + 1), repeat=c):
                if sum(sizes) == m:
                    spans = np.ones(1)
                    for size in sizes:
                        spans = np.convolve(spans, clusters[size - 1])
                    total += float(spans @ [self._places(c, d) for d in range(len(spans))])
        return total

    def _places(self, c: int, d: int) -> float:
        """Count the ways to place c clusters of total span d so that they share no component."""
        if self.circular:
            free = self.n - d - c * (self.r - 1) - 1
            return self.n * math.comb(free, c - 1) / c if free >= 0 else 0.0
        return float(math.comb(max(0, self.count - d - (c - 1) * (self.r - 1)), c))
