"""Pictures of importance. To paint a measure on a system, give it to `diagram` as `values`."""

import inspect
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import networkx as nx
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, LinearSegmentedColormap
from numpy.typing import ArrayLike

from relbook import importance
from relbook._base import probabilities
from relbook._base.checks import TooLarge, hashable
from relbook.lifetime.laws import Laws, times
from relbook.show.labels import label_curves
from relbook.show.sketch import Sketch, box_width
from relbook.show.style import COLOURS, SHADES, TINT, WORKING, canvas, ink_on
from relbook.systems import System
from relbook.systems.system import require_system

if TYPE_CHECKING:
    from matplotlib.axis import Axis
    from matplotlib.collections import QuadMesh

    from relbook._base.aliases import Lifetimes, Probabilities

__all__ = ["against_p", "against_time", "hasse", "joint_matrix", "side_by_side"]

Measure = Callable[..., np.ndarray]

MOST_CURVES = 12
MOST_WRITTEN = 14  # rows or columns of a matrix that still has room for its numbers
MOST_RANKED = 60
SIGNED = LinearSegmentedColormap.from_list("signed", [COLOURS[1], "white", WORKING])
NAMES = {
    "birnbaum": "Birnbaum importance",
    "improvement_potential": "improvement potential",
    "criticality": "failure criticality",
    "success_criticality": "success criticality",
    "fussell_vesely": "Fussell-Vesely",
    "raw": "RAW",
    "rrw": "RRW",
}


def side_by_side(measures: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Draw a table of measures, each row shaded from its least value to its greatest.

    Parameters
    ----------
    measures
        A row for each component and a column for each measure, as from `importance.table`. In
        the picture the measures are the rows, and the leaders of each are in bold.
    ax
        The axes to draw on; by default, those of a new figure.

    Examples
    --------
    >>> import relbook as rb
    >>> ax = side_by_side(rb.importance.table(rb.bridge(), 0.9))
    """
    if not isinstance(measures, pd.DataFrame) or measures.empty:
        raise TypeError(
            f"measures must be a DataFrame with values, got {measures!r:.60}; "
            "pass rb.importance.table(system, p)."
        )
    try:
        values = measures.to_numpy(dtype=float).T
    except (TypeError, ValueError):
        raise TypeError(
            f"measures must contain only numbers, got text or symbols among the columns "
            f"{list(measures.columns)}; keep the labels in the index."
        ) from None
    shades = np.array([_spread(row) for row in values])
    with canvas(ax, height=0.8 + 0.36 * len(values)) as ax:
        _cells(ax, 0.85 * shades, SHADES, (0, 1), values, "#.3g", bold=shades > 1 - 1e-9)
        _ticks(ax.xaxis, list(measures.index))
        _ticks(ax.yaxis, [NAMES.get(name, name) for name in measures.columns])
    return ax


def _spread(row: np.ndarray) -> np.ndarray:
    """Map a row onto [0, 1]. If all its values tie, there is no leader and all go to 0."""
    finite = row[np.isfinite(row)]
    low, high = (finite.min(), finite.max()) if len(finite) else (0.0, 0.0)
    shades = (row - low) / (high - low) if high - low > 1e-9 * abs(high) else np.zeros(len(row))
    if len(finite) and np.isposinf(row).any():
        shades = np.where(np.isposinf(row), 1, 0.7 * shades)
    return np.where(np.isnan(row), np.nan, shades)


def joint_matrix(
    system: System,
    p: "Probabilities | None" = None,
    ax: Axes | None = None,
    *,
    q: "Probabilities | None" = None,
) -> Axes:
    """Draw the joint importance of every pair, for one case of `p` or `q`.

    A value too small for two decimals is shown by its sign alone.

    Examples
    --------
    >>> import relbook as rb
    >>> ax = joint_matrix(rb.bridge(), 0.9)
    """
    values = importance.joint(system, p, q=q).astype(float)
    if values.ndim != 2:
        raise ValueError(f"p or q must be a single case, got cases of shape {values.shape[:-2]}.")
    reach = abs(values).max() or 1.0
    np.fill_diagonal(values, np.nan)
    with canvas(ax, height=4.2) as ax:
        style = "+.2f" if reach >= 0.1 else "+.0e"
        image = _cells(ax, values, SIGNED, (-reach, reach), values, style)
        _ticks(ax.xaxis, system.components)
        _ticks(ax.yaxis, system.components)
        scale = ax.figure.colorbar(image, ax=ax, shrink=0.8, aspect=18, label="joint importance")
        scale.outline.set_visible(False)  # type: ignore[operator]
    return ax


def _cells(
    ax: Axes,
    shades: np.ndarray,
    colours: Colormap,
    span: tuple[float, float],
    values: np.ndarray,
    style: str,
    bold: ArrayLike = False,
) -> "QuadMesh":
    """Draw a matrix with its first row on top, and write in the values if there is room."""
    rows, columns = shades.shape
    small = max(rows, columns) <= MOST_WRITTEN
    edges = np.arange(columns + 1) - 0.5, np.arange(rows + 1) - 0.5
    image = ax.pcolormesh(*edges, shades, cmap=colours, ec="white", lw=1.5 * small)
    image.set_clim(*span)
    bold, size = np.broadcast_to(bold, shades.shape), min(10, 78 / columns)
    for row, column in np.argwhere(~np.isnan(values) & small):
        fill = tuple(image.to_rgba(shades[row, column]))
        value, ink = values[row, column], ink_on(fill)
        text = "∞" if np.isposinf(value) else format(value, style).rstrip(".")
        if text[1:] == "0.00":  # too small to show, so the sign stands alone
            text = text[0] if value else "0"
        label = ax.text(column, row, text.replace("-", "−"), ha="center", va="center_baseline")
        label.set(color=ink, size=size, weight="bold" if bold[row, column] else "normal")
    ax.set_ylim(rows - 0.5, -0.5)
    ax.xaxis.tick_top()
    ax.tick_params(length=0)
    ax.grid(False)
    ax.spines[:].set_visible(False)
    return image


def _ticks(axis: "Axis", labels: Sequence[Hashable]) -> None:
    at = range(0, len(labels), -(-len(labels) // 20))
    axis.set_ticks(at, [str(labels[i]) for i in at], parse_math=False)


def against_p(
    system: System,
    measure: Measure = importance.birnbaum,
    ax: Axes | None = None,
    *,
    p: "Probabilities | None" = None,
    components: Sequence[Hashable] | None = None,
) -> Axes:
    """Draw a measure of each component against the reliability that all of them share.

    Parameters
    ----------
    system
        Any two-state system.
    measure
        A function of `relbook.importance` that takes ``(system, q=...)``.
    ax
        The axes to draw on; by default, those of a new figure.
    p
        The values along the axis; by default, from 0.005 to 0.995.
    components
        The labels to draw; by default, all. Those whose curves coincide share one.

    Examples
    --------
    >>> import relbook as rb
    >>> [line.get_label() for line in against_p(rb.bridge()).lines]
    ['1, 2, 4, 5', '3']
    """
    require_system(system)
    grid = np.linspace(0.005, 0.995, 199) if p is None else probabilities.checked("p", p)
    grid = _axis("p", grid)
    return _curves(system, measure, grid, 1 - grid[:, None], components, "reliability, $p$", ax)


def against_time(
    system: System,
    lifetimes: "Lifetimes",
    t: ArrayLike,
    measure: Measure = importance.birnbaum,
    ax: Axes | None = None,
    *,
    components: Sequence[Hashable] | None = None,
) -> Axes:
    """Draw a measure of each component at the times `t`, as the components age.

    `lifetimes` is as for `relbook.lifetime.of`, and the other arguments as for `against_p`.

    Examples
    --------
    >>> import relbook as rb
    >>> from scipy.stats import expon
    >>> ax = against_time(rb.bridge(), expon(scale=5), np.linspace(0, 10))
    """
    laws, grid = Laws(system, lifetimes), _axis("t", times("t", t))
    return _curves(system, measure, grid, laws.weights(grid)[..., 0], components, "time", ax)


def _axis(name: str, values: np.ndarray) -> np.ndarray:
    if values.ndim != 1 or len(values) < 2:
        raise ValueError(
            f"{name} must be a sequence of two or more points, got shape {values.shape}; "
            "try np.linspace."
        )
    return values.astype(float)


def _curves(
    system: System,
    measure: Measure,
    x: np.ndarray,
    q: np.ndarray,
    components: Sequence[Hashable] | None,
    xlabel: str,
    ax: Axes | None,
) -> Axes:
    try:
        inspect.signature(measure).bind(system, q=q)
    except (TypeError, ValueError):
        raise TypeError(
            "measure must be a function that takes a system and q, such as rb.importance.raw, "
            f"got {getattr(measure, '__name__', measure)!r}."
        ) from None
    chosen = system.components if components is None else components
    if isinstance(chosen, str) or not np.iterable(chosen):
        raise TypeError(f"components must be a list of labels, got {components!r}; add brackets.")
    values = measure(system, q=q)
    if np.shape(values) != (len(x), system.n):
        raise ValueError(f"measure must give one value for each component, got {measure!r}.")
    columns = dict(zip(system.components, values.T, strict=True))
    curves: list[tuple[np.ndarray, list[Hashable]]] = []
    for label in chosen:
        if hashable("components", label) not in columns:
            raise ValueError(f"components must contain labels of the system, got {label!r}.")
        for y, labels in curves:
            if np.allclose(y, columns[label], rtol=1e-9, atol=0, equal_nan=True):
                labels.append(label)
                break
        else:
            curves.append((columns[label], [label]))
        if len(curves) > MOST_CURVES:
            raise TooLarge(f"at most {MOST_CURVES} curves fit; choose some with components=.")
    name = getattr(measure, "__name__", "")
    with canvas(ax) as ax:
        for y, labels in curves:
            ax.plot(x, y, label=_listed(labels).replace("$", r"\$"))
        ax.set(xlabel=xlabel, ylabel=NAMES.get(name, name if name.isidentifier() else "importance"))
        ends = np.array([y[-1] for y, _ in curves])
        low, high = ax.get_ylim()
        if np.isfinite(ends).all() and (np.diff(np.sort(ends)) > (high - low) / 40).all():
            label_curves(ax)
        else:  # the curves meet at their ends, where a label could belong to any of them
            ax.legend(title="component", loc="center left", bbox_to_anchor=(1, 0.5))
    return ax


def _listed(labels: Sequence[Hashable]) -> str:
    shown = labels if len(labels) <= 6 else [*labels[:4], "…", labels[-1]]
    return ", ".join(map(str, shown))


def hasse(system: System, order: str = "link", ax: Axes | None = None) -> Axes:
    """Draw an order of `importance.compare`, with the most important components on top.

    Equivalent components share a box. One box outranks another if a line, or a chain of lines,
    leads down from it to the other; if none does, the two are not comparable.

    Examples
    --------
    >>> import relbook as rb
    >>> [text.get_text() for text in hasse(rb.bridge()).texts]
    ['1, 2, 4, 5', '3']
    """
    require_system(system)
    if system.n > MOST_RANKED:
        raise TooLarge(
            f"system must have at most {MOST_RANKED} components to draw its order, got "
            f"{system.n:,}; use rb.importance.compare_all."
        )
    verdicts = importance.compare_all(system, order).to_numpy()
    boxes = defaultdict(list)
    for label, row in zip(system.components, verdicts, strict=True):
        boxes[int(np.argmax(row == "equivalent"))].append(label)
    above = nx.from_numpy_array(verdicts == "greater", create_using=nx.DiGraph).subgraph(boxes)
    texts = {box: _listed(labels) for box, labels in boxes.items()}
    graph, place = _layered(nx.transitive_reduction(above))
    scale = max(map(box_width, texts.values())) + 0.2, -0.6
    sketch = Sketch()
    for upper, lower in graph.edges:
        sketch.wire([place[upper] * scale, place[lower] * scale])
    for box, text in texts.items():
        sketch.box(place[box] * scale, text, TINT, WORKING)
    return sketch.draw(ax)


def _layered(graph: nx.DiGraph) -> tuple[nx.DiGraph, dict[Hashable, np.ndarray]]:
    """Set the nodes in rows. A line that skips a row gets a place in it, to pass between boxes."""
    rows = [sorted(row) for row in nx.topological_generations(graph)]
    depth = {node: d for d, row in enumerate(rows) for node in row}
    bent = nx.DiGraph()
    bent.add_nodes_from(graph)
    for upper, lower in sorted(graph.edges):
        bends = [(upper, lower, d) for d in range(depth[upper] + 1, depth[lower])]
        for bend in bends:
            rows[bend[2]].append(bend)
        bent.add_edges_from(pairwise([upper, *bends, lower]))
    x: dict[Hashable, float] = {}
    for neighbours, sweep in [(bent.pred, rows), (bent.succ, rows[::-1])] * 3 + [(bent.pred, rows)]:
        for row in sweep:  # each node moves towards its neighbours, which undoes most crossings
            pull = {v: np.mean([x[u] for u in neighbours[v]] or [x.get(v, 0)]) for v in row}
            row.sort(key=pull.__getitem__)
            x |= {node: i - (len(row) - 1) / 2 for i, node in enumerate(row)}
    return bent, {node: np.array([x[node], d]) for d, row in enumerate(rows) for node in row}
