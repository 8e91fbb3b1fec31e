"""The component assignment problem as the chain sees it: which kind each layer reads."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from relbook._base.capacity import limits
from relbook.chain import Chain, law
from relbook.chain.assignments import Tables
from relbook.chain.kernels import FAINT, REPEATS

if TYPE_CHECKING:
    from relbook._base.aliases import Numeric

__all__ = ["Problem"]


@dataclass(frozen=True, eq=False)
class Problem:
    """An *assignment* gives the kind of component at each layer. The least loss is wanted.

    Attributes
    ----------
    weights
        One row of probabilities for each kind of component. Two-state kinds run worst to best.
    stock
        An assignment, and so the number of each kind.
    level
        The least outcome that counts as working.
    maximises
        Whether the loss is -R rather than F. The smaller of the two has the digits.
    """

    chain: Chain
    weights: np.ndarray
    stock: np.ndarray
    level: int
    maximises: bool = False

    @cached_property
    def tables(self) -> Tables:
        """What the kernels read."""
        layers = self.chain.segments.repeat(self.chain.segments[:, REPEATS], axis=0)
        return Tables(self.chain.moves, layers, self.weights)

    def vectors(self) -> tuple[np.ndarray, np.ndarray]:
        """Return room for the forward and backward vectors, with the start of each filled in."""
        shape = self.chain.n + 1, self.chain.width
        limits.require("cells", 3 * shape[0] * shape[1], "Arranging this system")
        forward, backward = np.zeros(shape), np.zeros(shape)
        forward[0, 0] = 1.0
        fails = self.chain.outcomes < self.level
        backward[-1, : len(fails)] = fails - float(self.maximises)  # F - 1 is -R
        return forward, backward

    @cached_property
    def step_cost(self) -> float:
        """The mean number of multiplications in one layer, with 8 for the loop around them."""
        possible_values = (self.weights > 0).sum(axis=1).mean()
        return self.chain.work / self.chain.n * possible_values + 8

    def tails(self, by_layer: np.ndarray) -> "tuple[Numeric, Numeric]":
        """Return F and R, given the weights of each layer. Exact weights give exact values."""
        chances = law(self.chain, by_layer).tolist()
        return sum(chances[: self.level]), sum(chances[self.level :])

    def underflows(self, assignment: np.ndarray) -> bool:
        """Return whether the loss is too near 0 for floats to rank assignments, yet is not 0."""
        if self.tails(self.weights[assignment])[self.maximises] > FAINT:
            return False
        possible = self.weights > 0
        if self.maximises:  # R must be 0 for the others too, so no positive weight may be lost
            return bool(self.weights[possible].min() ** self.chain.n < FAINT)
        # With all possible values equally likely, F is 0 only if the system cannot fail.
        uniform = possible / possible.sum(axis=1, keepdims=True)
        risk, _ = self.tails(uniform[assignment])
        return risk > 0
