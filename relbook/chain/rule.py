"""Rules, and their compilation into tables. Only states that can be reached are kept."""

import numbers
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from relbook._base.capacity import limits
from relbook._base.checks import hashable, whole
from relbook.chain.tables import Chain

if TYPE_CHECKING:
    from relbook._base.aliases import State

__all__ = ["Rule"]

_SMALLER = "find a rule that remembers less"


@dataclass(frozen=True)
class Rule:
    """What to remember while reading values one at a time.

    Attributes
    ----------
    start
        The state before anything is read. States are any hashable values.
    step
        `step(state, x)` is the state after reading x, or `step(state, x, t)` if `positional`,
        where t = 1..n is the position of x.
    outcome
        `outcome(state)` classes a final state as 0, 1, 2, ... (False and True will do).
        By default every outcome is 0.
    values
        Each x is one of 0..values-1.
    positional
        Whether `step` and `gain` depend on the position. If not, one table serves all layers.
    gain, closing
        `gain(state, x)` is added to a count at each step, and `closing(state)` at the end. The
        count stays out of the state, so the table stays small. Neither may be negative.
    context
        `context(state)` = 0, 1, ... picks the weights of the next value, which lets a value
        depend on those before it.
    """

    start: Hashable
    step: Callable[..., Hashable]
    outcome: Callable[["State"], int] = lambda state: 0
    values: int = 2
    positional: bool = False
    gain: Callable[..., int] | None = None
    closing: Callable[["State"], int] | None = None
    context: Callable[["State"], int] | None = None

    def compile(self, n: int) -> Chain:
        """Return the chain that reads n values."""
        n = whole("n", n)
        whole("values", self.values)
        hashable("start", self.start)
        if self.positional:
            layers = self._layer_by_layer(n)
        else:
            states = [self.start]
            layers = [replace(self._explore(states, states, n, 0), repeats=n)]
        ends = layers[-1].following
        chain = Chain.from_tables(
            [np.array(layer.moves, dtype=np.int32).reshape(-1, self.values) for layer in layers],
            _naturals("outcome", [self.outcome(state) for state in ends]),
            [layer.repeats for layer in layers],
        )
        extras: dict[str, Any] = {"names": [layer.states for layer in layers] + [ends]}
        if self.gain is not None:
            gains = _naturals("gain", [gain for layer in layers for gain in layer.gains])
            extras["gains"] = gains.astype(np.int32).reshape(-1, self.values)
        if self.closing is not None:
            extras["closing"] = _naturals("closing", [self.closing(state) for state in ends])
        if self.context is not None:
            contexts = [self.context(state) for layer in layers for state in layer.states]
            extras["contexts"] = _naturals("context", contexts).astype(np.int32)
        return replace(chain, **extras)

    def ring(self, overlap: int) -> "Rule":
        """Return the rule that reads its first `overlap` values again after the last one.

        That makes a linear system circular for any rule that looks for a pattern no longer than
        `overlap` + 1. It can multiply the states by values**overlap.
        """
        overlap = whole("overlap", overlap, least=0)
        if self.positional or self.gain or self.closing or self.context:
            raise ValueError("ring() needs a rule with no position, count or context.")

        def step(state: tuple[tuple[int, ...], Hashable], x: int) -> Hashable:
            head, inner = state
            return (*head, x)[:overlap], self.step(inner, x)

        def outcome(state: tuple[tuple[int, ...], Hashable]) -> int:
            head, inner = state
            for x in head:
                inner = self.step(inner, x)
            return self.outcome(inner)

        return Rule(((), self.start), step, outcome, self.values)

    def _explore(
        self, states: list[Hashable], following: list[Hashable], depth: int, spent: int, *t: int
    ) -> "_Layer":
        """Tabulate the transitions out of `states`, adding each new state to `following`.

        If the two are one list, new states are explored in their turn, up to `depth` steps out.
        `spent` states of the limit are gone already, and `t` is the position, if the rule has one.
        """
        step, values, room = self.step, range(self.values), limits.states - spent
        index = {state: i for i, state in enumerate(following)}
        moves: list[int] = []
        known = len(states)
        for row, state in enumerate(states):
            if row == known:  # breadth first: the states from here on are one step further out
                known = len(states)
                depth -= 1
            if depth <= 0:  # first met at the last step and never left, so any transition will do
                moves += [row] * self.values
                continue
            for x in values:
                after = step(state, x, t[0]) if t else step(state, x)
                try:
                    to = index.setdefault(after, len(following))
                except TypeError:
                    raise TypeError(
                        f"step must return a hashable state, got {after!r}; use a tuple for a list."
                    ) from None
                if to == len(following):
                    following.append(after)
                    if to >= room:
                        limits.require("states", spent + to + 1, "This rule", _SMALLER)
                moves.append(to)
        gains = [self.gain(state, x, *t) for state in states for x in values] if self.gain else []
        return _Layer(states, following, moves, gains, 1)

    def _layer_by_layer(self, n: int) -> list["_Layer"]:
        """Tabulate each position in turn, and store a layer that equals the one before once."""
        layers: list[_Layer] = []
        states, spent = [self.start], 0
        for t in range(1, n + 1):
            layer = self._explore(states, [], 1, spent, t)
            if len(layer.following) == len(states) and set(layer.following) == set(states):
                row = {state: i for i, state in enumerate(states)}  # keep the numbering
                layer.moves = [row[layer.following[to]] for to in layer.moves]
                layer.following = states
            if layers and layers[-1] == layer:
                layers[-1].repeats += 1
            else:
                layers.append(layer)
                spent += len(states)
            states = layer.following
        return layers


@dataclass
class _Layer:
    states: list[Hashable]
    following: list[Hashable]
    moves: list[int]
    gains: list[int]
    repeats: int = field(compare=False)


def _naturals(name: str, results: Sequence[object]) -> np.ndarray:
    """Return what a rule's function gave, refusing what the chain's 32-bit tables cannot hold."""
    array, most = np.array(results), np.iinfo(np.int32).max
    if array.ndim != 1 or array.dtype.kind not in "biu" or array.min() < 0 or array.max() > most:
        natural = (numbers.Integral, np.bool_)
        wrong = (r for r in results if not isinstance(r, natural) or not 0 <= int(r) <= most)
        raise ValueError(
            f"{name} must return True, False or a whole number from 0 to {most:,}, "
            f"got {next(wrong, results[0])!r}."
        )
    return array.astype(np.int64)
