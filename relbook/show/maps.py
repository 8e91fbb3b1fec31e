"""A network as a map: nodes where they stand, and each edge a line in its component's colour."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from relbook._base.checks import one_of
from relbook._base.inputs import is_frame
from relbook.show.networks import name_node, spread_out
from relbook.show.sketch import Mark, Paint, Sketch, Tagged, arc
from relbook.show.style import INK, NEUTRAL, PALE
from relbook.systems.shapes import Network

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from pandas import DataFrame

    from relbook._base.aliases import ByLabel

SIDE = 5.6  # inches
MOST_NAMED = 30  # nodes, or on a larger map terminals
MOST_BOXED = 16  # edges that carry their labels
OUTLINES = {  # in inches; a pump points along its link
    "pump": [(0.22, 0), (-0.11, 0.17), (-0.11, -0.17)],
    "tank": [(-0.09, -0.09), (0.09, -0.09), (0.09, 0.09), (-0.09, 0.09)],
    "reservoir": [(-0.08, -0.08), (0.08, -0.08), (0.15, 0.08), (-0.15, 0.08)],
}

# Where the nodes stand: a mapping from node to (x, y), or a table with the columns "x" and "y".
Positions: TypeAlias = "ByLabel[ArrayLike] | DataFrame"


def draw_map(
    sketch: Sketch,
    shape: Network,
    labels: Sequence[Hashable],
    paint: Paint,
    positions: "Positions | None",
) -> None:
    """Draw a network with its nodes at `positions`, or if that is None, spread out."""
    at = spread_out(shape) if positions is None else _checked(positions, shape)
    extent = np.ptp(list(at.values()), axis=0)
    side = min(SIDE, sketch.room, 1.1 * np.sqrt(len(at)) + 1)
    scale = 1 / (max(extent[0] / side, extent[1] / (1.2 * side)) or 1)
    at = {node: scale * point for node, point in at.items()}
    weight = np.clip(40 / np.sqrt(len(shape.edges)), 1.2, 4)

    wires = np.concatenate([arc(at[u], at[v], 0)[::10] for u, v in shape.edges])
    links = {labels[i]: ends for i, ends in zip(shape.edge_components, shape.edges, strict=False)}
    for name, kind in sketch.symbols.items():
        one_of(f"symbols[{name!r}]", kind, list(OUTLINES))
        if name not in (links if kind == "pump" else at):
            raise ValueError(
                f"symbols must name a link for a pump, or else a node, got the {kind} {name!r}."
            )
        start, end = (at[node] for node in (links[name] if kind == "pump" else (name, name)))
        angle = np.arctan2(*(end - start)[::-1])
        turn = [(np.cos(angle), np.sin(angle)), (-np.sin(angle), np.cos(angle))]
        middle = (start + end) / 2
        # A pump covers its link, so it takes the link's shade. In a live figure the dot shows that.
        fill = paint(name)[0] if kind == "pump" else PALE
        shade = PALE if isinstance(fill, Tagged) else fill
        sketch.polygon(middle + np.dot(OUTLINES[kind], turn), shade)
        name_node(sketch, name, _clear_of(wires, middle), np.vstack([wires, middle]), INK)
        _pin(sketch.marks[-2:], middle)
        written = sketch.marks[-1].measures  # the next name must keep away from this one too
        wires = np.vstack([wires, (written["x"], written["y"])])

    earlier: Counter[frozenset[Hashable]] = Counter()  # twins bow out, so that none hides another
    for i, (u, v) in enumerate(shape.edges):
        twins = earlier[frozenset((u, v))]
        earlier[frozenset((u, v))] += 1
        path = arc(at[u], at[v], 0.12 * twins)
        line = path[:: 10 if twins else 120]
        if shape.directed and u != v:
            sketch.arrow(path[:90])
        if not shape.edge_components:
            sketch.wire(line)
            continue
        label = labels[shape.edge_components[i]]
        fill, edge = paint(label)
        sketch.wire(line, NEUTRAL if edge == INK else edge, lw=weight + 1)
        if len(shape.edges) <= MOST_BOXED:
            sketch.box(path[60], str(label), fill, edge)
        elif isinstance(fill, Tagged):  # a live figure needs something to click
            sketch.dot(path[60], fill, edge, radius=0.06)
        else:
            sketch.wire(line, fill, lw=weight)

    few_terminals = len(shape.terminals) <= min(MOST_NAMED, len(at) - 1)
    for j, node in enumerate(shape.nodes):
        is_terminal = few_terminals and node in shape.terminals
        if shape.node_components and shape.node_components[j] >= 0:  # a perfect node has -1
            sketch.dot(at[node], *paint(labels[shape.node_components[j]]), radius=0.07)
        else:
            radius = 0.06 if is_terminal else weight / 220
            sketch.dot(at[node], "white" if is_terminal else INK, radius=radius)
        is_named = len(at) <= MOST_NAMED or (is_terminal and len(shape.terminals) <= 6)
        if is_named and sketch.symbols.get(node, "pump") == "pump":  # a tank has its name already
            name_node(sketch, node, at[node], wires, INK)
            _pin(sketch.marks[-1:], at[node])


def _clear_of(wires: NDArray, point: NDArray) -> NDArray:
    """Return the place, on the edge of a symbol at `point`, that is farthest from any wire."""
    turns = np.pi / 4 * np.arange(8)
    around = point + 0.14 * np.column_stack([np.cos(turns), np.sin(turns)])
    return around[np.linalg.norm(around[:, None] - wires, axis=2).min(axis=1).argmax()]


def _pin(marks: list[Mark], point: NDArray) -> None:
    """Have a live map keep `marks` at `point` as it is zoomed."""
    for mark in marks:
        mark.measures.update(cx=point[0], cy=point[1])


def _checked(positions: Any, shape: Network) -> dict[Hashable, NDArray]:
    if is_frame(positions) and {"x", "y"} <= set(positions.columns):
        positions = dict(zip(positions.index, positions[["x", "y"]].to_numpy(), strict=True))
    if not isinstance(positions, Mapping):
        raise TypeError(
            "positions must map each node to (x, y), or be a table with the columns 'x' and 'y' "
            f"that is indexed by node; got {positions!r:.60}."
        )
    at = {}
    for node in shape.nodes:
        try:
            at[node] = np.array(positions[node], dtype=float).reshape(2)
            if not np.isfinite(at[node]).all():
                raise ValueError
        except (KeyError, TypeError, ValueError):
            raise ValueError(
                f"positions must give two finite numbers for every node, got "
                f"{positions.get(node)!r} for {node!r}."
            ) from None
    return at
