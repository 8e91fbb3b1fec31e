"""State-transition diagrams of small chains."""

from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.typing import ColorType
from numpy.typing import NDArray

from relbook._base.checks import TooLarge, flag
from relbook.show.sketch import BOX, Sketch, arc, box_width, text_width
from relbook.show.style import FAILED, INK, NEUTRAL, PALE

if TYPE_CHECKING:
    from relbook._base.aliases import ByLabel

MAX_STATES = 60
FAILURE_DASHES = (0, (3, 1.6))

Arrow = tuple[Hashable, Hashable, ColorType]  # from, to, and its colour


def transitions(
    edges: Iterable[Sequence[object]],
    ax: Axes | None = None,
    *,
    positions: "ByLabel[tuple[float, float]] | None" = None,
    colours: "ByLabel[ColorType] | None" = None,
    start: Hashable = None,
    math: bool = False,
) -> Axes:
    """Draw states joined by labelled arrows.

    Parameters
    ----------
    edges
        Each is ``(from, to, label)`` or ``(from, to, label, colour)``. An arrow in the colour
        ``FAILED`` is dashed. A state is shown as ``str(state)``.
    ax
        The axes to draw on; by default, those of a new figure.
    positions
        The place ``(x, y)`` of each state, on a grid where neighbours are 1 apart. By default
        the states stand in a row, in order of first mention.
    colours
        The fill of those states that need one, such as ``{"failed": FAILED}``.
    start
        A state to mark with an entering arrow.
    math
        Whether text between dollar signs is mathematics.

    Examples
    --------
    >>> ax = transitions([("up", "down", "fails"), ("down", "up", "is repaired")])
    >>> sorted(text.get_text() for text in ax.texts)
    ['down', 'fails', 'is repaired', 'up']
    """
    arrows = _merged(edges)
    states = list(dict.fromkeys([*(positions or ()), *(s for key in arrows for s in key[:2])]))
    if len(states) > MAX_STATES:
        raise TooLarge(
            f"edges must join at most {MAX_STATES} states, got {len(states)}; draw a part."
        )
    positions = positions or {state: (i, 0) for i, state in enumerate(states)}
    for state in [*states, *(colours or ()), *([] if start is None else [start])]:
        if state not in positions:
            raise ValueError(f"state {state!r} has no position; the states are {list(positions)}.")
        if np.shape(positions[state]) != (2,):
            raise ValueError(f"positions[{state!r}] must be (x, y), got {positions[state]!r}.")

    sketch = Sketch(math=flag("math", math))
    widths = {state: box_width(str(state), math) + 0.06 for state in states}
    longest = max(text_width(label, math) for label in arrows.values())
    step = np.array([max(widths.values()) + max(0.62, longest + 0.25), 1.05])
    at = {state: step * positions[state] for state in states}
    for state in states:
        fill = (colours or {}).get(state, PALE)
        sketch.box(at[state], str(state), fill, width=widths[state], pill=True)

    def clearance(path: NDArray, state: Hashable) -> NDArray:
        """Distance from each point of `path` to the outline of a state."""
        dx, dy = np.abs(path - at[state]).T
        return np.hypot(np.maximum(dx - (widths[state] - BOX) / 2, 0), dy) - BOX / 2

    taken: dict[Hashable, list[NDArray]] = {state: [] for state in states}
    if start is not None:
        tip = at[start] - (widths[start] / 2 + 0.02, 0)
        sketch.arrow([tip - (0.28, 0), tip], INK)
        taken[start].append(np.array([-1.0, 0.0]))
    drawn: list[tuple[Hashable, Hashable]] = []
    for (a, b, colour), label in sorted(arrows.items(), key=lambda item: item[0][0] == item[0][1]):
        if a == b:
            outward = _freest(taken[a])
            path = _loop(at[a] + outward * ((widths[a] - BOX) / 2, 0), outward)
        else:
            straight = arc(at[a], at[b], 0)
            passed = sum(clearance(straight, s).min() < 0.05 for s in states if s not in (a, b))
            two_way = any(key[:2] == (b, a) for key in arrows)
            bulge = 0.36 + 0.28 * passed if passed else 0.13 * two_way
            path = arc(at[a], at[b], bulge + 0.3 * drawn.count((a, b)))
            outward = _unit(np.array([at[a][1] - at[b][1], at[b][0] - at[a][0]]))
            drawn.append((a, b))
        path = path[(clearance(path, a) > 0.01) & (clearance(path, b) > 0.02)]
        if len(path) < 2:
            raise ValueError(f"positions must keep {a!r} and {b!r} apart; put neighbours 1 apart.")
        taken[a].append(_unit(path[0] - at[a]))
        taken[b].append(_unit(path[-1] - at[b]))
        sketch.arrow(path, colour, dashes=FAILURE_DASHES if colour == FAILED else "-")
        reach = np.abs(outward) @ (text_width(label, math) / 2 + 0.05, 0.11)
        spot = path[len(path) // 2] + reach * outward
        sketch.text(spot, label, INK if colour == NEUTRAL else colour, scale=0.95)

    return sketch.draw(ax)


def _merged(edges: Iterable[Sequence[object]]) -> dict[Arrow, str]:
    """Join the labels of arrows that share their ends and colour."""
    labels: dict[Arrow, list[str]] = {}
    for edge in edges if np.iterable(edges) else [edges]:
        if not isinstance(edge, tuple | list) or len(edge) not in (3, 4):
            raise ValueError(f"each of edges must be (from, to, label), got {edge!r}.")
        a, b, label, colour = (*edge, NEUTRAL)[:4]
        labels.setdefault((a, b, colour), []).append(str(label))
    if not labels:
        raise ValueError("edges must contain at least one (from, to, label), got none.")
    return {key: ", ".join(texts) for key, texts in labels.items()}


def _unit(vector: NDArray) -> NDArray:
    return vector / max(np.hypot(*vector), 1e-9)


def _freest(taken: list[NDArray]) -> NDArray:
    """Choose the side of a state for a loop: the top if it is free, else the least crowded."""
    sides = np.array([(0.0, 1.0), (0.0, -1.0), (1.0, 0.0), (-1.0, 0.0)])
    crowding = (sides @ np.reshape(taken, (-1, 2)).T).max(axis=1, initial=0.6)
    return sides[np.argmin(crowding)]


def _loop(centre: NDArray, outward: NDArray) -> NDArray:
    across = np.array([outward[1], -outward[0]])
    angle = np.linspace(0, 2 * np.pi, 121)[:, None]
    return centre + (0.25 - 0.16 * np.cos(angle)) * outward - 0.125 * np.sin(angle) * across
