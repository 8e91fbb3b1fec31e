"""Build a line's chain by numbering every string of digits and sifting them (Chapter 15)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from relbook._base.checks import TooLarge, listed, one_of, whole
from relbook.lines.exact.states import place_values, radices
from relbook.lines.line import Line, check_line
from relbook.lines.machines import exponential_machines, single_machines
from relbook.lines.measures import Floats

__all__ = ["ListedChain", "MixedRadix", "list_chain"]

MOST_COMBINATIONS = 2_000_000
DIGITS = "whole numbers, the most significant first"


@dataclass(frozen=True, init=False)
class MixedRadix:
    """A numbering of tuples in which each digit has its own base, like hours, minutes, seconds.

    Parameters
    ----------
    radices
        The number of values of each digit, most significant first.

    Examples
    --------
    >>> clock = MixedRadix([24, 60, 60])
    >>> clock.weights, clock.encode([1, 2, 3]), clock.decode(3723)
    ((3600, 60, 1), 3723, (1, 2, 3))
    """

    radices: tuple[int, ...]

    def __init__(self, radices: Iterable[int]) -> None:
        radices = listed("radices", radices, DIGITS)
        checked = tuple(whole(f"radices[{i}]", radix) for i, radix in enumerate(radices))
        object.__setattr__(self, "radices", checked)

    @classmethod
    def of(cls, line: Line) -> "MixedRadix":
        """Return the numbering of the tuples (x_1, n_1, x_2, ..., x_K) of `line`."""
        single_machines(check_line(line).machines)
        return cls(radices(line.buffers))

    @property
    def size(self) -> int:
        """The number of tuples."""
        return math.prod(self.radices)

    @property
    def weights(self) -> tuple[int, ...]:
        """The place value of each digit."""
        return tuple(place_values(self.radices))

    def encode(self, digits: Iterable[int]) -> int:
        """Return the number of a tuple, counting from 0."""
        digits = listed("digits", digits, DIGITS)
        values = [whole(f"digits[{i}]", digit, 0) for i, digit in enumerate(digits)]
        if len(values) != len(self.radices) or any(map(int.__ge__, values, self.radices)):
            raise ValueError(f"digits must be one below each of {self.radices}, got {values}.")
        return sum(digit * weight for digit, weight in zip(values, self.weights, strict=True))

    def decode(self, index: int) -> tuple[int, ...]:
        """Return the tuple that has this number."""
        if (index := whole("index", index, 0)) >= self.size:
            raise ValueError(f"index must be below {self.size}, got {index}; count from 0.")
        return tuple(index // w % m for w, m in zip(self.weights, self.radices, strict=True))


@dataclass(frozen=True, eq=False)
class ListedChain:
    """The result of :func:`list_chain`.

    Attributes
    ----------
    line
        The line.
    states
        One row (x_1, n_1, x_2, ..., x_K) for each state, in the order of their numbers.
    rates
        The sparse matrix of rates from state to state, with zeros on its diagonal.
    """

    line: Line
    states: NDArray[np.int64]
    rates: sparse.csr_array

    def throughput(self, p: ArrayLike) -> float | Floats:
        """Return the throughput under the state probabilities `p`, or under each row of `p`."""
        working = (self.states[:, -2:] > 0).all(axis=1)
        return self._mean(
            p, np.where(working, exponential_machines(self.line.machines)[-1].rate, 0)
        )

    def wip(self, p: ArrayLike) -> float | Floats:
        """Return the mean sum of the levels under `p`, or under each row of `p`."""
        return self._mean(p, self.states[:, 1::2].sum(axis=1))

    def _mean(self, p: ArrayLike, values: NDArray) -> float | Floats:
        try:
            p = np.asarray(p, dtype=float)
        except (TypeError, ValueError):
            raise TypeError(
                f"p must be an array of probabilities, got {p!r:.60}; pass the .last of an "
                "iteration or the .stationary of a solution."
            ) from None
        if p.shape[-1:] != values.shape:
            raise ValueError(f"p must have one entry a state, {len(values)}, got shape {p.shape}.")
        if not ((p >= -1e-9).all() and np.allclose(p.sum(axis=-1), 1)):
            raise ValueError(f"p must be probabilities that add up to 1, got {p}; normalise it.")
        return p @ values


def list_chain(line: Line, blocking: str = "full") -> ListedChain:
    """Build the chain of `line` by sifting all combinations of digits.

    A transition needs no rule of its own: every repair, failure and completion is tried in every
    state, and is kept if it ends in a state.

    Parameters
    ----------
    line
        A line of exponential machines, with at most two million combinations.
    blocking
        ``"full"`` is the true rule: blocking passes back along the whole line. ``"truncated"``
        looks only two buffers ahead, so from four machines on it lets in states that cannot occur.

    Examples
    --------
    >>> from relbook.lines import Machine
    >>> line = Line([Machine(1, 0.05, 0.1)] * 4, [2, 2, 2])
    >>> len(list_chain(line).states), len(list_chain(line, "truncated").states)
    (992, 996)
    """
    one_of("blocking", blocking, ("full", "truncated"))
    numbering, machines = MixedRadix.of(line), exponential_machines(line.machines)
    if numbering.size > MOST_COMBINATIONS:
        raise TooLarge(
            f"line must have at most {MOST_COMBINATIONS:,} combinations of digits, got about "
            f"10^{math.log10(numbering.size):.1f}; use line.solve(), which never lists them."
        )
    digits = np.indices(numbering.radices, dtype=np.int32).reshape(len(numbering.radices), -1)
    up, levels = digits[::2] == 1, digits[1::2]

    feasible = np.ones(numbering.size, dtype=bool)
    next_blocked = np.zeros_like(feasible)
    # Going upstream, `feasible` marks the combinations that are sound from machine i to the end.
    for i in reversed(range(len(machines))):
        can_be_down = np.full(numbering.size, machines[i].failure > 0)
        if i > 0:
            can_be_down &= levels[i - 1] > 0
        if i < len(levels):
            full = line.buffers[i] + 2 - next_blocked
            feasible &= levels[i] <= full
            can_be_down &= levels[i] < full
            next_blocked = levels[i] == (full if blocking == "full" else line.buffers[i] + 2)
        feasible &= up[i] | can_be_down
    states = digits.T[feasible].astype(np.int64)
    return ListedChain(line, states, _rates(line, states, numbering, feasible))


def _rates(
    line: Line, states: NDArray, numbering: MixedRadix, feasible: NDArray
) -> sparse.csr_array:
    """Try every event in every state, and keep those that end in a state."""
    row = np.cumsum(feasible) - 1
    rates = sparse.csr_array((len(states), len(states)))
    unit = np.eye(states.shape[1] + 2, dtype=int)[:, 1:-1]  # the end rows change nothing
    for i, machine in enumerate(exponential_machines(line.machines)):
        before, own, after = unit[2 * i : 2 * i + 3]
        events = (  # the x_i that the event needs, its change to the digits, and its rate
            (1, after - before, machine.rate),
            (1, -own, machine.failure),
            (0, own, machine.repair),
        )
        for up, change, rate in events:
            ends = states + change
            in_range = ((ends >= 0) & (ends < numbering.radices)).all(axis=1)
            source = np.flatnonzero(in_range & (states[:, 2 * i] == up) & change.any())
            index = ends[source] @ numbering.weights
            kept = feasible[index]
            values = np.full(kept.sum(), rate or 0.0)
            rates += sparse.csr_array((values, (source[kept], row[index[kept]])), rates.shape)
    return rates
