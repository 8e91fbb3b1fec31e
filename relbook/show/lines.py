"""Pictures of production lines. In a notebook, lines and their results draw themselves."""

from collections.abc import Sequence
from typing import TypedDict

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from relbook._base.checks import listed
from relbook.lines import Line, Measures
from relbook.lines.line import check_line
from relbook.lines.machines import Station, unit
from relbook.lines.measures import CONDITIONS
from relbook.show.figures import SCREEN_DPI, blank, png
from relbook.show.sketch import Sketch
from relbook.show.style import (
    BLOCKED,
    DOWN,
    INK,
    STARVED,
    STYLE,
    TINT,
    WIDTH,
    WORKING,
    canvas,
    ink_on,
)

__all__ = ["diagram", "shares"]

FILLS = dict(zip(CONDITIONS, (WORKING, DOWN, BLOCKED, STARVED), strict=True))
MACHINE, PLACE, GAP, ROW = 0.5, 0.17, 0.2, 1.0  # inches
MOST_PLACES = 4  # a longer buffer is drawn as a box with its size
MOST_MACHINES = 60


class Metadata(TypedDict):
    """What a notebook is told about a PNG."""

    width: int  # in pixels
    alt: str


def _sketch(line: Line) -> Sketch:
    sketch, x, y = Sketch(math=True), 0.0, 0.0
    count = len(line.machines)
    row = ROW + 0.2 if line.has_stations else ROW
    a_row = -(-count // -(-count // 5))  # at most five, spread evenly over the rows
    for i, machine in enumerate(line.machines[:MOST_MACHINES]):
        if i and i % a_row == 0:
            turn = y - 0.68 * ROW
            sketch.wire([(x, y), (x + 0.1, y), (x + 0.1, turn), (0, turn), (0, y - row)])
            x, y = 0.0, y - row
        sketch.arrow([(x, y), (x + GAP, y)])
        middle = x + GAP + MACHINE / 2
        speed = f"{unit(machine).isolated_rate / machine.availability:.3g}"
        if isinstance(machine, Station):  # a second box behind the first, and the count above
            sketch.box((middle + 0.05, y + 0.06), "", TINT, WORKING, width=MACHINE)
            sketch.text((middle, y + 0.33), f"{machine.count} machines", scale=0.85)
            speed += " each"
        sketch.box((middle, y), f"$M_{{{i + 1}}}$", TINT, WORKING, width=MACHINE)
        sketch.text((middle, y - 0.29), f"rate {speed}", scale=0.85)
        if machine.availability < 1:
            sketch.text((middle, y - 0.47), f"up {100 * machine.availability:.3g}%", scale=0.85)
        x += GAP + MACHINE
        if i < count - 1:
            x = _buffer(sketch, x, y, line.buffers[i])
    sketch.arrow([(x, y), (x + GAP, y)])
    if count > MOST_MACHINES:
        sketch.text((x + GAP + 0.05, y), f"{count - MOST_MACHINES} more", ha="left")
    return sketch


def _buffer(sketch: Sketch, x: float, y: float, places: int) -> float:
    """Draw a buffer from `x` on, and return where it ends."""
    width = max(0.5, PLACE * places) if places <= MOST_PLACES else 0.35 + 0.08 * len(str(places))
    middle = x + 0.12 + width / 2
    sketch.wire([(x, y), (x + 0.12 + width, y)])
    if places > MOST_PLACES:
        sketch.box((middle, y), str(places), "white", INK, width=width, pill=True)
    else:
        for j in range(places):
            sketch.dot((middle + PLACE * (j - (places - 1) / 2), y), "white", INK, 0.45 * PLACE)
    return x + 0.12 + width


def diagram(line: Line, ax: Axes | None = None) -> Axes:
    """Draw `line` from left to right, with a circle for each waiting place or their number.

    Under each machine stand its rate while working and, if it can fail, its availability.
    A station is a stack of boxes, under its number of machines.

    Examples
    --------
    >>> from relbook.lines import Machine
    >>> ax = diagram(Line([Machine(1), Machine(2)], [10]))
    >>> [text.get_text() for text in ax.texts]
    ['$M_{1}$', 'rate 1', '10', '$M_{2}$', 'rate 2']
    """
    sketch = _sketch(check_line(line))
    width, height = sketch.figure_size()
    with canvas(ax, width=width, height=height) as ax:
        return sketch.onto(ax)


def shares(result: Measures, ax: Axes | None = None, names: Sequence[str] | None = None) -> Axes:
    """Draw the share of time that each machine is working, down, blocked and starved.

    Parameters
    ----------
    result
        What ``line.solve()`` or ``line.simulate(parts)`` returned.
    ax
        The axes to draw on; by default a new figure.
    names
        A name for each machine, in flow order.

    Examples
    --------
    >>> from relbook.lines import Machine
    >>> ax = shares(Line([Machine(1), Machine(1)], [1]).solve())
    >>> [text.get_text() for text in ax.texts]
    ['75%', '75%', '25%', '25%']
    """
    if not isinstance(result, Measures):
        raise TypeError(f"result must be solved or simulated, got {result!r}; pass line.solve().")
    count = len(result.working)
    if names is not None:
        names = listed("names", names, "names in flow order")
        if len(names) != count:
            raise ValueError(f"names must have one entry a machine, {count}, got {len(names)}.")
    rows, left = np.arange(1, count + 1), np.zeros(count)
    with canvas(ax, height=_height(count)) as ax:
        for condition, fill in FILLS.items():
            share = getattr(result, condition)
            ax.barh(rows, share, 0.78, left, color=fill, ec="white", lw=0.6, label=condition)
            for row in np.flatnonzero((share >= 0.065) & (count <= 16)):
                at = left[row] + share[row] / 2, rows[row]
                text = f"{share[row]:.0%}"
                ax.text(*at, text, color=ink_on(fill), ha="center", va="center_baseline", size=9.5)
            left = left + share
        if names is not None:
            ax.set_yticks(rows, names, parse_math=False)
        else:
            ax.yaxis.set_major_locator(MaxNLocator(17, integer=True, min_n_ticks=1))
            ax.yaxis.set_major_formatter(lambda row, _: f"$M_{{{row:.0f}}}$")
        ax.xaxis.set_major_formatter(PercentFormatter(1))
        ax.set(xlim=(0, 1), ylim=(count + 0.55, 0.45), xlabel="share of time")
        ax.grid(False)
        ax.spines["left"].set_visible(False)
        ax.tick_params(axis="y", length=0)
        ax.legend(
            loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, handlelength=1.2, borderaxespad=0
        )
    return ax


def _height(machines: int) -> float:
    return 1.15 + 0.3 * min(machines, 16)


def picture(thing: Line | Measures) -> tuple[bytes, Metadata]:
    """Return the PNG that a notebook shows for a line or a result, with its metadata."""
    with mpl.rc_context(STYLE):
        if isinstance(thing, Line):
            fig = blank(*_sketch(thing).figure_size())
            diagram(thing, fig.subplots())
        else:
            fig = blank(WIDTH, _height(len(thing.working)) + 0.3)
            title = f"throughput {thing.throughput:.4g}, work in process {thing.wip:.4g}"
            shares(thing, fig.subplots()).set_title(title, pad=24)
        return png(fig), {"width": round(fig.get_figwidth() * SCREEN_DPI), "alt": repr(thing)}
