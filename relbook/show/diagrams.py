"""A picture of any system, with its failed components marked or a value painted on each."""

import textwrap
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, SupportsFloat, TypeAlias

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_rgba
from matplotlib.typing import ColorType
from numpy.typing import ArrayLike

from relbook import importance
from relbook._base.checks import TooLarge, whole
from relbook._base.inputs import by_label
from relbook.show.figures import blank, png
from relbook.show.layout import draw_system, is_map
from relbook.show.sketch import Paint, Sketch, Symbols
from relbook.show.style import FAILED, INK, NEUTRAL, PALE, SHADES, STYLE, TINT, WORKING, canvas
from relbook.show.trees import draw_tree
from relbook.systems import System
from relbook.systems.system import require_system

if TYPE_CHECKING:
    from relbook._base.aliases import ByLabel, Probabilities
    from relbook.show.maps import Positions

MAX_MARKED = 400

# A number for each component, in order or by label.
Values: TypeAlias = "ArrayLike | Sequence[SupportsFloat] | ByLabel[SupportsFloat]"


def diagram(
    system: System,
    ax: Axes | None = None,
    *,
    failed: Iterable[Hashable] | None = None,
    values: "Values | None" = None,
    label: str = "",
    limits: tuple[float, float] | None = None,
    positions: "Positions | None" = None,
    symbols: Symbols = None,
) -> Axes:
    """Draw a system as a block diagram, a fault tree, a network, a row, a circle or a grid.

    A large system is abbreviated, unless `failed` or `values` asks to see every component.

    Parameters
    ----------
    system
        Any system. To see its path-set or cut-set form, draw
        ``from_path_sets(system.minimal_path_sets())`` or the same with cut sets.
    ax
        The axes to draw on; by default, those of a new figure.
    failed
        The labels of the components to mark as failed.
    values
        One number for each component, as a sequence or a mapping from label, shown as a shade.
    label
        The title of the colour bar for `values`. Without one, no bar is drawn.
    limits
        The values of the lightest and darkest shades; by default, those that span `values` and 0.
    positions
        Where the nodes of a network stand: a mapping from node to (x, y), or a table with the
        columns "x" and "y". It is then drawn as a map, as any network of over 48 edges is.
    symbols
        What to mark and name on a map: "pump" for a link, "tank" or "reservoir" for a node, as in
        ``{"P1": "pump", "T1": "tank"}``.

    Raises
    ------
    TooLarge
        If more than 400 components are to be marked or painted, other than on a map.

    Examples
    --------
    >>> import relbook as rb
    >>> ax = diagram(rb.series("pump", rb.parallel("a", "b")), failed={"a"})
    >>> [text.get_text() for text in ax.texts]
    ['pump', 'a', 'b']
    """
    require_system(system)
    if failed is not None and values is not None:
        raise ValueError("give failed or values, not both; draw two diagrams side by side.")
    marked = failed is not None or values is not None
    if marked and system.n > MAX_MARKED and not is_map(system, positions):
        raise TooLarge(
            f"system must have at most {MAX_MARKED} components to show each, got {system.n:,}; "
            "plot the values against position, or give a network its positions."
        )
    shades = None
    if values is None:
        paint = _by_state(system, () if failed is None else failed)
    else:
        paint, shades = _by_value(system, values, limits)
    if symbols and not is_map(system, positions):
        raise ValueError("symbols are drawn on a map; give a network and its positions too.")
    sketch = Sketch(symbols=symbols)
    draw_system(sketch, system, paint, whole=marked, positions=positions)
    return _with_scale(sketch, ax, shades, label)


def fault_tree(
    system: System,
    p: "Probabilities | None" = None,
    *,
    q: "Probabilities | None" = None,
    depth: int | None = None,
    ax: Axes | None = None,
    failed: Iterable[Hashable] | None = None,
    values: "Values | None" = None,
    label: str = "",
) -> Axes:
    """Draw a fault tree in the usual symbols. A block diagram is drawn as its tree.

    Parameters
    ----------
    system
        Any system.
    p, q
        As for ``system.reliability``. Given one, the events are shaded by their criticality
        importance: the share of the failure probability that goes if the event cannot occur.
    depth
        How many levels of gates to open; by default, as many as fit a page. A folded gate is a
        triangle, in the darkest shade of the events under it.
    ax, failed, values, label
        As for :func:`diagram`; `values` shades the events by a measure of your own choice.

    Examples
    --------
    >>> from relbook.faults import AND, OR
    >>> ax = fault_tree(OR("V", AND("A", "B", name="pumps"), name="dry"), q=0.1, depth=1)
    >>> [text.get_text() for text in ax.texts]
    ['dry', 'OR', 'V', 'pumps', '2 events']
    """
    require_system(system)
    has_probabilities = p is not None or q is not None
    if has_probabilities + (failed is not None) + (values is not None) > 1:
        raise ValueError("give only one of p, q, failed and values; each colours the events.")
    if has_probabilities:
        values, label = importance.criticality(system, p, q=q), label or "criticality importance"
    shades = None
    if values is None:
        paint = _by_state(system, () if failed is None else failed)
    else:
        paint, shades = _by_value(system, values, None)

    def darkest(gate: System) -> ColorType:
        fills = (paint(event)[0] for event in gate.components)
        return min(fills, key=lambda fill: sum(to_rgba(fill))) if shades else PALE

    sketch = Sketch()
    levels = None if depth is None else whole("depth", depth)
    draw_tree(sketch, system, paint, depth=levels, paint_folded=darkest)
    return _with_scale(sketch, ax, shades, label)


def _with_scale(sketch: Sketch, ax: Axes | None, shades: ScalarMappable | None, label: str) -> Axes:
    """Draw a sketch, with a colour bar if it has shades and a label for them."""
    width, height = sketch.figure_size()
    bar = shades is not None and bool(label)
    with canvas(ax, width=width + bar, height=max(height, 2 * bar)) as ax:
        if bar and shades is not None:
            scale = ax.figure.colorbar(shades, ax=ax, shrink=0.8, aspect=14, fraction=0.06)
            scale.set_label(label)
            scale.outline.set_visible(False)  # type: ignore[operator]
        return sketch.onto(ax)


def system_png(system: System) -> bytes:
    """Return a PNG of a system with its rule in words: what a notebook shows for it.

    >>> import relbook as rb
    >>> system_png(rb.bridge())[1:4]
    b'PNG'
    """
    sketch = Sketch()
    draw_system(sketch, system, _by_state(system, ()), whole=False)
    sketch.footnote(textwrap.fill(in_words(system), 84, max_lines=4), NEUTRAL)
    with mpl.rc_context(STYLE):
        fig = blank(*sketch.figure_size())
        fig.set_dpi(110)  # a bare PNG is shown pixel for pixel
        sketch.onto(fig.subplots())
        return png(fig)


def in_words(system: System) -> str:
    """Return the rule of a system, to open a sentence."""
    return system.description[:1].upper() + system.description[1:]


def failed_labels(system: System, failed: Iterable[Hashable]) -> list[Hashable]:
    """Return the argument `failed` as a checked list of labels."""
    if isinstance(failed, str) or not isinstance(failed, Iterable):
        raise TypeError(f"failed must be a set of labels, got {failed!r}; write {{{failed!r}}}.")
    if isinstance(failed, Mapping):
        raise TypeError(f"failed must be a set of labels, got {failed!r:.60}; name only those.")
    down = list(failed)
    for name in down:
        if isinstance(name, bool) or name not in system.components:
            raise ValueError(
                f"failed must contain labels from system.components, such as "
                f"{system.components[0]!r}; got {name!r}."
            )
    return down


def _by_state(system: System, failed: Iterable[Hashable]) -> Paint:
    down = failed_labels(system, failed)
    return lambda name: (FAILED, FAILED) if name in down else (TINT, WORKING)


def _floats(values: object) -> np.ndarray:
    """Return `values` as an array of floats, or nan if they are not numbers."""
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        return np.array(np.nan)


def _by_value(
    system: System, values: Values, limits: Sequence[float] | None
) -> tuple[Paint, ScalarMappable]:
    numbers = _floats(by_label("values", values, system.components))
    if numbers.shape != (system.n,) or np.isnan(numbers).any():
        raise ValueError(
            f"values must contain one number for each of the {system.n} components, "
            f"got {values!r:.80}."
        )
    finite = numbers[np.isfinite(numbers)]
    low, high = finite.min(initial=0), finite.max(initial=0)
    if limits is None:
        limits = low, high if high > low else 1
    ends = _floats(limits)
    if ends.shape != (2,) or not -np.inf < ends[0] < ends[1] < np.inf:
        raise ValueError(f"limits must be (low, high), finite and with low < high, got {limits!r}.")
    scale = Normalize(*ends)
    colours = np.asarray(SHADES(scale(numbers.clip(*ends))))
    fills = dict(zip(system.components, colours, strict=True))
    return lambda name: (tuple(fills[name]), INK), ScalarMappable(scale, SHADES)
