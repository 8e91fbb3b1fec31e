"""Where the components of a system go on the page, according to its shape."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

from relbook.show.blocks import LEAD, Block, between_terminals, in_parallel, in_series, omitted
from relbook.show.maps import draw_map
from relbook.show.networks import network_block
from relbook.show.sketch import BOX, Paint, Point, Sketch, box_width
from relbook.show.strings import Snake, Track
from relbook.show.style import NEUTRAL, PALE
from relbook.show.trees import draw_tree, is_tree
from relbook.systems import System
from relbook.systems.shapes import Gate, Grid, Network, Row

if TYPE_CHECKING:
    from relbook.show.maps import Positions

MAX_EDGES = 48  # drawn with a box on each; a larger network is a map
MAX_SPREAD = 250  # nodes on a map, if their positions are to be found
MAX_BOXES = 160  # in one block diagram
MAX_DEPTH = 12
MAX_ABREAST = 14
MAX_DIAMETER = 7.0  # of a circle, in inches
MAX_SNAKE = 8.6  # the width of a line that runs to and fro


def draw_system(
    sketch: Sketch,
    system: System,
    paint: Paint,
    *,
    whole: bool,
    positions: "Positions | None" = None,
) -> None:
    """Draw `system`; ``paint(label)`` gives a component's fill and outline.

    If `whole`, every component is shown. Otherwise long runs of them are cut short.
    """
    if is_map(system, positions):
        assert isinstance(system.shape, Network)
        draw_map(sketch, system.shape, system.components, paint, positions)
    elif is_tree(system):
        draw_tree(sketch, system, paint, whole=whole)
    else:
        _Arranger(sketch, paint, whole).top(system)


def is_map(system: System, positions: "Positions | None") -> bool:
    """Tell whether a system is drawn as a map."""
    shape = system.shape
    if not isinstance(shape, Network):
        if positions is not None:
            raise ValueError("positions place the nodes of a network, and this system is not one.")
        return False
    return positions is not None or (
        len(shape.edges) > MAX_EDGES and len(shape.nodes) <= MAX_SPREAD
    )


def _as_gate(system: System) -> tuple[int, Sequence[Hashable | System]] | None:
    """Return how many parts must work, and the parts, if that describes the system."""
    shape = system.shape
    if isinstance(shape, Gate):
        return shape.k, shape.parts
    if isinstance(shape, Row) and shape.family == "k_out_of_n" and 0 < (shape.k or 0) <= system.n:
        assert shape.k is not None
        return shape.k if shape.kind == "G" else system.n - shape.k + 1, system.labels
    return None


class _Arranger:
    def __init__(self, sketch: Sketch, paint: Paint, whole: bool):
        self.sketch, self.paint, self.whole = sketch, paint, whole
        self.boxes = 0

    def component(self, at: Point, label: Hashable, pill: bool = False) -> None:
        self.sketch.box(at, str(label), *self.paint(label), pill=pill)

    def chosen(self, count: int, most: int) -> list[int | None]:
        """Return the places to show out of `count`, with None where some are left out."""
        if self.whole or count <= most:
            return list(range(count))
        return [*range(most - 4), None, count - 2, count - 1]

    def top(self, system: System) -> None:
        shape = system.shape
        if isinstance(shape, Network) and len(shape.edges) <= MAX_EDGES:
            self.network(system, shape, nested=False).place(0, 0)
        elif isinstance(shape, Grid):
            self.grid(shape, system.labels)
        elif _as_gate(system):
            block = self.block(system, 0)
            if self.whole and self.boxes > MAX_BOXES:
                block = self.framed(system)
            between_terminals(self.sketch, block)
        elif isinstance(shape, Row):
            self.row(shape, system.labels)
        else:
            between_terminals(self.sketch, self.framed(system))

    def block(self, part: Hashable | System, depth: int) -> Block:
        """Lay out a label or a system as a piece of a block diagram."""
        if not isinstance(part, System):
            self.boxes += 1
            width = box_width(str(part))
            return Block(width, BOX, lambda x, y: self.component((x + width / 2, y), part))
        if self.boxes > MAX_BOXES or depth > MAX_DEPTH:
            self.boxes += MAX_BOXES * self.whole
            return omitted(self.sketch, f"({part.n:,} more)")
        if isinstance(part.shape, Network) and len(part.shape.edges) <= MAX_EDGES:
            self.boxes += part.n
            return self.network(part, part.shape, nested=True)
        if not (gate := _as_gate(part)):
            self.boxes += min(part.n, MAX_ABREAST)
            return self.framed(part)
        k, parts = gate
        is_series = k == len(parts)
        is_flat = self.whole and not any(isinstance(each, System) for each in parts)
        if is_flat and not is_series and len(parts) > MAX_ABREAST:  # a stack would be pages tall
            self.boxes += part.n
            return self.framed(part)
        most, dots = (12, "⋯") if is_series else (9, "⋮")
        blocks = [
            omitted(self.sketch, dots) if i is None else self.block(parts[i], depth + 1)
            for i in self.chosen(len(parts), most)
        ]
        if is_series:
            return in_series(self.sketch, blocks)
        return in_parallel(self.sketch, blocks, f"{k:,} of {len(parts):,}" if k > 1 else "")

    def network(self, system: System, shape: Network, *, nested: bool) -> Block:
        return network_block(self.sketch, shape, system.components, self.component, nested=nested)

    def framed(self, system: System) -> Block:
        """Lay out a system of no drawable shape: its components in a frame, under its name."""
        labels = [None if i is None else system.labels[i] for i in self.chosen(system.n, 10)]
        name = system.description.partition(": ")[0][:60]
        pitch = max(box_width(str(label or "")) for label in labels) + 0.06
        abreast = min(len(labels), MAX_ABREAST, max(1, int((self.sketch.room - 3 * LEAD) / pitch)))
        width = max(abreast * pitch, 0.9 * box_width(name)) + LEAD
        height = -(-len(labels) // abreast) * (BOX + 0.06) + 0.4

        def place(x: float, y: float) -> None:
            top, left = y + height / 2, x + (width - (abreast - 1) * pitch) / 2
            corners = [(x, top), (x + width, top), (x + width, top - height), (x, top - height)]
            self.sketch.wire([*corners, *corners[:2]])
            self.sketch.text((x + width / 2, top - 0.17), name, NEUTRAL, scale=0.9)
            for i, label in enumerate(labels):
                at = left + i % abreast * pitch, top - 0.5 - i // abreast * (BOX + 0.06)
                self.bead(at, label, "⋯")

        return Block(width, height, place)

    def bead(self, at: Point, label: Hashable, dots: str) -> None:
        if label is None:
            self.sketch.text(at, dots, NEUTRAL)
        else:
            self.component(at, label, pill=True)

    def row(self, shape: Row, labels: Sequence[Hashable]) -> None:
        """Draw beads on a band, which unlike a wire does not suggest a series system."""
        most_in_line = 12 if len(labels) < 1000 else 9  # long labels need wider beads
        places = self.chosen(len(labels), 16 if shape.circular else most_in_line)
        shown = [None if i is None else labels[i] for i in places]
        widest = max(box_width(str(label or "")) for label in shown)
        pitch = widest + (0.16 if shape.circular else 0.12)
        track = Track(len(shown), pitch, shape.circular)
        across = 2 * track.radius + pitch if shape.circular else len(shown) * pitch
        room = min(self.sketch.room, MAX_DIAMETER) if shape.circular else self.sketch.room
        if self.whole and across > room:
            track = Snake(len(shown), pitch, shape.circular, min(self.sketch.room, MAX_SNAKE))
        self.sketch.wire(track.band(), PALE, lw=7)
        if shape.circular:
            track.seam(self.sketch, inward=0.42 if shape.weights else 0.24)
        for place, (i, label) in enumerate(zip(places, shown, strict=True)):
            self.bead(track.at(place), label, "⋯")
            if shape.weights and i is not None:
                self.sketch.text(track.at(place, -0.3), str(shape.weights[i]), NEUTRAL, scale=0.85)
        if shape.weights:
            self.sketch.text(track.at(-0.5, -0.3), "weight", NEUTRAL, scale=0.85, ha="right")
        if shape.span and not self.whole and shape.span <= [*places, None].index(None):
            is_window = shape.family == "window"
            text = f"{shape.k} within {shape.span}" if is_window else f"{shape.span} in a row"
            track.bracket(self.sketch, 0, shape.span - 1, text, 0.27)

    def grid(self, shape: Grid, labels: Sequence[Hashable]) -> None:
        rows, columns = self.chosen(shape.rows, 8), self.chosen(shape.columns, 12)
        cells = {
            (x, y): None if i is None or j is None else labels[i * shape.columns + j]
            for y, i in enumerate(rows)
            for x, j in enumerate(columns)
        }
        pitch = max(box_width(str(label or "")) for label in cells.values()) + 0.08
        for (x, y), label in cells.items():
            self.bead((x * pitch, -y * (BOX + 0.08)), label, "⋮" if rows[y] is None else "⋯")
