"""Labels set beside the curves and points they name, in place of a legend."""

import numbers
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.text import Annotation

from relbook._base.checks import one_of
from relbook.show.style import HIGHLIGHT, require_axes

if TYPE_CHECKING:
    from matplotlib.typing import ColorType

    from relbook.show.sketch import Point

_SIDES = {
    "above": (0, 1),
    "below": (0, -1),
    "left": (-1, 0),
    "right": (1, 0),
    "above left": (-1, 1),
    "above right": (1, 1),
    "below left": (-1, -1),
    "below right": (1, -1),
}
_LINE_HEIGHT = 13  # points


def _beside(
    ax: Axes, point: "Point", text: str, side: str, colour: "ColorType", gap: float
) -> Annotation:
    dx, dy = _SIDES[one_of("side", side, list(_SIDES))]
    gap /= np.hypot(dx, dy)
    return ax.annotate(
        text,
        (point[0], point[1]),
        xytext=(gap * dx, gap * dy),
        textcoords="offset points",
        ha=("right", "center", "left")[dx + 1],
        va=("top", "center", "bottom")[dy + 1],
        color=colour,
        fontsize=10,
        annotation_clip=False,
        bbox={"fc": "white", "ec": "none", "alpha": 0.7, "pad": 0.5},
        zorder=1.9,  # over the grid, under the curves
    )


def label_curve(line: Line2D | list[Line2D], text: str, x: float, side: str = "above") -> None:
    """Write `text` beside one curve, in the curve's colour.

    Parameters
    ----------
    line
        The curve, as ``ax.plot`` returned it.
    text
        The label.
    x
        Where along the horizontal axis to put it.
    side
        "above", "below", "left", "right", or a corner such as "above left".
    """
    if isinstance(line, list) and len(line) == 1:
        (line,) = line
    if not isinstance(line, Line2D) or line.axes is None:
        raise TypeError(f"line must be one curve, as ax.plot returns it, got {line!r:.60}.")
    if not isinstance(x, numbers.Real):
        raise TypeError(f"x must be a number, got {x!r:.60}; the text comes before it.")
    scale = line.axes.transScale
    points = scale.transform(np.asarray(line.get_xydata()))
    points = points[np.argsort(points[:, 0])]
    at = scale.transform((x, 1))[0]
    if not points[0, 0] <= at <= points[-1, 0]:
        raise ValueError(f"x must lie within the curve's range, got {x}.")
    point = scale.inverted().transform((at, np.interp(at, *points.T)))
    _beside(line.axes, point, text, side, line.get_color(), 5)


def label_curves(ax: Axes) -> None:
    """Write the ``label=`` of each curve at its right end, moving labels apart where they meet.

    Call it last, once the scales and limits of the axes are set.
    """
    require_axes(ax)
    ax.autoscale_view()
    to_axes = ax.transScale + ax.transLimits
    ends: list[tuple[float, float, Line2D]] = []
    for line in ax.get_lines():
        points = to_axes.transform(np.asarray(line.get_xydata()))
        if line.get_transform() != ax.transData:  # a rule from axhline spans the axes
            points = (line.get_transform() - ax.transAxes).transform(np.asarray(line.get_xydata()))
        seen = points[(np.abs(points - 0.5) <= 0.501).all(axis=1)]
        if len(seen) and not str(line.get_label()).startswith("_"):
            x, y = seen[np.argmax(seen[:, 0])]
            ends.append((x, y, line))
    ends.sort(key=lambda end: end[1])
    step = _LINE_HEIGHT / (0.9 * ax.bbox.height * 72 / ax.figure.dpi)
    for column in {round(x * 5) for x, _, _ in ends}:
        group = [end for end in ends if round(end[0] * 5) == column]
        # The nearest heights that keep their order and stay one step apart.
        stairs = step * np.arange(len(group))
        from scipy.optimize import isotonic_regression  # slow to load, and only needed here

        heights = isotonic_regression([y for _, y, _ in group] - stairs).x + stairs
        for (x, _, line), y in zip(group, heights, strict=True):
            point = to_axes.inverted().transform((x, y))
            _beside(ax, point, str(line.get_label()), "right", line.get_color(), 6)


def mark(ax: Axes, x: float, y: float, text: str = "", side: str = "above") -> None:
    """Mark the point (x, y) in the highlight colour, with `text` on the given `side` of it."""
    require_axes(ax)
    if any(isinstance(value, float) and not np.isfinite(value) for value in (x, y)):
        raise ValueError(f"x and y must be finite to be drawn, got {x} and {y}.")
    ax.plot(x, y, "o", ms=8, color=HIGHLIGHT, mec="white", mew=1.2, zorder=5, clip_on=False)
    _beside(ax, (x, y), text, side, HIGHLIGHT, 7)
