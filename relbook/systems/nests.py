"""Gates within gates, to any depth: their components, their chain, and their copies.

Nothing here is recursive, and a gate that several others share is visited once.
"""

import numbers
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from relbook._base.inputs import warn
from relbook.chain.race import race
from relbook.systems.factoring import factored
from relbook.systems.ordering import candidates, depth_first, most_read_first
from relbook.systems.shapes import Gate, Logic, Network
from relbook.systems.system import Compiled, System
from relbook.systems.wiring import ALL, STARTS_FAILED, Parts, Rule, Wiring

GATES = (Gate, Logic)
Block = Gate | Logic | System  # what a nest is made of: gates, and other systems taken whole

_FEW = 20  # components
_QUICK = 2**16  # expansions for the first try
_HEAD_START = 2**20  # for the first order of a race: about half of what trying the others costs


class Nest(System):
    """The system of one gate, whose parts are labels and other systems."""

    shape: Gate | Logic
    _numbered: Network | None = None  # a network inside whose edges have no names of their own

    def __init__(self, shape: Gate | Logic, description: str) -> None:
        # Monotone parts make a monotone vote. Other gates may be monotone too, found on demand.
        super().__init__(None, None, description, shape, monotone=isinstance(shape, Gate) or None)
        for part in shape.parts:
            if isinstance(part, System):
                if not part._monotone:
                    self._monotone = None
                if network := part._numbered if isinstance(part, Nest) else _numbered(part):
                    self._note(network)

    def _note(self, network: Network) -> None:
        if self._numbered and self._numbered.edges != network.edges:
            warn(
                "Two different networks here both have the default labels 1, 2, ..., so edges with "
                "the same number count as one component. Give the edges names, or use .relabel(); "
                "if they are meant to be shared, give them the same names."
            )
        else:
            self._numbered = network

    def _source(self) -> list[Hashable]:  # type: ignore[override]
        return labels_under(self.shape)

    def _build(self) -> Compiled:  # type: ignore[override]
        return build(self.shape, self._labels)

    def _test(self, states: np.ndarray) -> np.ndarray:  # type: ignore[override]
        return works(self.shape, states)

    def _renamed(self, names: dict[Hashable, Hashable]) -> System:
        def new(part: Hashable) -> Hashable:
            return part._renamed(names) if isinstance(part, System) else names[part]

        copy = _assembled(_rows(self, new))
        # The components keep their places, and so the chain can be shared.
        vars(copy).update(
            _labels=tuple(names[label] for label in self._labels),
            _build=partial(getattr, self, "_compiled"),
            _test=self._test,
            _monotone=self._monotone,
        )
        return copy

    def __reduce__(self) -> tuple[object, ...]:
        # Pickle follows one object into the next, so it is given a flat list.
        state = {name: value for name, value in vars(self).items() if name != "shape"}
        return _assembled, (_rows(self, lambda part: part),), state


def _numbered(system: System) -> Network | None:
    is_numbered = isinstance(system.shape, Network) and getattr(system.labels, "numbered", False)
    return system.shape if is_numbered else None  # type: ignore[return-value]


class _Row(NamedTuple):
    """Stands for the gate in an earlier row of a list."""

    number: int


def _rows(top: Nest, new: Callable[[Hashable], Hashable]) -> list[tuple[Gate | Logic, str]]:
    """List the gates, each after those inside it. Any other part is replaced by `new(part)`."""
    rows: list[tuple[Gate | Logic, str]] = []
    found: dict[System, _Row] = {}
    stack = [top]
    while stack:
        nest = stack[-1]
        if waiting := [p for p in nest.shape.parts if isinstance(p, Nest) and p not in found]:
            stack += waiting
        elif stack.pop() not in found:
            parts = tuple(found[p] if isinstance(p, Nest) else new(p) for p in nest.shape.parts)
            found[nest] = _Row(len(rows))
            rows.append((replace(nest.shape, parts=parts), nest.description))
    return rows


def _assembled(rows: list[tuple[Gate | Logic, str]]) -> Nest:
    nests: list[Nest] = []
    for shape, description in rows:
        parts = tuple(nests[p.number] if isinstance(p, _Row) else p for p in shape.parts)
        nests.append(Nest(replace(shape, parts=parts), description))
    return nests[-1]


def _parts(system: System) -> tuple[Hashable, ...]:
    """Return the parts of a system's gate; or, if it is no gate, its components."""
    return system.shape.parts if isinstance(system.shape, GATES) else system.components


def labels_under(top: Gate | Logic) -> list[Hashable]:
    """Return the labels under `top`, once each, in the order of the system's components."""
    labels: dict[Hashable, None] = {}  # a set that keeps its order
    opened = set()
    trail = [iter(top.parts)]  # the way down from the top, with the parts still to look at
    while trail:
        for part in trail[-1]:
            if not isinstance(part, System):
                labels[part] = None
            elif part not in opened:
                opened.add(part)
                trail.append(iter(_parts(part)))
                break
        else:
            trail.pop()
    return as_components(labels)


def as_components(labels: Collection[Any]) -> list[Hashable]:
    """Return labels that are all whole numbers in rising order, and any others as they stand."""
    if all(issubclass(kind, numbers.Integral) for kind in set(map(type, labels))):
        return sorted(labels)
    return list(labels)


def flatten(top: Gate | Logic, labels: Sequence[Hashable]) -> tuple[Parts, list[Block]]:
    """Return the parts of each block by number, and the blocks.

    The components are numbered from 0, and then the blocks, each after all its parts.
    """
    number: dict[Hashable, int] = {label: i for i, label in enumerate(labels)}
    nest: Parts = []
    blocks: list[Block] = []
    # The way down from the top: each block, its parts still to look at, and the others' numbers.
    trail: list[tuple[Any, Iterator[Any], list[int]]] = [(None, iter(top.parts), [])]
    while trail:
        system, waiting, found = trail[-1]
        for part in waiting:
            if part not in number:  # every label is, so this is a system
                trail.append((part, iter(_parts(part)), []))
                break
            found.append(number[part])
        else:
            trail.pop()
            nest.append(found)
            if trail:
                number[system] = len(number)
                trail[-1][-1].append(number[system])
                blocks.append(system.shape if isinstance(system.shape, GATES) else system)
    return nest, [*blocks, top]


def works(top: Gate | Logic, states: np.ndarray) -> np.ndarray:
    """Return whether the nest works in each of `states`, with no need of its chain."""
    nest, blocks = flatten(top, labels_under(top))
    up = list(np.moveaxis(states, -1, 0))  # of each component, and then of each block
    for parts, block in zip(nest, blocks, strict=True):
        parts_up = np.stack([up[part] for part in parts], axis=-1) if parts else states[..., :0]
        if isinstance(block, Gate):
            up.append(parts_up.sum(axis=-1) >= block.k)
        elif isinstance(block, Logic):
            up.append((~parts_up).sum(axis=-1) % 2 == (block.kind in STARTS_FAILED))
        else:
            up.append(block.works(parts_up))
    return np.asarray(up[-1])


def build(top: Gate | Logic, labels: Sequence[Hashable] = ()) -> Compiled:
    """Return the chain of the nest, and its reading order. Give its `labels` if they are known."""
    labels = labels or labels_under(top)
    nest, blocks = flatten(top, labels)
    if not (n := len(labels)):
        raise ValueError("a system needs at least one component, but this one is a constant.")
    for i, block in enumerate(blocks):
        if isinstance(block, System):  # its chain has an order of its own, good for the nest too
            nest[i] = [nest[i][at] for at in block.order]
    return solve(Wiring.from_lists(n, nest, [_rule(block) for block in blocks]))


def solve(wiring: Wiring) -> Compiled:
    """Return the same for a nest whose components and gates are numbered already."""
    # The order as written is the easiest to follow, and it does for a small nest or a plain tree.
    merged = wiring.merged() if wiring.n > _FEW and wiring.shares else None
    if merged is not None and (order := most_read_first(merged)) is not None:
        diagram = merged.diagram(order)
    else:
        diagram = wiring.diagram(depth_first(wiring.lists(), wiring.n))
    diagram.advance(_QUICK + diagram.routine_work)
    if not diagram.finished:  # few nests get here, and for those more thought pays
        wiring = Wiring.from_lists(wiring.n, *factored(wiring.n, wiring.lists(), wiring.rules))
        diagram = race(map(wiring.diagram, candidates(wiring)), head_start=_HEAD_START)
    return diagram.chain(diagram.wanted[0]), diagram.order


def _rule(block: Block) -> Rule:
    if isinstance(block, Gate):
        return vote_rule(block.k, len(block.parts))
    return block.kind if isinstance(block, Logic) else block


def vote_rule(k: int, parts: int) -> Rule:
    """Return the rule of a gate that needs k of its parts to work."""
    return ALL if k == parts else int(k)
