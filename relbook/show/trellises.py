"""A compiled chain drawn layer by layer."""

from collections.abc import Hashable
from string import ascii_uppercase
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.typing import LineStyleType

from relbook._base.checks import TooLarge
from relbook._base.inputs import by_label
from relbook.chain import Chain
from relbook.show.sketch import Sketch, box_width, stands_for
from relbook.show.states import FAILURE_DASHES
from relbook.show.style import FAILED, INK, NEUTRAL, PALE, TINT, WORKING
from relbook.systems import System
from relbook.systems.system import require_system

if TYPE_CHECKING:
    from relbook._base.aliases import ComponentStates

MAX_LAYERS = 16
MAX_WIDTH = 16
NUMBER_WIDTH = 0.7
# The colour and dashes of a transition, for a failed component and for a working one.
TRANSITIONS: list[tuple[str, LineStyleType]] = [(FAILED, FAILURE_DASHES), (WORKING, "-")]


def trellis(
    system: System, ax: Axes | None = None, *, state: "ComponentStates | None" = None
) -> Axes:
    """Draw the chain of a system, with one column of states after each component.

    A solid line is followed when the component works, and a dashed one when it has failed. States
    from which the system is sure to fail are filled. States carry the rule's own names, if any.

    Parameters
    ----------
    system
        A system of at most 16 components, with at most 16 states in a column.
    ax
        The axes to draw on; by default, those of a new figure.
    state
        A 1 or a 0 for each component. The route that this state takes is drawn in bold.

    Examples
    --------
    >>> import relbook as rb
    >>> ax = trellis(rb.consecutive(2, 4), state=(1, 0, 1, 0))
    >>> sum(line.get_linewidth() > 2 for line in ax.lines)
    4
    """
    return trellis_sketch(system, state).draw(ax)


def trellis_sketch(
    system: System, state: "ComponentStates | None" = None, numbers: list[list[str]] | None = None
) -> Sketch:
    """Lay out the trellis. With `numbers`, state s of layer t shows the text ``numbers[t][s]``.

    Each state's fill stands for ``(t, s)``, and each transition's colour for ``(t, s, value)``.
    """
    require_system(system)
    if system.n > MAX_LAYERS or system.chain.width > MAX_WIDTH:
        raise TooLarge(
            f"system must have at most {MAX_LAYERS} components and {MAX_WIDTH} states in a layer, "
            f"got {system!r}; draw a smaller case."
        )
    chain, n = system.chain, system.n
    tables, hope, names = _tables(chain), _hopes(chain), state_names(chain)
    taken = _route(system, state, tables)

    widest = max(box_width(name) for layer in names for name in layer)
    if numbers is not None:
        pitch, drop = max(NUMBER_WIDTH + 0.34, 0.8 * widest), 0.66
    else:
        pitch, drop = 0.4 + (widest if chain.names is not None else 0.4), 0.55
    heads = [str(system.components[i]) for i in system.order]
    pitch = max(pitch, max(map(box_width, heads)) + 0.06)
    rows = _rows(tables, hope, by_number=len(chain.segments) == 1)
    at = {(t, s): (t * pitch, -drop * row) for (t, s), row in rows.items()}

    usual_weight = 0.7 if taken else 1.3
    sketch = Sketch()
    for (t, s), point in at.items():
        colour, edge = (TINT, WORKING) if hope[t][s] else (FAILED, FAILED)
        fill = stands_for((t, s), colour)
        if numbers is not None:
            sketch.box(point, numbers[t][s], fill, edge, width=NUMBER_WIDTH, pill=True)
            sketch.text((point[0], point[1] + 0.25), names[t][s], NEUTRAL, scale=0.8)
        elif chain.names is not None:
            sketch.box(point, names[t][s], fill, edge, pill=True)
        else:
            sketch.dot(point, fill, edge, 0.09)
        if t == n:
            continue
        targets = tables[t][s]
        # Transitions join the ends of wide boxes, or they would be hidden behind them.
        inset = 0 if numbers is None else NUMBER_WIDTH / 2 - 0.03
        for x, (colour, dashes) in enumerate(TRANSITIONS):
            shift = 0.035 * (2 * x - 1) * (targets[0] == targets[1])  # part lines that coincide
            ends = np.add([point, at[t + 1, targets[x]]], [(inset, shift), (-inset, shift)])
            weight = 3 if (t, s, x) in taken else usual_weight
            sketch.wire(ends, stands_for((t, s, x), colour), dashes=dashes, lw=weight)
    for t, head in enumerate(heads):
        sketch.box(((t + 0.5) * pitch, drop), head, stands_for((t,), PALE), NEUTRAL)
    left = (pitch - box_width(heads[0])) / 2 - 0.09
    sketch.text((left, drop), "read", INK, scale=0.9, ha="right")
    return sketch


def state_names(chain: Chain) -> list[list[str]]:
    """Return what to call each state of each layer: the rule's own name, or else a letter."""
    hope = _hopes(chain)
    if chain.names is not None:
        return [list(map(_name, chain.states(t), hope[t])) for t in range(chain.n + 1)]
    names = []
    for shares in hope:
        letters = iter(ascii_uppercase)
        ranked = np.argsort(-shares, kind="stable")
        found = {s: {0: "failed", 1: "safe"}.get(shares[s]) or next(letters) for s in ranked}
        names.append([found[s] for s in range(len(shares))])
    return names


def _tables(chain: Chain) -> list[np.ndarray]:
    return [chain.moves[rows] for rows in chain.layers()]


def _hopes(chain: Chain) -> list[np.ndarray]:
    """Return, for each state of each layer, the share of the routes onward that end well."""
    hope = [chain.outcomes.astype(float)]
    for table in reversed(_tables(chain)):
        hope.insert(0, hope[0][table].mean(axis=1))
    return hope


def _name(state: Hashable, hope: float) -> str:
    # A dual keeps the names of its original, in which "failed" was the bad end.
    return "safe" if state == "failed" and hope else str(state)


def _rows(
    tables: list[np.ndarray], hope: list[np.ndarray], by_number: bool
) -> dict[tuple[int, int], int]:
    """Give a row to each ``(layer, state)`` that can be reached, the most hopeful at the top.

    A chain with one table for all layers is kept in order `by_number`, so that rows line up.
    """
    reached = [[0]]
    for table in tables:
        reached.append(np.unique(table[reached[-1]]).tolist())
    depth = max(map(len, reached))
    rows: dict[tuple[int, int], int] = {}
    for t, states in enumerate(reached):
        if not by_number:
            states = [states[i] for i in np.argsort(-hope[t][states], kind="stable")]
        rows |= {(t, s): row for row, s in enumerate(states)}
        if not hope[t][states[-1]]:
            rows[t, states[-1]] = depth - 1
    return rows


def _route(
    system: System, state: "ComponentStates | None", tables: list[np.ndarray]
) -> set[tuple[int, int, int]]:
    """Return the transitions ``(layer, state, value)`` that the components' `state` makes."""
    if state is None:
        return set()
    if np.ndim(system.works(state)):
        raise ValueError(f"state must be one state of the components, got {state!r:.80}.")
    values = np.asarray(by_label("state", state, system.components), dtype=int)[system.order]
    moves, s = set(), 0
    for t, x in enumerate(values):
        moves.add((t, s, x))
        s = tables[t][s, x]
    return moves
