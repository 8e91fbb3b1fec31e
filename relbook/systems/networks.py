"""Networks whose edges or nodes fail, and which work while their terminals are joined."""

from collections.abc import Hashable, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from relbook._base.checks import hashable, one_of
from relbook.systems.compose import series
from relbook.systems.edges import Edges, read_edges, with_nodes
from relbook.systems.frontier import CERTAIN, Graph, compile_network
from relbook.systems.shapes import Network
from relbook.systems.system import System

if TYPE_CHECKING:
    from relbook._base.aliases import NetworkEdges

__all__ = ["bridge", "connected", "network"]

_FAILING = {"edges": "edges", "nodes": "nodes", "both": "edges and nodes"}


def network(
    edges: "NetworkEdges",
    source: Hashable | list[Hashable],
    target: Hashable,
    *,
    directed: bool | None = None,
    failing: str = "edges",
    perfect: Iterable[Hashable] = (),
) -> System:
    """Return the system that works while working edges lead from `source` to `target`.

    Parameters
    ----------
    edges
        Pairs of nodes, labelled 1..m in the order given; or a mapping from label to pair; or a
        NetworkX graph or edge view, whose edges are labelled 1..m in the order of `graph.edges`
        unless each has a "label" attribute; or a table from `relbook.read.edges`, where edges of
        one name are one component. Two edges may join the same nodes.

        A mapping of probabilities may name an edge by its label or by its ends `(u, v)`, so
        `nx.get_edge_attributes(graph, "p")` serves as `p`.
    source, target
        Two different nodes. If `source` is a list of nodes, a path from any one of them will do.
    directed
        Whether a pair (u, v) leads only from u to v. By default it leads both ways, and a graph
        says for itself.
    failing
        What the components are: "edges", "nodes" or "both". A node is labelled by itself, and the
        source and the target can fail like any other. With "both" the edges come first, and if
        their numbers 1..m would clash with nodes, they are labelled by their ends `(u, v)`.
    perfect
        Nodes that never fail, and so are not components. Many texts assume this of the source and
        the target.

    Notes
    -----
    A frontier sweep, in an edge order chosen for you: the cost grows linearly with the length of
    the network and exponentially with its width. Dead ends add nothing to the width, and no path
    is listed. See Chapter 3.

    Examples
    --------
    >>> triangle = network([("A", "B"), ("A", "C"), ("C", "B")], "A", "B")
    >>> triangle.polynomial()
    p + p^2 - p^3
    >>> relays = network(["AU", "UB", "AV", "VB"], "A", "B", failing="nodes")
    >>> [sorted(cut) for cut in relays.minimal_cut_sets()]
    [['A'], ['B'], ['U', 'V']]
    >>> network(["AU", "UB"], "A", "B", failing="nodes", perfect=["A", "B"]).polynomial()
    p
    >>> network([("river", "town"), ("lake", "town")], ["river", "lake"], "town").polynomial()
    2p - p^2
    """
    found = read_edges(edges, directed)
    if isinstance(source, Hashable) or not isinstance(source, Iterable):  # a tuple can be a node
        _require_nodes(found, [("source", source)])
        sources = [source]
    else:
        sources = _listed_nodes(found, "source", source)
    _require_nodes(found, [("target", target)])
    if not sources:
        raise ValueError("source must be a node or a list of nodes, got an empty list.")
    if target in sources:
        raise ValueError(f"source and target must be different nodes, got {target!r} for both.")
    start = " or ".join(map(str, sources)) if len(sources) <= 5 else f"any of {len(sources)} nodes"
    rule = f"a path of working {_kinds(failing)} leads from {start} to {target}"
    return _system(found, sources, [target], failing, perfect, rule)


def connected(
    edges: "NetworkEdges",
    terminals: Iterable[Hashable] | None = None,
    *,
    failing: str = "edges",
    perfect: Iterable[Hashable] = (),
) -> System:
    """Return the system that works while working edges join all the `terminals` to each other.

    Parameters
    ----------
    edges
        As for `network`. Every edge leads both ways.
    terminals
        Two or more nodes, for K-terminal reliability. By default they are all the nodes, for
        all-terminal reliability.
    failing, perfect
        As for `network`. A terminal that fails is joined to nothing, so it stops the system.

    Examples
    --------
    A ring stays in one piece if at most one edge fails:

    >>> ring = ["AB", "BC", "CD", "DA"]
    >>> connected(ring).polynomial()
    4p^3 - 3p^4
    >>> connected(ring, ["A", "B", "C"]).polynomial()
    p^2 + 2p^3 - 2p^4
    """
    found = read_edges(edges, None)
    if found.directed:
        raise ValueError(
            "edges must lead both ways, got a directed graph; pass graph.to_undirected(), or use "
            "rb.network() for a path from one node to another."
        )
    if terminals is None:
        chosen, which = found.nodes, f"all {len(found.nodes)} nodes"
    else:
        chosen = _listed_nodes(found, "terminals", terminals)
        which = ", ".join(map(str, chosen)) if len(chosen) <= 5 else f"{len(chosen)} terminals"
    if len(chosen) < 2:
        raise ValueError(f"terminals must be at least two different nodes, got {chosen!r}.")
    rule = f"working {_kinds(failing)} join {which}"
    return _system(found, chosen[:1], chosen[1:], failing, perfect, rule)


def _kinds(failing: str) -> str:
    return _FAILING[one_of("failing", failing, list(_FAILING))]


def _require_nodes(found: Edges, named: Iterable[tuple[str, Hashable]]) -> None:
    nodes = set(found.nodes)
    for name, node in named:
        if not isinstance(node, Hashable) or node not in nodes:
            some = ", ".join(map(repr, found.nodes[:8]))
            raise ValueError(f"{name} must be a node of the network, such as {some}; got {node!r}.")


def _listed_nodes(found: Edges, name: str, given: Iterable[Hashable]) -> list[Hashable]:
    """Return the nodes that the argument `name` lists, once each."""
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise TypeError(f"{name} must be a list of nodes, got {given!r:.60}.")
    if isinstance(given, set | frozenset):  # its order differs from one process to the next
        given = sorted(given, key=repr)
    each = "each terminal" if name == "terminals" else f"each entry of {name}"
    nodes = list(dict.fromkeys(hashable(each, node) for node in given))
    _require_nodes(found, [(each, node) for node in nodes])
    return nodes


def _system(
    found: Edges,
    sources: list[Hashable],
    targets: list[Hashable],
    failing: str,
    perfect: Iterable[Hashable],
    rule: str,
) -> System:
    """Return the system that works while all the `targets` are joined to one of the `sources`."""
    m, size = len(found.pairs), len(found.nodes)
    never_fail = set(_listed_nodes(found, "perfect", perfect))
    fallible = [node for node in found.nodes if node not in never_fail]
    labels: Sequence[Hashable]
    if failing == "edges":
        labels, of_edges, fallible = found.labels, range(m), []
    elif failing == "nodes":
        labels, of_edges = tuple(fallible), range(0)
    else:
        labels, of_edges = with_nodes(found, fallible), range(m)
    if not labels:
        raise ValueError("perfect names every node, so nothing can fail; leave at least one out.")
    component = {node: i for i, node in enumerate(fallible, len(of_edges))}
    of_nodes = [component.get(node, CERTAIN) for node in found.nodes]
    number = {node: i for i, node in enumerate(found.nodes)}
    # Several sources are fed by one extra node. Neither it nor its edges can fail.
    feeds = [(size, number[node]) for node in sources] if len(sources) > 1 else []
    graph = Graph(
        [(number[u], number[v]) for u, v in found.pairs] + feeds,
        [size if feeds else number[sources[0]], *(number[node] for node in targets)],
        found.directed,
        (list(of_edges) or [CERTAIN] * m) + [CERTAIN] * len(feeds),
        [*of_nodes, CERTAIN] if feeds else of_nodes,
    )
    kind = "directed network" if found.directed else "network"
    words = f"{kind} of {m} edges: works when {rule}"
    system = System(labels, partial(compile_network, graph), words, test=partial(_joined, graph))
    if len(set(labels)) < len(labels):  # a gate reads a component once, however often it is named
        once = series(system)
        system = System(
            once.components, partial(getattr, once, "_compiled"), words, test=once.works
        )
    position = {label: i for i, label in enumerate(system.components)}
    system.shape = Network(
        found.pairs,
        sources[0],
        targets[0],
        found.directed,
        (sources[0], *targets, *sources[1:]),
        tuple(found.nodes),
        tuple(position[labels[i]] for i in of_edges),
        tuple(i if i == CERTAIN else position[labels[i]] for i in of_nodes) if fallible else (),
        tuple(sources[1:]),
    )
    return system


def _joined(graph: Graph, states: np.ndarray) -> np.ndarray:
    """Search all the states at once, as copies of the network fed by one extra node."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import breadth_first_order

    flat = states.reshape(-1, states.shape[-1])
    flat = np.column_stack([flat, np.ones(len(flat), dtype=bool)])  # CERTAIN is the last column
    edges, size = np.array(graph.edges), len(graph.node_components)
    usable = flat[:, graph.edge_components]
    if max(graph.node_components) != CERTAIN:
        for ends in np.take(graph.node_components, edges.T):
            usable &= flat[:, ends]
    copies = np.arange(len(flat)) * size  # node v of copy c has the number c * size + v
    feed = len(flat) * size

    copy, usable_edge = np.nonzero(usable)
    arcs = edges[usable_edge] + copies[copy, None]
    if not graph.directed:
        arcs = np.concatenate([arcs, arcs[:, ::-1]])
    tails = np.append(arcs[:, 0], np.full(len(flat), feed))
    heads = np.append(arcs[:, 1], copies + graph.terminals[0])
    matrix = coo_array((np.ones(len(tails)), (tails, heads)), shape=(feed + 1, feed + 1))

    reached = np.zeros(feed + 1, dtype=bool)
    reached[breadth_first_order(matrix.tocsr(), feed, return_predecessors=False)] = True
    return reached[copies[:, None] + graph.terminals].all(axis=1).reshape(states.shape[:-1])


def bridge() -> System:
    """Return the five-component bridge: 1 and 2 leave A, 4 and 5 reach B, and 3 links them.

    >>> [sorted(cut) for cut in bridge().minimal_cut_sets()]
    [[1, 2], [4, 5], [1, 3, 5], [2, 3, 4]]
    """
    return network([("A", "U"), ("A", "V"), ("U", "V"), ("U", "B"), ("V", "B")], "A", "B")
