"""Boxes, wires and arrows, from which every diagram is made.

A sketch is laid out in inches at its natural size. On smaller axes it shrinks, text and all.
It also keeps a plain list of its marks, from which a live figure draws the same picture.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, FancyBboxPatch, Polygon
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.typing import ColorType, LineStyleType
from numpy.typing import ArrayLike, NDArray

from relbook.show.style import INK, NEUTRAL, WIDTH, canvas, ink_on

if TYPE_CHECKING:
    from matplotlib.backend_bases import RendererBase

FONT = 10.5
BOX = 0.32  # the height of a box, and its least width
MARGIN = 0.05
MAX_ZOOM = 1.15
ROOM = 9.6  # the width beyond which a diagram folds into rows

Symbols = Mapping[Hashable, str] | None  # which parts of a map are pumps, tanks and reservoirs
Point = tuple[float, float] | NDArray
Points = Sequence[Point] | NDArray
Paint = Callable[[Hashable], tuple[ColorType, ColorType]]  # from a label to its fill and outline
# What a colour stands for: a label, a subsystem, or the numbers of a place in a trellis.
Thing: TypeAlias = Any


@lru_cache(maxsize=4096)
def text_width(text: str, math: bool = False) -> float:
    """Return the width of `text` in inches."""
    font = FontProperties(family="DejaVu Sans", size=FONT)
    measure = text_to_path.get_text_width_height_descent
    lines = text.split("\n")
    return max(measure(line, font, math and line.count("$") > 1)[0] for line in lines) / 72


def box_width(text: str, math: bool = False) -> float:
    """Return the width of a box that holds `text`."""
    return max(BOX, text_width(text, math) + 0.14)


class Tagged(str):
    """A colour that says what it stands for, so that a live figure can find what is drawn in it."""

    thing: Thing


def stands_for(thing: Thing, colour: str) -> Tagged:
    """Return `colour`, tagged with a component's label or with a part of the system."""
    tagged = Tagged(colour)
    tagged.thing = thing
    return tagged


def _ink(fill: ColorType) -> str:
    """Return the colour for text on `fill`. It stands for the same thing."""
    return stands_for(fill.thing, ink_on(fill)) if isinstance(fill, Tagged) else ink_on(fill)


@dataclass(frozen=True)
class Mark:
    """One stroke of a sketch: the name of its SVG element, its measures in inches, its colours."""

    element: str
    measures: dict[str, Any]  # numbers, but for the entry "points"
    fill: ColorType = "none"
    edge: ColorType = "none"
    text: str = ""


class _ScaledText(Text):
    """Text that shrinks with its sketch, once it has used up the `slack` in its box."""

    natural_size = FONT
    slack = 1.0

    def draw(self, renderer: "RendererBase") -> None:
        (left, _), (right, _) = self.get_transform().transform([(0, 0), (1, 0)])
        zoom = (right - left) / renderer.points_to_pixels(72)
        zoom = max(zoom, min(1, zoom * self.slack))
        self.set_fontsize(max(1, self.natural_size * zoom))
        super().draw(renderer)


class _Fit(Artist):
    """Sets the limits of its axes just before they are drawn, once their final size is known."""

    zorder = -100

    def __init__(self, low: NDArray, high: NDArray) -> None:
        super().__init__()
        self.middle, self.size = (low + high) / 2, high - low
        self.set_in_layout(False)

    def draw(self, renderer: "RendererBase") -> None:
        self.apply()

    def apply(self) -> None:
        assert isinstance(self.axes, Axes)
        room = np.array(self.axes.bbox.size) / self.axes.figure.dpi
        half = room / min(MAX_ZOOM, *(room / self.size)) / 2
        self.axes.viewLim.set_points(np.array([self.middle - half, self.middle + half]))


class Sketch:
    """A drawing that is collected first, so that its size is known before its axes are made."""

    def __init__(self, *, math: bool = False, room: float = ROOM, symbols: Symbols = None) -> None:
        self.math, self.room, self.symbols = math, room, symbols or {}
        self.marks: list[Mark] = []
        self._parts: list[Callable[[Axes], object]] = []
        self._low = np.full(2, np.inf)
        self._high = np.full(2, -np.inf)

    def _cover(self, points: Point | Points, pad: ArrayLike = 0.0) -> None:
        points = np.atleast_2d(np.asarray(points))
        self._low = np.minimum(self._low, points.min(axis=0) - pad)
        self._high = np.maximum(self._high, points.max(axis=0) + pad)

    def _patch(self, patch: Artist) -> None:
        self._parts.append(lambda ax: ax.add_artist(patch).set(clip_on=False, in_layout=False))

    def text(
        self,
        at: Point,
        text: str,
        colour: ColorType = INK,
        *,
        scale: float = 1,
        ha: str = "center",
        slack: float = 1,
    ) -> None:
        """Write `text` at a point. In a shrunken sketch it may be `slack` times its due size."""
        va = "center" if "\n" in text else "center_baseline"
        label = _ScaledText(*at, text, color=colour, ha=ha, va=va, zorder=5)  # type: ignore[misc]
        label.set(parse_math=self.math, family="DejaVu Sans", usetex=False)
        label.natural_size, label.slack = FONT * scale, slack
        half = scale * text_width(text, self.math) / 2
        shift = {"left": half, "center": 0, "right": -half}[ha]
        self._cover((at[0] + shift, at[1]), (half, 0.09 * (1 + text.count("\n"))))
        self._patch(label)
        measures = {"x": at[0] + shift, "y": at[1], "font-size": scale * FONT / 72}
        self.marks.append(Mark("text", measures, colour, text=text))

    def box(
        self,
        at: Point,
        text: str,
        fill: ColorType,
        edge: ColorType = INK,
        *,
        width: float | None = None,
        height: float = BOX,
        pill: bool = False,
    ) -> None:
        """Draw a labelled box centred on a point; a pill has round ends."""
        half = np.array([width or box_width(text, self.math), height]) / 2
        rounding = BOX / 2 if pill else 0.05
        style = f"round,pad=0,rounding_size={rounding}"
        corner = (at[0] - half[0], at[1] - half[1])
        box = FancyBboxPatch(corner, 2 * half[0], height, style, fc=fill, ec=edge, lw=1.1, zorder=3)
        self._patch(box)
        self._cover(at, half)
        measures = {"x": corner[0], "y": at[1] + half[1], "width": 2 * half[0], "height": height}
        self.marks.append(Mark("rect", measures | {"rx": rounding}, fill, edge))
        slack = 0.75 * 2 * half[0] / max(text_width(text, self.math), 0.01)
        self.text(at, text, _ink(fill), slack=np.clip(slack, 1, 1.1 if "\n" in text else 1.5))

    def circle(self, at: Point, text: str, fill: ColorType, edge: ColorType, radius: float) -> None:
        """Draw a circle with a short label inside, or none."""
        self.dot(at, fill, edge, radius)
        if text:
            self.text(at, text, _ink(fill))

    def dot(
        self, at: Point, fill: ColorType = INK, edge: ColorType = INK, radius: float = 0.035
    ) -> None:
        """Draw a junction or a terminal."""
        self._patch(Circle((at[0], at[1]), radius, fc=fill, ec=edge, lw=1.1, zorder=4))
        self._cover(at, radius)
        self.marks.append(Mark("circle", {"cx": at[0], "cy": at[1], "r": radius}, fill, edge))

    def polygon(self, points: Points, fill: ColorType, edge: ColorType = INK) -> None:
        """Draw a closed outline, such as a gate or the head of an arrow."""
        self._patch(Polygon(np.asarray(points), fc=fill, ec=edge, lw=1.1, zorder=2))
        self._cover(points)
        self.marks.append(Mark("polygon", {"points": points}, fill, edge))

    def wire(
        self,
        points: Points,
        colour: ColorType = NEUTRAL,
        *,
        dashes: LineStyleType = "-",
        lw: float = 1.3,
    ) -> None:
        """Join `points` with straight lines."""
        x, y = np.asarray(points).T
        self._patch(Line2D(x, y, color=colour, ls=dashes, lw=lw, zorder=1))
        self._cover(points)
        measures = {"points": points, "stroke-width": lw / 72}
        if dashes != "-":
            measures["stroke-dasharray"] = 0.05
        self.marks.append(Mark("polyline", measures, edge=colour))

    def arrow(
        self, points: Points, colour: ColorType = NEUTRAL, *, dashes: LineStyleType = "-"
    ) -> None:
        """Draw a wire with a head at its last point."""
        path = np.asarray(points, dtype=float)
        tip, length = path[-1], 0.085
        shaft = path[: np.flatnonzero(np.hypot(*(path - tip).T) >= length).max(initial=0) + 1]
        along = (tip - shaft[-1]) / max(np.hypot(*(tip - shaft[-1])), 1e-9)
        base, across = tip - length * along, 0.034 * np.array([-along[1], along[0]])
        self.wire([*shaft, base], colour, dashes=dashes)
        self.polygon([tip, base + across, base - across], colour, "none")

    def footnote(self, text: str, colour: ColorType) -> None:
        """Write `text` under all that has been drawn."""
        middle = (self._low[0] + self._high[0]) / 2
        self._low[1] -= 0.08
        for line in text.split("\n"):
            self.text((middle, self._low[1] - 0.12), line, colour, scale=0.9)

    def bounds(self) -> tuple[NDArray, NDArray]:
        """Return the lower left and upper right corners of all that has been drawn."""
        return self._low - MARGIN, self._high + MARGIN

    def figure_size(self) -> tuple[float, float]:
        """Return the width and height of a figure that suits the sketch."""
        width, height = self._high - self._low + 2 * MARGIN
        shrink = min(1, 1.4 * WIDTH / width, 8 / height)
        return max(width * shrink + 0.2, 2.5), height * shrink + 0.2

    def draw(self, ax: Axes | None) -> Axes:
        """Draw the sketch in the book's style on `ax`, or on a new figure that suits it."""
        width, height = self.figure_size()
        with canvas(ax, width=width, height=height) as ax:
            return self.onto(ax)

    def onto(self, ax: Axes) -> Axes:
        """Draw the sketch in the middle of `ax`, at no more than about its natural size."""
        for part in self._parts:
            part(ax)
        ax.set_autoscale_on(False)
        fit = _Fit(*self.bounds())
        ax.add_artist(fit)
        fit.apply()
        ax.set_axis_off()
        return ax


def arc(start: ArrayLike, end: ArrayLike, bulge: float) -> NDArray:
    """Return points on a curve whose middle lies `bulge` to the left of the straight way."""
    a, b = np.asarray(start, dtype=float), np.asarray(end, dtype=float)
    left = np.array([a[1] - b[1], b[0] - a[0]]) / max(np.hypot(*(b - a)), 1e-9)
    t = np.linspace(0, 1, 121)[:, None]
    return a + t * (b - a) + 4 * t * (1 - t) * bulge * left
