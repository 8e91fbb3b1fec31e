"""Fault trees: systems written in the language of failure.

An input of a gate is the label of a *basic event*, or another gate. A gate is an ordinary
`System`, which fails when the gate's event occurs. Its components are the basic events, and a
component has failed when its event has occurred. A label that is used twice is one event.

>>> no_flow = OR("valve shut", AND("pump A stops", "pump B stops"), name="no flow")
>>> round(no_flow.unreliability(q=0.1), 6)
0.109
>>> no_flow.count_cut_sets()
{1: 1, 2: 1}
"""

from collections.abc import Hashable, Sequence
from functools import cached_property

import numpy as np

from relbook._base.checks import hashable, whole
from relbook.systems import System
from relbook.systems.compose import checked_parts
from relbook.systems.nests import Nest, solve, vote_rule
from relbook.systems.shapes import Gate, Logic, Shape
from relbook.systems.system import Compiled
from relbook.systems.wiring import ALL, ANY, Rule, Wiring

__all__ = ["AND", "NOT", "OR", "VOTE", "XOR"]

_VOTES = ("and", "or", "vote")
_USUAL: dict[str, Rule] = {"and": ANY, "or": ALL}  # "and" works if any of its inputs works
_RULES = {
    "and": "occurs when all of its {n} inputs occur",
    "or": "occurs when any of its {n} inputs occurs",
    "vote": "occurs when at least {k} of its {n} inputs occur",
    "not": "occurs when its input does not",
    "xor": "occurs when an odd number of its {n} inputs occur",
    "true": "a house event that has occurred",
    "false": "a house event that has not occurred",
}


def AND(*inputs: Hashable | System, name: Hashable = None) -> System:
    """Return the event that all the inputs occur. As a block diagram, they are in parallel.

    >>> round(AND("a", "b").unreliability(q=0.1), 6)
    0.01
    """
    return _checked("and", inputs, name)


def OR(*inputs: Hashable | System, name: Hashable = None) -> System:
    """Return the event that any of the inputs occurs. As a block diagram, they are in series.

    >>> round(OR("a", "b").unreliability(q=0.1), 6)
    0.19
    """
    return _checked("or", inputs, name)


def VOTE(k: int, *inputs: Hashable | System, name: Hashable = None) -> System:
    """Return the event that at least k of the inputs occur. So k counts failures.

    >>> VOTE(3, "a", "b", "c", "d").count_cut_sets()
    {3: 4}
    """
    k = whole("k", k, cure='it comes first, as in VOTE(2, "a", "b", "c")')
    checked_parts(inputs, "a VOTE gate")
    if k > len(inputs):
        raise ValueError(f"k must be at most the number of inputs, {len(inputs)}, got {k}.")
    return gate("vote", inputs, hashable("name", name), k)


def NOT(*inputs: Hashable | System, name: Hashable = None) -> System:
    """Return the event that the one input does not occur.

    A tree that uses it is seldom coherent. It then has a probability and Birnbaum importances,
    but no minimal cut sets.

    >>> round(AND("a", NOT("b")).unreliability(q=0.1), 6)
    0.09
    """
    if len(inputs) != 1:
        raise TypeError(f"NOT takes one input, got {len(inputs)}; join them with AND or OR first.")
    return _checked("not", inputs, name)


def XOR(*inputs: Hashable | System, name: Hashable = None) -> System:
    """Return the event that one input of two occurs, and not both; of more, an odd number.

    >>> round(XOR("a", "b").unreliability(q=0.1), 6)
    0.18
    """
    return _checked("xor", inputs, name)


def _checked(kind: str, inputs: tuple[Hashable | System, ...], name: Hashable) -> System:
    return gate(kind, checked_parts(inputs, f"the {kind.upper()} gate"), hashable("name", name))


def gate(kind: str, inputs: tuple[Hashable | System, ...], name: Hashable, k: int = 0) -> System:
    """Return a gate of any kind, for a caller that has checked the inputs. Only a vote takes k."""
    n = len(inputs)
    description = _description(kind, n, name, k)
    if kind in _VOTES:
        return Nest(Gate(_must_work(kind, n, k), inputs, kind, name), description)
    return Nest(Logic(inputs, kind, name), description)


def _description(kind: str, n: int, name: Hashable, k: int) -> str:
    rule = _RULES[kind].format(n=n, k=k)
    return f"fault tree: {rule}" if name is None else f"fault tree for {name}: {rule}"


def _must_work(kind: str, n: int, k: int) -> int:
    """Return how many of a gate's n inputs must not occur, if its own event is not to."""
    return 1 if kind == "and" else n if kind == "or" else n - k + 1


class Listed(Nest):
    """A tree from a file: its basic events, and a list of gates with the top last.

    Each gate is its kind, its name and a vote's number. `starts` and `inputs` are as in `Wiring`.
    The gates are made into systems only when the `shape` is looked at, since that takes longer than
    solving a small tree.
    """

    def __init__(
        self,
        events: Sequence[Hashable],
        gates: Sequence[tuple[str, Hashable, int]],
        starts: np.ndarray,
        inputs: np.ndarray,
    ) -> None:
        kind, name, k = gates[-1]
        description = _description(kind, int(starts[-1] - starts[-2]), name, k)
        kinds = [kind for kind, _, _ in gates]
        monotone = set(kinds).issubset(_VOTES) or None
        System.__init__(self, None, None, description, monotone=monotone)  # `Nest` needs a shape
        del self.shape  # so that the property below makes it
        rules = [_USUAL.get(kind, kind) for kind in kinds]
        for i in [i for i, kind in enumerate(kinds) if kind == "vote"]:
            size = int(starts[i + 1] - starts[i])
            rules[i] = vote_rule(_must_work("vote", size, gates[i][2]), size)
        self._labels, self._gates = events, gates
        self._wiring = Wiring.of(len(events), starts, inputs, rules)

    @cached_property
    def shape(self) -> Shape:  # type: ignore[override]
        """The top gate."""
        made = list(self._labels)
        for (kind, name, k), inputs in zip(self._gates, self._wiring.lists(), strict=True):
            made.append(top := gate(kind, tuple(made[i] for i in inputs), name, k))
        return top.shape

    def _build(self) -> Compiled:  # type: ignore[override]
        return solve(self._wiring)
