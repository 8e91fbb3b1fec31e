"""The layout of a fault tree, in the usual symbols, with the top event at the top.

A gate is a box with its event's name, and under it a symbol: a flat base for AND, a hollow one for
OR. A basic event is a circle. A triangle stands for a gate that is folded, or drawn elsewhere.
"""

import textwrap
from collections.abc import Callable, Hashable
from dataclasses import dataclass

import numpy as np
from matplotlib.typing import ColorType
from numpy.typing import NDArray

from relbook.show.sketch import BOX, Paint, Sketch, box_width, stands_for, text_width
from relbook.show.style import INK, NEUTRAL, PALE
from relbook.systems import System
from relbook.systems.shapes import Gate, Logic

MAX_DEPTH = 30
MAX_INPUTS = 12  # shown under one gate, unless every event is wanted
TALLEST = 9.0  # inches
SYMBOL = 0.44  # the width and height of a gate's symbol
LINE = 0.17  # the height of a line of text
DROP = 0.14  # a wire's length between one mark and the next below
GAP = 0.12  # between neighbours

# Ways to set a gate's inputs, from the widest to the narrowest.
ABREAST, EVENTS_STACKED, ALL_STACKED = range(3)


@dataclass(frozen=True)
class Branch:
    """A piece of the tree. ``place(x, y)`` draws it with its top left corner at that point.

    The wire from its gate comes in at `stem` from the left edge.
    """

    width: float
    height: float
    stem: float
    place: Callable[[float, float], None]


def is_tree(system: System) -> bool:
    """Tell whether a system was written as a fault tree."""
    return bool(isinstance(system.shape, Gate | Logic) and system.shape.kind)


def draw_tree(
    sketch: Sketch,
    system: System,
    paint: Paint,
    *,
    whole: bool = False,
    depth: int | None = None,
    paint_folded: Callable[[System], ColorType] = lambda gate: PALE,
) -> None:
    """Draw `system` to `depth` levels of gates or, unless it is wanted `whole`, as many as fit."""

    def arranged(levels: int) -> tuple[Branch, bool]:
        for style in ABREAST, EVENTS_STACKED, ALL_STACKED:
            arranger = _Arranger(sketch, paint, paint_folded, style, whole)
            tree = arranger.gate(system, levels)
            if tree.width <= sketch.room:
                break
        return tree, arranger.has_folded

    if whole or depth is not None:
        tree, _ = arranged(min(depth or MAX_DEPTH, MAX_DEPTH))
    else:
        tree, has_folded = arranged(1)
        for levels in range(2, MAX_DEPTH):
            if not has_folded:
                break
            deeper, has_folded = arranged(levels)
            if deeper.height > TALLEST:
                break
            tree = deeper
    tree.place(0, 0)


def _reading(system: System) -> tuple[str, Hashable, tuple[Hashable | System, ...]]:
    """Return a system's gate in the language of failure: its symbol's text, name and inputs."""
    shape = system.shape
    if isinstance(shape, Logic):
        return shape.kind.upper(), shape.name, shape.parts
    if not isinstance(shape, Gate):  # a rule of its own, such as a network's
        return "rule", system.description.partition(": ")[0], system.components
    n = len(shape.parts)
    must_occur = n - shape.k + 1
    kind = shape.kind or {n: "and", 1: "or"}.get(must_occur, "vote")
    return f"{must_occur}/{n}" if kind == "vote" else kind.upper(), shape.name, shape.parts


def _outline(symbol: str) -> NDArray:
    """Return a gate's outline, in a square of side 1 that hangs from the origin."""
    turn = np.linspace(0, np.pi, 25)
    if symbol == "AND":
        dome = np.column_stack([np.cos(turn), np.sin(turn) - 1]) / 2
        return np.vstack([dome, [(-0.5, -1), (0.5, -1)]])
    if symbol in ("NOT", "TRUE", "FALSE", "rule"):  # a house
        return np.array([(0, 0), (0.6, -0.3), (0.6, -1), (-0.6, -1), (-0.6, -0.3)])
    x = np.cos(turn) / 2
    arch = np.column_stack([x, np.sqrt(1 - np.abs(2 * x)) - 1])
    hollow = np.column_stack([-x, 0.16 * np.sin(turn) - 1])
    return np.vstack([arch, hollow]) * (1.15, 1)


def _wrapped(name: Hashable, letters: int) -> tuple[str, float]:
    """Return a name broken into lines, and their height."""
    text = textwrap.fill(str(name), letters, max_lines=4, placeholder="…")
    return text, LINE * (text.count("\n") + 1)


class _Arranger:
    def __init__(
        self,
        sketch: Sketch,
        paint: Paint,
        paint_folded: Callable[[System], ColorType],
        style: int,
        whole: bool,
    ) -> None:
        self.sketch, self.paint, self.paint_folded = sketch, paint, paint_folded
        self.style, self.whole = style, whole
        self.drawn: set[int] = set()
        self.has_folded = False

    def gate(self, system: System, levels: int) -> Branch:
        """Lay out a gate with `levels` of gates in all, itself included."""
        symbol, name, parts = _reading(system)
        is_repeat = id(system) in self.drawn and name is not None
        if is_repeat or not levels:
            self.has_folded |= not is_repeat
            return self.titled(name, self.triangle(system, is_repeat))
        self.drawn.add(id(system))
        below = self.inputs(parts, levels - 1)
        stem = max(below.stem, 0.6 * SYMBOL)

        def place(x: float, y: float) -> None:
            top = np.array([x + stem, y])
            self.sketch.polygon(top + SYMBOL * _outline(symbol), stands_for(system, "white"))
            self.sketch.text(top - (0, 0.58 * SYMBOL), symbol, stands_for(system, INK), scale=0.72)
            if parts:
                self.sketch.wire([top - (0, SYMBOL / 2), top - (0, SYMBOL + DROP)])
            below.place(x + stem - below.stem, y - SYMBOL - DROP)

        width = stem + max(below.width - below.stem, 0.6 * SYMBOL)
        return self.titled(name, Branch(width, SYMBOL + DROP + below.height, stem, place))

    def titled(self, name: Hashable, body: Branch) -> Branch:
        """Put a box with the event's name on top of `body`."""
        if name is None:
            return body
        text, height = _wrapped(name, 28 if self.style == ALL_STACKED else 14)
        height, width = height + 0.12, box_width(text)
        # In a stack the box starts at the left edge; elsewhere it is centred on the stem.
        before = body.stem if self.style == ALL_STACKED else width / 2
        stem = max(body.stem, before)
        width = max(width, 2 * before)

        def place(x: float, y: float) -> None:
            middle = x + stem - before + width / 2, y - height / 2
            self.sketch.box(middle, text, "white", NEUTRAL, width=width, height=height)
            self.sketch.wire([(x + stem, y - height), (x + stem, y - height - DROP / 2)])
            body.place(x + stem - body.stem, y - height - DROP / 2)

        after = max(body.width - body.stem, width - before)
        return Branch(stem + after, height + DROP / 2 + body.height, stem, place)

    def triangle(self, system: System, is_repeat: bool) -> Branch:
        events = "1 event" if system.n == 1 else f"{system.n:,} events"
        note = "see elsewhere" if is_repeat else events
        stem = BOX / 2 if self.style == ALL_STACKED else max(BOX, 0.85 * text_width(note)) / 2

        def place(x: float, y: float) -> None:
            corners = np.array([(0, 0), (-0.5, -0.87), (0.5, -0.87)]) * BOX + (x + stem, y)
            self.sketch.polygon(corners, self.paint_folded(system))
            self.sketch.text((x, y - BOX - LINE / 2), note, NEUTRAL, scale=0.85, ha="left")

        return Branch(max(2 * stem, 0.85 * text_width(note)), BOX + LINE, stem, place)

    def event(self, label: Hashable, stacked: bool) -> Branch:
        """Lay out a circle. A label too long to go inside goes beside it, or above it."""
        is_short = text_width(str(label)) < BOX
        radius = 0.2 if is_short else 0.15
        text, height = _wrapped(label, 22)
        beside = 0 if is_short or not stacked else text_width(text) + 0.08

        def place(x: float, y: float) -> None:
            middle = x + radius, y - radius
            inside = str(label) if is_short else ""
            self.sketch.circle(middle, inside, *self.paint(label), radius=radius)
            if beside:
                self.sketch.text((x + 2 * radius + 0.08, middle[1]), text, ha="left")

        circle = Branch(2 * radius + beside, max(2 * radius, height * bool(beside)), radius, place)
        return circle if is_short or stacked else self.titled(label, circle)

    def inputs(self, parts: tuple[Hashable | System, ...], levels: int) -> Branch:
        shown = parts if self.whole or len(parts) <= MAX_INPUTS else parts[: MAX_INPUTS - 1]
        abreast: list[Branch] = []
        stack: list[Branch] = []
        for part in shown:
            if isinstance(part, System):
                (stack if self.style == ALL_STACKED else abreast).append(self.gate(part, levels))
            else:
                is_stacked = self.style != ABREAST
                (stack if is_stacked else abreast).append(self.event(part, is_stacked))
        if len(shown) < len(parts):
            (stack or abreast).append(self.note(f"and {len(parts) - len(shown):,} more"))
        if stack:
            abreast.insert(0, self.in_a_stack(stack))
        return self.in_a_row(abreast)

    def note(self, text: str) -> Branch:
        def place(x: float, y: float) -> None:
            self.sketch.text((x + 0.05, y - LINE), text, NEUTRAL, ha="left")

        return Branch(text_width(text) + 0.05, BOX, text_width(text) / 2, place)

    def in_a_stack(self, branches: list[Branch]) -> Branch:
        """Set branches one below another, off a wire that runs down their left."""

        def place(x: float, top: float) -> None:
            y = top
            for branch in branches:
                level = y - 0.16
                self.sketch.wire([(x, top), (x, level), (x + DROP + min(branch.stem, 0.05), level)])
                branch.place(x + DROP, y)
                y -= branch.height + GAP / 2

        height = sum(branch.height + GAP / 2 for branch in branches)
        return Branch(DROP + max(branch.width for branch in branches), height, 0, place)

    def in_a_row(self, branches: list[Branch]) -> Branch:
        """Set branches side by side, under a wire that joins their stems."""
        if len(branches) <= 1:
            return branches[0] if branches else Branch(0, 0, 0, lambda x, y: None)
        lefts = np.cumsum([0, *(branch.width + GAP for branch in branches)])
        stems = lefts[:-1] + [branch.stem for branch in branches]
        stem = (stems[0] + stems[-1]) / 2

        def place(x: float, y: float) -> None:
            for branch, left in zip(branches, x + lefts, strict=False):
                foot = left + branch.stem
                self.sketch.wire([(x + stem, y), (foot, y), (foot, y - DROP)])
                branch.place(left, y - DROP)

        return Branch(lefts[-1] - GAP, DROP + max(b.height for b in branches), stem, place)
