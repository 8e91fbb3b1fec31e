"""What the measures share: one sweep there and back, and the rules for dividing its results."""

import math
import warnings
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from relbook.chain import conditionals, contrasts
from relbook.chain.exact import expand_each
from relbook.chain.kernels import FAINT
from relbook.systems import System
from relbook.systems.system import require_system

if TYPE_CHECKING:
    import pandas as pd

    from relbook._base.aliases import Numeric, Probabilities


SIDES = ("failure", "success")  # in the order of the outcomes 0 and 1


def simplified(values: np.ndarray) -> np.ndarray:
    """Multiply out symbolic values. Where fractions have met floats, return an array of floats."""
    if values.dtype != object or (values.size and isinstance(values.flat[0], float)):
        return values.astype(float, copy=False)
    return expand_each(values)


def divide(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """Divide arrays of floats, fractions or expressions; x/0 is infinite and 0/0 is nan."""
    top, bottom = np.asarray(top), np.asarray(bottom)
    if top.dtype == object or bottom.dtype == object:
        return np.frompyfunc(_exact_quotient, 2, 1)(top, bottom)
    with np.errstate(all="ignore"):
        return top / bottom


def _exact_quotient(top: "Numeric", bottom: "Numeric") -> "Numeric":
    if bottom == 0:
        return math.nan if top == 0 else math.inf
    quotient = top / bottom
    return quotient.cancel() if hasattr(quotient, "cancel") else quotient


def require_one_case(name: str, weights: np.ndarray, cure: str) -> None:
    """Raise ValueError if `weights` has axes before those of the components and their states."""
    if cases := weights.shape[:-2]:
        raise ValueError(f"{name} must be a single case, got cases of shape {cases}; {cure}.")


def by_component_frame(
    columns: dict[str, np.ndarray], labels: Sequence[Hashable]
) -> "pd.DataFrame":
    """Return a table with one row for each label."""
    import pandas as pd

    return pd.DataFrame(columns, pd.Index(labels, name="component", tupleize_cols=False))


class Sweep:
    """The conditional probabilities of a system, with the components in their own order.

    Attributes
    ----------
    weights
        The pairs (q, p), of shape (..., n or 1, 2).
    read
        The same, in the order in which the chain reads the components.
    """

    def __init__(
        self, system: System, p: "Probabilities | None", q: "Probabilities | None"
    ) -> None:
        require_system(system)
        self.system, self.weights = system, system.weights(p, q=q)
        self.read = system.in_reading_order(self.weights)
        self._given = conditionals(system.chain, self.read)

    def by_component(self, by_layer: np.ndarray) -> np.ndarray:
        """Move the last axis from the chain's reading order to the order of the components."""
        result = np.empty(by_layer.shape, dtype=by_layer.dtype)
        result[..., self.system.order] = by_layer
        return result

    @cached_property
    def birnbaum(self) -> np.ndarray:
        """R(1_i) - R(0_i) for each component."""
        return self.by_component(contrasts(self.system.chain, self.read, self._given))

    def given(self, x: int, outcome: int) -> np.ndarray:
        """Return the probability of the system's `outcome` when each component is held at x."""
        return self.by_component(self._given[..., x, outcome])

    def chance(self, outcome: int) -> np.ndarray:
        """Return F (outcome 0) or R (outcome 1), with a last axis of length 1."""
        # The law of total probability, over the two states of the first component read.
        terms = self.read[..., 0, :] * self._given[..., 0, :, outcome]
        return simplified(terms.sum(axis=-1, keepdims=True))

    def defined(self, values: np.ndarray, outcome: int) -> np.ndarray:
        """Return `values`, with nan where the `outcome` they are conditioned on cannot happen."""
        total = self.chance(outcome)
        if total.dtype == object:
            return np.where(total == 0, math.nan, values)
        lost = total[..., 0] < FAINT
        if not lost.any():
            return values
        # Impossible, or only tiny? Try the state of the components that most favours the outcome.
        extreme = self.weights[lost][..., 1] > 0 if outcome else self.weights[lost][..., 0] == 0
        states = np.broadcast_to(extreme, (len(extreme), self.system.n))
        if np.any(self.system.works(states) == outcome):
            warnings.warn(
                f"the probability of system {SIDES[outcome]} is below {FAINT}, too small to "
                "divide by, so the measure is nan; pass Fractions for exact values.",
                RuntimeWarning,
                stacklevel=4,
            )
        return np.where(lost[..., None], math.nan, values)

    def share(self, values: np.ndarray, outcome: int) -> np.ndarray:
        """Return `values` over F (outcome 0) or R (outcome 1)."""
        return self.defined(divide(values, self.chance(outcome)), outcome)

    def potential(self, outcome: int) -> np.ndarray:
        """Return the probability that each component is critical and in the state `outcome`."""
        return simplified(self.weights[..., outcome] * self.birnbaum)

    def criticality(self, outcome: int) -> np.ndarray:
        """Return that probability, given that the system is in the same state."""
        return self.share(self.potential(outcome), outcome)

    def raw(self) -> np.ndarray:
        """Return F(0_i) / F."""
        return self.share(self.given(0, 0), 0)

    def rrw(self) -> np.ndarray:
        """Return F / F(1_i)."""
        return self.defined(divide(self.chance(0), self.given(1, 0)), 0)
