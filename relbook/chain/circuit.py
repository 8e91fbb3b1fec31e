"""Combining two-valued chains, whatever order each reads its inputs in.

A circuit is a list of if-then-else gates. Compiling it builds a decision diagram, which merges
equivalent states, so an input that is used twice is still one input.
"""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from relbook._base.capacity import limits
from relbook._base.jit import kernel
from relbook.chain.diagram import ELSE, FALSE, FIRST_INPUT, IF, THEN, TRUE, WHAT, Diagram, Ints
from relbook.chain.race import race
from relbook.chain.tables import Chain

__all__ = ["Circuit"]


class Circuit:
    """Boolean functions of n inputs. A *wire* is an integer; 0 and 1 are the constants.

    Examples
    --------
    >>> circuit = Circuit(3)
    >>> chain, order = circuit.compile(circuit.at_least(2, circuit.inputs))
    >>> chain.read([[1, 0, 1], [0, 0, 1]]).tolist()
    [1, 0]
    """

    def __init__(self, n: int) -> None:
        limits.require("nodes", n, WHAT)
        self.inputs = np.arange(FIRST_INPUT, FIRST_INPUT + n)
        self._gates: list[np.ndarray] = [np.empty((0, 3), dtype=np.int32)]
        self._latest: list[int] = []  # the gates added one by one since, end to end
        self._wires = FIRST_INPUT + n  # how many there are, and so the number of the next

    def choose(self, test: ArrayLike, then: ArrayLike, otherwise: ArrayLike) -> np.ndarray:
        """Return the wires "if test then ... otherwise ...". Arrays of wires broadcast."""
        shape = np.broadcast(test, then, otherwise).shape
        gates = np.empty((*shape, 3), dtype=np.int32)
        gates[..., IF] = test
        gates[..., THEN] = then
        gates[..., ELSE] = otherwise
        first, count = self._wires, gates.size // 3
        self._require_room(count)
        self._store_latest()
        self._gates.append(gates.reshape(count, 3))
        self._wires += count
        return np.arange(first, first + count).reshape(shape)

    def choose_one(self, test: int, then: int, otherwise: int) -> int:
        """Return one such wire, much sooner than `choose` would."""
        self._latest += test, then, otherwise
        self._wires += 1
        return self._wires - 1

    def _store_latest(self) -> None:
        if self._latest:
            self._gates.append(np.array(self._latest, dtype=np.int32).reshape(-1, 3))
            self._latest = []

    def _require_room(self, gates: int) -> None:
        limits.require("nodes", self._wires + gates, WHAT)

    def at_least(self, k: int, wires: ArrayLike) -> int:
        """Return the wire that is 1 when at least k of `wires` are. Cheapest in reading order."""
        every = np.append(wires, FALSE).astype(np.int64)  # with a place for the result
        size = len(every) - 1
        needs = np.array([min(max(k, 0), size + 1)])
        add_votes(self, np.array([0, size]), np.arange(size), needs, every, size)
        return int(every[-1])

    def futures(self, chain: Chain, wires: ArrayLike) -> Iterator[tuple[int, np.ndarray]]:
        """Feed `wires` to `chain`. From the last layer back, yield t and the wires `[state, x]`.

        Each is the outcome if layer t, in that state, reads x.
        """
        self._require_room(chain.work)
        inputs, ahead = np.asarray(wires), chain.outcomes
        for t, layer in reversed(list(enumerate(chain.layers()))):
            # Invariant: ahead[s] is the wire for the outcome from state s after layer t.
            branches = ahead[chain.moves[layer]]
            yield t, branches
            if t > 0:
                ahead = self.choose(inputs[t], branches[:, 1], branches[:, 0])

    def embed(self, chain: Chain, wires: ArrayLike) -> int:
        """Return the wire for the outcome of `chain` when it reads `wires`."""
        _, branches = list(self.futures(chain, wires))[-1]
        if_zero, if_one = branches[0]  # the first layer starts in state 0
        return int(self.choose(np.asarray(wires)[0], if_one, if_zero))

    def compile(
        self, wire: int, orders: Iterable[Sequence[int] | np.ndarray] | None = None
    ) -> tuple[Chain, np.ndarray]:
        """Return the smallest chain for `wire`, and the order in which it reads the inputs.

        The order decides the size. The candidates in `orders` race, and later ones are not even
        looked at if the first is cheap.
        """
        candidates = [None] if orders is None else orders
        winner = race(self.diagram([wire], order) for order in candidates)
        return winner.chain(wire), winner.order

    def compile_each(self, wires: Iterable[int]) -> Iterator[Chain]:
        """Yield a chain for each wire, all reading the inputs in their own order."""
        wanted = list(wires)
        return map(race([self.diagram(wanted)]).chain, wanted)

    def diagram(
        self, wanted: list[int], order: ArrayLike | None = None, *, sets: bool = False
    ) -> Diagram:
        """Return the diagram of the `wanted` wires, with none of the work done yet."""
        self._require_room(0)
        self._store_latest()
        order = np.arange(len(self.inputs)) if order is None else np.asarray(order)
        return Diagram(np.concatenate(self._gates), order, wanted, sets)


def add_votes(
    circuit: Circuit, starts: Ints, parts: Ints, needs: Ints, wires: Ints, first: int
) -> None:
    """Add many "at least" gates at once, each of which may use those before it.

    Vote i asks for `needs[i]` of the wires `wires[parts[starts[i] : starts[i + 1]]]`. Its own wire
    is written to `wires[first + i]`.
    """
    count = int(np.maximum(starts[1:] - starts[:-1] - needs + 1, 0) @ needs)
    circuit._require_room(count)
    circuit._store_latest()
    gates = np.empty((count, 3), np.int32)
    _fill_votes(gates, circuit._wires, starts, parts, needs, wires, first)
    circuit._gates.append(gates)
    circuit._wires += count


@kernel(work=lambda gates, needs: gates.size + 3 * needs.size)
def _fill_votes(
    gates: Ints, first_wire: int, starts: Ints, parts: Ints, needs: Ints, wires: Ints, first: int
) -> None:
    # A vote's gates form a grid, row by row. Gate (spare, more) says that at least more + 1 of the
    # last spare + more + 1 wires are 1, and it tests the first of those.
    row = 0
    for vote in range(len(needs)):
        k, end = needs[vote], starts[vote + 1]
        result = TRUE if k == 0 else FALSE  # if the grid is empty
        for spare in range(end - starts[vote] - k + 1):
            for more in range(k):
                result = first_wire + row
                gates[row, IF] = wires[parts[end - 1 - spare - more]]
                gates[row, THEN] = result - 1 if more else TRUE  # gate (spare, more - 1)
                gates[row, ELSE] = result - k if spare else FALSE  # gate (spare - 1, more)
                row += 1
        wires[first + vote] = result
