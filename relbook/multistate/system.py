"""A system whose components have several states and which itself has several levels."""

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from relbook._base import probabilities
from relbook._base.checks import level_up_to
from relbook._base.inputs import by_label, rectangular
from relbook.chain import Chain, conditionals, law
from relbook.multistate.laws import laws

if TYPE_CHECKING:
    from relbook._base.aliases import ComponentStates, Numeric, Probabilities

__all__ = ["MultiStateSystem"]


class MultiStateSystem:
    """Independent components 1..n with several states, and the level they give the system.

    Make one with `sliding_window`, `k_out_of_n`, `window` or `dual_failure`.

    The methods take `p`, the distribution of a component: a probability for each of `states`, in
    that order. Give one row for all components, a row for each, or a mapping from component to row.
    A row may be a mapping or Series by state, and a DataFrame has a column for each state. Further
    axes in front are separate cases. `Fraction` and SymPy values give exact results.

    Attributes
    ----------
    n
        The number of components.
    states
        The states of a component.
    top
        The system's levels are 0..top. Level 0 is failure.
    description
        The rule in words.

    Examples
    --------
    >>> from relbook.multistate import k_out_of_n
    >>> k_out_of_n([2, 1], 3, "G").pmf([0.1, 0.3, 0.6]).round(3).tolist()
    [0.01, 0.054, 0.936]
    """

    def __init__(
        self,
        n: int,
        states: Sequence[Hashable],
        top: int,
        build: Callable[[], Chain],
        test: Callable[[np.ndarray], np.ndarray],
        description: str,
    ) -> None:
        """`build()` gives the chain; `test(values)` gives levels without it."""
        self.n, self.states, self.top, self.description = n, tuple(states), top, description
        self._build, self._test = build, test

    @cached_property
    def components(self) -> tuple[int, ...]:
        """The labels 1..n."""
        return tuple(range(1, self.n + 1))

    @cached_property
    def chain(self) -> Chain:
        """The compiled rule. Value x stands for `states[x]`, and the outcome is the level."""
        return self._build()

    def weights(self, p: "Probabilities") -> np.ndarray:
        """Return the checked distributions of the components: shape (..., n or 1, states)."""
        return laws(p, self.states, self.n)

    def level(self, state: "ComponentStates") -> "Numeric":
        """Return the system's level when each component is in the state given for it.

        An array of states, components last, gives an array.

        >>> from relbook.multistate import sliding_window
        >>> sliding_window([0, 5, 10], r=2, n=3, demand=10).level([10, 0, 5])
        0
        """
        given = rectangular("state", by_label("state", state, range(1, self.n + 1)))
        if given.shape[-1:] != (self.n,):
            raise ValueError(
                f"state must have an entry for each of the {self.n} components, got {state!r:.80}."
            )
        values = np.full(given.shape, -1)
        for x, name in enumerate(self.states):
            values[given == name] = x
        if (values < 0).any():
            raise ValueError(
                f"state must contain only {self.states}, got {given[values < 0].tolist()[0]!r}."
            )
        return probabilities.result(np.asarray(self._test(values), dtype=int))

    def pmf(self, p: "Probabilities") -> np.ndarray:
        """Return the probability of each level 0..top. Each is summed from its own states."""
        weights = self.weights(p)  # refuse a bad p before the chain is built
        return law(self.chain, weights)

    def conditional_pmf(self, p: "Probabilities") -> np.ndarray:
        """Return `given[i, x, j]`: the probability of level j if component i + 1 is in `states[x]`.

        One forward and one backward sweep serve all components and states.
        """
        weights = self.weights(p)
        return conditionals(self.chain, weights)

    def reliability(self, p: "Probabilities", level: int = 1) -> "Numeric":
        """Return the probability that the system is at `level` or above."""
        return self._mass(p, slice(self._checked(level), None))

    def unreliability(self, p: "Probabilities", level: int = 1) -> "Numeric":
        """Return the probability that the system is below `level`, to full relative precision."""
        return self._mass(p, slice(self._checked(level)))

    def _checked(self, level: int) -> int:
        return level_up_to(self.top, level)

    def _mass(self, p: "Probabilities", levels: slice) -> "Numeric":
        return probabilities.result(np.asarray(self.pmf(p)[..., levels].sum(axis=-1)))

    def __repr__(self) -> str:
        return f"<{self.description}>"
