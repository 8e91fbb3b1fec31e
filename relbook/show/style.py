"""The book's one figure style.

The colours are chosen to stay apart for colour-blind readers and in greyscale. Figures are drawn
on opaque white, so they read the same on a dark page. The style is applied while a figure is
drawn and never changes Matplotlib's global settings.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_rgb
from matplotlib.typing import ColorType

from relbook._base.checks import real

WORKING = "#15569a"
FAILED = "#d9541e"
DOWN = FAILED
BLOCKED = "#e9b235"
STARVED = "#b9dcf2"
HIGHLIGHT = "#a8327f"
NEUTRAL = "#737b85"
INK = "#20262e"
PALE = "#e9edf1"
TINT = "#d2e5f7"  # the fill of a working component

COLOURS = (WORKING, "#c97a06", "#0b7a5c", "#7d5bbe", INK, "#1590b0")
DASHES = (
    "-",
    (0, (5, 2)),
    (0, (6, 1.6, 1.2, 1.6)),
    (0, (1.2, 1.4)),
    (0, (9, 2)),
    (0, (3, 1, 1, 1)),
)
SHADES = LinearSegmentedColormap.from_list(
    "relbook", ["#fbf8e6", "#b5dfc3", "#4aa9c0", "#1f62a8", "#14224f"]
)

WIDTH = 6.2
HEIGHT = 3.5

STYLE: dict[Any, object] = {  # the type of Matplotlib's keys differs between its versions
    "figure.figsize": (WIDTH, HEIGHT),
    "figure.facecolor": "white",
    "figure.constrained_layout.use": True,
    "figure.constrained_layout.h_pad": 0.07,
    "figure.constrained_layout.w_pad": 0.07,
    "font.family": "DejaVu Sans",
    "font.size": 10.5,
    "text.color": INK,
    "axes.prop_cycle": cycler(color=COLOURS) + cycler(linestyle=DASHES),
    "axes.facecolor": "white",
    "axes.edgecolor": NEUTRAL,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "grid.color": PALE,
    "grid.linewidth": 0.8,
    "lines.linewidth": 2.0,
    "lines.markersize": 5.5,
    "errorbar.capsize": 2.5,
    "legend.frameon": False,
    "legend.fontsize": 10,
    "legend.handlelength": 2.6,
    "xtick.color": NEUTRAL,
    "ytick.color": NEUTRAL,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "xtick.labelsize": 10,
    "ytick.labelsize": 10,
}


def ink_on(colour: ColorType) -> str:
    """Return the text colour, dark or white, that reads best on `colour`.

    >>> ink_on(FAILED), ink_on("white") == INK
    ('white', True)
    """
    red, green, blue = to_rgb(colour)
    return INK if 0.299 * red + 0.587 * green + 0.114 * blue > 0.52 else "white"


def inches(width: float, height: float) -> tuple[float, float]:
    """Return the checked size of a figure."""
    size = real("width", width, positive=True), real("height", height, positive=True)
    if max(size) > 40:
        raise ValueError(f"width and height are in inches and at most 40, got {width}, {height}.")
    return size


def require_axes(ax: object) -> None:
    """Raise TypeError unless `ax` is a single Matplotlib Axes."""
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be one Matplotlib Axes, got {ax!r:.60}; figure() gives one.")


@contextmanager
def canvas(
    ax: Axes | None = None, *, width: float = WIDTH, height: float = HEIGHT
) -> Iterator[Axes]:
    """Draw in the book's style on `ax`, or on a new pyplot figure if `ax` is None.

    Every plotting function that takes ``ax=None`` opens with ``with canvas(ax) as ax:``.

    Parameters
    ----------
    ax
        The axes to draw on.
    width, height
        Size in inches of the new figure, if one is made.
    """
    if ax is None:
        # Outside the context, which would undo the settings of a backend that starts here.
        from matplotlib import pyplot

        fig = pyplot.figure(figsize=inches(width, height), layout="constrained", facecolor="white")
    else:
        require_axes(ax)
    with mpl.rc_context(STYLE):
        yield fig.subplots() if ax is None else ax
