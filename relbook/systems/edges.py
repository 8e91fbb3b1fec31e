"""Reading the edges of a network: pairs, a mapping, a table, or a NetworkX graph or edge view."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from relbook._base.checks import flag, hashable
from relbook._base.inputs import Labels, in_order, is_frame, warn
from relbook.systems.system import distinct_labels

if TYPE_CHECKING:
    from networkx.classes.reportviews import OutEdgeDataView, OutEdgeView
    from pandas import DataFrame

    from relbook._base.aliases import Edge, NetworkEdges

__all__ = ["Edges", "read_edges", "with_nodes"]

Key = tuple[Hashable, ...]  # an edge's two nodes, and in a multigraph its key as well

_REORDERED = (
    "but a graph lists its edges by node, not in the order in which they were added; give "
    'nx.get_edge_attributes(graph, "p") or another mapping from (u, v), or build the network '
    "from list(graph.edges) if that is the order meant."
)
_NEIGHBOURS = "if it maps each node to its neighbours, pass nx.Graph(edges) or nx.DiGraph(edges)"


class Edges(NamedTuple):
    """Edge i joins `pairs[i]` and is the component `labels[i]`. Only a table can repeat a label."""

    labels: Labels
    pairs: "tuple[Edge, ...]"
    nodes: list[Hashable]  # once each; those of a graph may have no edges
    directed: bool
    keys: Sequence[Key]


def read_edges(edges: Any, directed: bool | None) -> Edges:
    """Take apart whatever `network` accepts as its edges."""
    if directed is not None:
        flag("directed", directed)
    nodes, doubt = [], ""
    if hasattr(edges, "is_directed"):
        if directed not in (None, edges.is_directed()):
            raise ValueError(f"directed={directed} contradicts the graph; leave it out.")
        directed, nodes, doubt = edges.is_directed(), list(edges), _REORDERED
        edges = edges.edges
    view = type(edges).__name__
    if type(edges).__module__.startswith("networkx") and "Edge" in view:
        directed = view.startswith(("Out", "In")) if directed is None else directed
        names, keys = _from_view(edges)
    else:
        names, keys = _from_table(edges) if is_frame(edges) else _from_pairs(edges)
    if not keys:
        raise ValueError("edges must contain at least one pair of nodes, got none.")

    labels = Labels(names or range(1, len(keys) + 1))
    labels.aliases = _aliases(labels, keys, bool(directed))
    labels.doubt, labels.numbered = doubt, not names
    pairs = tuple((u, v) for u, v, *_ in keys)
    nodes = list(dict.fromkeys([*nodes, *(node for pair in pairs for node in pair)]))
    return Edges(labels, pairs, nodes, bool(directed), keys)


def with_nodes(network: Edges, fallible: Sequence[Hashable]) -> Labels:
    """Return the labels of the edges, and then of the `fallible` nodes."""
    edges, nodes = network.labels, set(network.nodes)
    names: Sequence[Hashable] = edges
    aliases = edges.aliases
    if edges.numbered and nodes.intersection(edges):  # numbers of ours give way to the user's
        names = network.keys
        aliases = _aliases(names, network.keys, network.directed)
        is_clear = len(set(names)) == len(names) and nodes.isdisjoint(names)
    else:
        is_clear = nodes.isdisjoint(names)
    if not is_clear:
        raise ValueError(
            f"with failing='both', {next(name for name in edges if name in nodes)!r} would label "
            "both an edge and a node; give the edges names of their own, as in {'a': (1, 2)}."
        )
    labels = Labels([*names, *fallible])
    labels.aliases = {key: found for key, found in aliases.items() if key not in nodes}
    labels.doubt = edges.doubt
    return labels


def _from_view(view: "OutEdgeView | OutEdgeDataView") -> tuple[Iterable[Hashable], Sequence[Key]]:
    """Return the labels, if every edge has one, and each (u, v), or (u, v, key) of a multigraph."""
    keys = [edge[: 3 if getattr(view, "keys", False) else 2] for edge in view]
    data = view.values() if isinstance(view, Mapping) else [edge[-1] for edge in view]
    names = [each.get("label") if isinstance(each, Mapping) else None for each in data]
    if not names or any(name is None for name in names):
        return (), keys
    return distinct_labels(names, len(keys)), keys


def _from_table(table: "DataFrame") -> tuple[Iterable[Hashable], Sequence[Key]]:
    if not {"from", "to"} <= set(table.columns):
        raise ValueError(
            f"edges must have the columns 'from' and 'to', got {list(table.columns)}; "
            "read the table with rb.read.edges()."
        )
    names = [] if table.index.name is None else table.index.tolist()
    ends = (table if names else in_order("edges", table))[["from", "to"]]
    if ends.isna().any(axis=None):
        raise ValueError("edges has an empty cell under 'from' or 'to'; name both ends of each.")
    return names, _pairs(zip(ends["from"].tolist(), ends["to"].tolist(), strict=True))


def _from_pairs(edges: "NetworkEdges") -> tuple[Iterable[Hashable], Sequence[Key]]:
    if isinstance(edges, str | set | frozenset) or not isinstance(edges, Iterable):
        raise TypeError(f"edges must be a list of pairs of nodes or a graph, got {edges!r:.60}.")
    if not isinstance(edges, Mapping):
        return (), _pairs(in_order("edges", edges))
    pairs = _pairs(edges.values(), _NEIGHBOURS)
    nodes = {node for pair in pairs for node in pair}
    named = zip(edges, pairs, strict=True)
    # In a mapping to neighbours, each key but the source is a node that some other key lists.
    if len(nodes & set(edges)) >= max(2, len(edges) - 1) and not any(k in e for k, e in named):
        warn(
            "edges is read as a mapping from each edge's label to its two ends, but its keys are "
            f"nodes too; {_NEIGHBOURS}, and otherwise give the edges labels unlike the nodes."
        )
    return list(edges), pairs


def _pairs(
    edges: Iterable[Iterable[Hashable]], cure: str = "give probabilities to reliability()"
) -> list["Edge"]:
    pairs = []
    for i, edge in enumerate(edges):
        try:
            if isinstance(edge, Mapping):  # its keys would pass for nodes
                raise TypeError
            u, v = edge.tolist() if isinstance(edge, np.ndarray) else edge
        except (TypeError, ValueError):
            raise ValueError(f"edges[{i}] must be a pair of nodes, got {edge!r}; {cure}.") from None
        pairs.append((hashable(f"edges[{i}][0]", u), hashable(f"edges[{i}][1]", v)))
    return pairs


def _aliases(
    labels: Sequence[Hashable], keys: Sequence[Key], directed: bool
) -> dict[Hashable, list[Hashable]]:
    """Let an edge go by its ends, either way round unless it is directed. A label comes first."""
    aliases: dict[Hashable, list[Hashable]] = defaultdict(list)
    taken = set(labels)
    for label, (u, v, *key) in zip(labels, keys, strict=True):
        ways = [(u, v)] if directed else [(u, v), (v, u)]
        for alias in dict.fromkeys([*ways, *((*way, *key) for way in ways)]):
            if alias not in taken:
                aliases[alias].append(label)
    return dict(aliases)
