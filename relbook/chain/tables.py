"""A compiled rule: integer transition tables, with a layer that repeats stored once."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from operator import mul

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relbook.chain import kernels
from relbook.chain.kernels import FOLLOWING, REPEATS, ROWS

__all__ = ["Chain"]


@dataclass(frozen=True, eq=False, repr=False)
class Chain:
    """Layers of states. The first layer starts in state 0; the last ends in an outcome.

    Attributes
    ----------
    moves
        The tables, stacked: `moves[row, x]` is the state that follows on reading x.
    segments
        One line `(first row, rows, states that follow, repeats)` for each stretch of equal layers.
    outcomes
        The outcome, 0, 1, ..., of each state after the last layer.
    kinds
        The number of outcomes.
    gains, closing
        What each transition, and each final state, adds to the count. None if nothing is counted.
    contexts
        For each row, which of several sets of weights applies. None if there is one set.
    names
        For each segment and then for the end, the rule's own states. None if there is no rule.
    """

    moves: NDArray[np.int32]
    segments: NDArray[np.int64]
    outcomes: NDArray[np.int64]
    kinds: int = 2
    gains: NDArray[np.int32] | None = None
    closing: NDArray[np.int64] | None = None
    contexts: NDArray[np.int32] | None = None
    names: Sequence[Sequence[Hashable]] | None = None

    @classmethod
    def from_tables(
        cls,
        tables: Sequence[NDArray[np.integer]],
        outcomes: ArrayLike,
        repeats: Sequence[int] | None = None,
        kinds: int = 2,
    ) -> "Chain":
        """Stack one table for each layer, or for each stretch of `repeats` equal layers."""
        ends = np.asarray(outcomes, dtype=np.int64)
        rows = [len(table) for table in tables]
        firsts = [0, *accumulate(rows[:-1])]
        times = [1] * len(rows) if repeats is None else repeats
        segments = np.array([firsts, rows, [*rows[1:], len(ends)], times], dtype=np.int64).T.copy()
        moves = np.concatenate(tables, dtype=np.int32)
        return cls(moves, segments, ends, max(kinds, int(ends.max()) + 1))

    @classmethod
    def from_outcomes(cls, outcomes: ArrayLike, n: int) -> "Chain":
        """Return the smallest chain for 2**n listed outcomes; the first bit varies slowest."""
        ends, states = np.unique(outcomes, return_inverse=True)
        tables = []
        # From the last bit to the first: prefixes with the same two successors share a state.
        for _ in range(n):
            size = int(states.max()) + 1
            pairs, states = np.unique(states[::2] * size + states[1::2], return_inverse=True)
            tables.append(np.column_stack(np.divmod(pairs, size)))
        return cls.from_tables(tables[::-1], ends)

    @cached_property
    def n(self) -> int:
        """The number of layers."""
        return sum(self.segments[:, REPEATS].tolist())

    @property
    def values(self) -> int:
        """The number of values that one layer can read."""
        return self.moves.shape[1]

    @cached_property
    def width(self) -> int:
        """The most states in any layer."""
        return int(self.segments[:, ROWS : FOLLOWING + 1].max())

    @cached_property
    def work(self) -> int:
        """The rows that one sweep visits."""
        return sum(map(mul, self.segments[:, ROWS].tolist(), self.segments[:, REPEATS].tolist()))

    def __repr__(self) -> str:
        return f"<Chain: {self.n:,} layers of at most {self.width:,} states>"

    def layers(self) -> Iterator[slice]:
        """Yield the rows of `moves` that make up each layer in turn."""
        for first, rows, _, repeats in self.segments.tolist():
            for _ in range(repeats):
                yield slice(first, first + rows)

    def states(self, t: int) -> list[Hashable]:
        """Return the states after t values: the rule's own if known, otherwise their numbers."""
        if not 0 <= t <= self.n:
            raise ValueError(f"t must be from 0 to {self.n}, got {t}.")
        at = int(np.searchsorted(self.segments[:, REPEATS].cumsum(), t, side="right"))
        if self.names is not None:
            return list(self.names[at])
        return list(range(len(self.outcomes) if t == self.n else self.segments[at, ROWS]))

    def pieces(self, budget: int) -> Iterator[tuple[int, NDArray[np.int64]]]:
        """Yield `(first layer, segments)` in pieces of about `budget` rows of work."""
        if self.work <= budget:
            yield 0, self.segments
            return
        piece: list[tuple[int, int, int, int]] = []
        start = t = spent = 0
        for first, rows, following, repeats in self.segments.tolist():
            while repeats:
                taken = min(repeats, max(1, (budget - spent) // rows))
                piece.append((first, rows, following, taken))
                repeats -= taken
                t += taken
                spent += taken * rows
                if spent >= budget or t == self.n:
                    yield start, np.array(piece, dtype=np.int64)
                    piece, start, spent = [], t, 0

    def read(self, sequences: ArrayLike) -> NDArray[np.int64]:
        """Return the outcome of each sequence of n values (the last axis)."""
        given = np.asarray(sequences)
        if given.shape[-1:] != (self.n,) or not np.isin(given, np.arange(self.values)).all():
            raise ValueError(
                f"sequences must contain {self.n} values from 0 to {self.values - 1}, got {given}."
            )
        flat = np.ascontiguousarray(given.reshape(-1, self.n), dtype=np.int32)
        ends = kernels.walk(self.moves, self.segments, flat)
        return self.outcomes[ends].reshape(given.shape[:-1])

    def mirrored(self) -> "Chain":
        """Return the chain with its values, and its outcomes, numbered from the other end."""
        return replace(
            self,
            moves=np.ascontiguousarray(self.moves[:, ::-1]),
            outcomes=self.kinds - 1 - self.outcomes,
            gains=None if self.gains is None else np.ascontiguousarray(self.gains[:, ::-1]),
        )

    def counting(self, value: int) -> "Chain":
        """Return the chain whose count is how often `value` is read."""
        gains = np.zeros_like(self.moves)
        gains[:, value] = 1
        return replace(self, gains=gains, closing=None)
