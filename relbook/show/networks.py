"""The layout of a network, with the source on the left and the target on the right."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence

import numpy as np
from numpy.typing import NDArray

from relbook.show.blocks import Block
from relbook.show.sketch import BOX, Point, Sketch, arc, box_width
from relbook.show.style import INK, NEUTRAL
from relbook.systems.shapes import Network


def spread_out(shape: Network) -> dict[Hashable, NDArray]:
    """Place the nodes so that distances on the page follow distances in the network."""
    import networkx as nx

    graph = nx.Graph([(u, v) for u, v in shape.edges if u != v])
    graph.add_nodes_from([shape.source, shape.target, *shape.nodes])
    hops = np.array(nx.floyd_warshall_numpy(graph))
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    nodes = list(graph)
    source, target = nodes.index(shape.source), nodes.index(shape.target)
    # Start from classical scaling, nudged so that twins part, and relax from there.
    centring = np.eye(len(nodes)) - 1 / len(nodes)
    along = (hops[source] - hops[target]) / 2
    sizes, axes = np.linalg.eigh(-centring @ hops**2 @ centring / 2 - np.outer(along, along))
    across = axes[:, -1] * np.sqrt(max(sizes[-1], 0.1))
    across *= np.sign(across @ 0.9 ** np.arange(len(nodes))) or 1
    guess = np.column_stack([along, across - 0.01 * np.arange(len(nodes))])
    distances = {u: dict(zip(nodes, row, strict=True)) for u, row in zip(nodes, hops, strict=True)}
    found = nx.kamada_kawai_layout(graph, distances, dict(zip(nodes, guess, strict=True)))
    points = np.array([complex(*found[node]) for node in nodes])
    points = (points - points[source]) / (points[target] - points[source])
    return dict(zip(nodes, np.column_stack([1.3 * points.real, points.imag]), strict=True))


def _paths(shape: Network, at: dict[Hashable, NDArray], box: NDArray) -> dict[int, NDArray]:
    """Route each edge: straight if it can be, and bowed round its twins or a node in its way."""
    twins = defaultdict(list)
    for i, ends in enumerate(shape.edges):
        twins[frozenset(ends)].append(i)
    paths: dict[int, NDArray] = {}
    for group in twins.values():
        u, v = shape.edges[group[0]]
        if u == v:
            turn = np.linspace(0, 2 * np.pi, 121)
            loop = np.column_stack([np.sin(turn), np.copysign(1 - np.cos(turn), at[u][1])])
            paths |= {i: at[u] + (0.22 + 0.2 * j) * loop for j, i in enumerate(group)}
            continue
        length = np.hypot(*(at[v] - at[u]))
        direction = (at[v] - at[u]) / length
        others = np.reshape([at[node] for node in at if node not in (u, v)], (-1, 1, 2))
        blocked = (np.linalg.norm(others - arc(at[u], at[v], 0), axis=2) < 0.1).any()
        spacing = (np.abs(direction) @ box[::-1] + 0.06) * np.sign(direction @ (1, 0.01))
        for j, i in enumerate(group):
            path = arc(at[u], at[v], spacing * ((len(group) - 1) / 2 - j) + 0.24 * length * blocked)
            paths[i] = path if shape.edges[i] == (u, v) else path[::-1]
    return dict(sorted(paths.items()))


def _boxes(paths: dict[int, NDArray], nodes: list[NDArray], box: NDArray) -> tuple[NDArray, bool]:
    """Put a box on each edge, sliding it along if the middle is taken; tell whether any slid."""
    spots, slid = list(nodes), False
    for path in paths.values():
        choices = path[[60, 45, 75, 33, 87]]
        gaps = (np.abs(choices[:, None] - spots) / box).max(axis=2).min(axis=1)
        spots.append(choices[np.argmax(np.minimum(gaps, 1.15))])
        slid |= bool(gaps[0] < 1.15)
    return np.array(spots[len(nodes) :]), slid


def network_block(
    sketch: Sketch,
    shape: Network,
    labels: Sequence[Hashable],
    component: Callable[[Point, Hashable], None],
    *,
    nested: bool,
) -> Block:
    """Lay out a network; ``component(point, label)`` draws the box of an edge or a node.

    A network that is `nested` in a larger diagram gets leads, and its nodes go unnamed.
    """
    unit = spread_out(shape)
    lengths = [np.hypot(*(unit[u] - unit[v])) for u, v in shape.edges if u != v] or [1.0]
    box = np.array([max(box_width(str(label)) for label in labels), BOX])
    edge = box[0] + (0.45 if nested else 0.62) + 0.2 * shape.directed
    if shape.edge_components and shape.node_components:
        edge += box[0]
    natural = edge / max(min(lengths), 0.6 * np.median(lengths))
    # Spread out until every box has room mid-edge. If edges cross, none will do: settle for 1.3.
    for growth in 1, 1.2, 1.45, 1.75, 1.3:
        at = {node: growth * natural * point for node, point in unit.items()}
        paths = _paths(shape, at, box)
        boxes, slid = _boxes(paths, list(at.values()), box)
        if not slid:
            break

    everything = np.concatenate([*paths.values(), list(at.values())])
    left, right = everything[:, 0].min(), everything[:, 0].max()

    def place(x: float, y: float) -> None:
        origin = np.array([x - left, y])
        for i, path in paths.items():
            sketch.wire(origin + path)
            if shape.directed:
                sketch.arrow(origin + path[80:-7])
            if shape.edge_components:
                component(origin + boxes[i], labels[shape.edge_components[i]])
        for node, point in at.items():
            position = (
                shape.node_components[shape.nodes.index(node)] if shape.node_components else -1
            )
            if position >= 0:  # a node that never fails is only a dot
                component(origin + point, labels[position])
                continue
            terminal = node in shape.terminals and not nested
            fill, radius, ink = ("white", 0.05, INK) if terminal else (INK, 0.035, NEUTRAL)
            sketch.dot(origin + point, fill, radius=radius)
            if not nested and (terminal or len(at) <= 12):
                name_node(sketch, node, origin + point, origin + everything, ink)
        if nested:
            for source in (shape.source, *shape.other_sources):
                sketch.wire([(x, y), origin + at[source]])
            sketch.wire([origin + at[shape.target], (x + right - left, y)])

    return Block(right - left, max(2 * np.abs(everything[:, 1]).max(), BOX) + 0.1, place)


def name_node(sketch: Sketch, node: Hashable, point: NDArray, wires: NDArray, colour: str) -> None:
    """Write the name of a node on the side that is farthest from any wire."""
    turns = np.pi / 4 * np.array([2, 6, 4, 0, 1, 3, 5, 7])
    offsets = np.column_stack([np.cos(turns), np.sin(turns)]) * (box_width(str(node)) / 2, 0.16)
    room = np.linalg.norm((point + offsets)[:, None] - wires, axis=2).min(axis=1)
    sketch.text(point + offsets[np.argmax(room.round(3))], str(node), colour, scale=0.9)
