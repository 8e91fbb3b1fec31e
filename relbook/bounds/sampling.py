"""An estimate of the unreliability from random states, with its interval."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from relbook._base.capacity import limits
from relbook._base.checks import Seed, generator, real, whole
from relbook.bounds.interval import float_weights, floats
from relbook.multistate import MultiStateSystem
from relbook.systems import System

if TYPE_CHECKING:
    from relbook._base.aliases import Probabilities

__all__ = ["Estimate", "monte_carlo"]

_BATCH = 2**20  # component states drawn at once


@dataclass(frozen=True, repr=False)
class Estimate:
    """The number of `failures` among some independent `samples` of a system's state."""

    failures: int
    samples: int

    def __post_init__(self) -> None:
        if whole("failures", self.failures, least=0) > whole("samples", self.samples):
            raise ValueError(
                f"failures must be at most samples, got {self.failures} and {self.samples}; "
                "the order is Estimate(failures, samples)."
            )

    @property
    def unreliability(self) -> float:
        """The share of the samples that failed."""
        return self.failures / self.samples

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """Return `(low, high)`, which covers the unreliability with probability `level` or more.

        This is the exact binomial interval (Clopper and Pearson 1934), so it holds with few
        failures or none.

        >>> round(Estimate(failures=0, samples=1000).interval()[1], 5)
        0.00368
        """
        from scipy.stats import binomtest

        if real("level", level, positive=True) >= 1:
            raise ValueError(f"level must be below 1, got {level}; write 95% as 0.95.")
        low, high = binomtest(int(self.failures), int(self.samples)).proportion_ci(level)
        return float(low), float(high)

    def __repr__(self) -> str:
        low, high = self.interval()
        return (
            f"F is about {self.unreliability:.3g} (95% interval {low:.3g} to {high:.3g}; "
            f"{self.failures:,} of {self.samples:,} failed)"
        )


def monte_carlo(
    system: System | MultiStateSystem,
    p: "Probabilities | None" = None,
    *,
    q: "Probabilities | None" = None,
    samples: int = 100_000,
    rng: Seed = None,
) -> Estimate:
    """Estimate the unreliability by drawing the states of the components.

    Parameters
    ----------
    system
        Any system. A multi-state one fails when it is at level 0.
    p, q
        As for the system's `reliability`, but one case only.
    samples
        How many states to draw. About 400 / F of them give F to within a tenth.
    rng
        A seed or a `numpy.random.Generator`.

    Notes
    -----
    It takes O(n) time for each sample, and memory that does not grow with their number. Windows,
    criteria, grids, networks, gates and multi-state systems need no chain. See Chapter 10.

    Examples
    --------
    >>> from relbook import window
    >>> low, high = monte_carlo(window(3, 4, 12), 0.9, rng=1).interval()
    >>> low < 0.022468 < high
    True
    """
    if isinstance(system, MultiStateSystem):
        if p is None or q is not None:
            raise TypeError(
                "give p, the distribution of each component, for a multi-state system; not q."
            )
        weights = floats(system.weights(p))
    else:
        weights = float_weights(system, p, q)
    if weights.ndim > 2:
        raise ValueError(
            f"monte_carlo() takes one case at a time, got cases of shape {weights.shape[:-2]}."
        )
    samples = whole("samples", samples)
    source = generator(rng)
    limits.require("cells", system.n, "One sample")
    edges = np.cumsum(weights, axis=-1).T[:-1]
    batch = max(1, _BATCH // system.n)
    working = 0
    for done in range(0, samples, batch):
        draws = source.random((min(batch, samples - done), system.n))
        if isinstance(system, MultiStateSystem):
            values = sum((draws >= edge for edge in edges), np.zeros(draws.shape, dtype=int))
            works = system.level(np.array(system.states)[values])
        else:
            works = system.works(draws >= edges[0])
        working += int(np.count_nonzero(works))
    return Estimate(samples - working, samples)
