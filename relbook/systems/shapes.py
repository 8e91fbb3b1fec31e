"""What a system looks like, apart from how it is computed. Diagrams and bounds read these."""

from collections.abc import Hashable
from dataclasses import dataclass

__all__ = ["Gate", "Grid", "Logic", "Network", "Row", "Shape"]


@dataclass(frozen=True)
class Row:
    """The components in order, in a linear or a circular system.

    `family` is the name of the call that made the system, and the rest are its arguments. `span`
    is how many neighbours the rule looks at together, or None if order does not matter.
    """

    family: str
    k: int | None = None
    span: int | None = None
    kind: str = "F"
    circular: bool = False
    m: int = 1
    weights: tuple[int, ...] | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Gate:
    """At least k of the parts must work. A part is a label or a system.

    In a fault tree, `kind` is "and", "or" or "vote", and `name` is that of the gate's event.
    """

    k: int
    parts: tuple[Hashable, ...]
    kind: str = ""
    name: Hashable = None


@dataclass(frozen=True, eq=False, repr=False)
class Logic:
    """A fault tree's gate that is no vote: "not", "xor", or the constant "true" or "false"."""

    parts: tuple[Hashable, ...]
    kind: str
    name: Hashable = None


@dataclass(frozen=True)
class Network:
    """The `terminals` must be joined; the first two are the `source` and the `target`.

    `edge_components` gives each edge's position among the components, and `node_components` that
    of each of the `nodes`. Either is empty if those never fail, and one perfect node has -1.
    With `other_sources`, a path to the target may start at any of them instead.
    """

    edges: tuple[tuple[Hashable, Hashable], ...]
    source: Hashable
    target: Hashable
    directed: bool = False
    terminals: tuple[Hashable, ...] = ()
    nodes: tuple[Hashable, ...] = ()
    edge_components: tuple[int, ...] = ()
    node_components: tuple[int, ...] = ()
    other_sources: tuple[Hashable, ...] = ()


@dataclass(frozen=True)
class Grid:
    """The components row by row; a failed rectangle of size `block` stops the system."""

    rows: int
    columns: int
    block: tuple[int, int]


Shape = Row | Gate | Logic | Network | Grid | None
