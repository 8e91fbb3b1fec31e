"""Components on a grid, which fails when a whole rectangle of them fails."""

from collections.abc import Hashable, Iterable
from functools import partial

import numpy as np

from relbook._base.capacity import limits
from relbook._base.checks import wholes
from relbook.chain import Chain, Rule
from relbook.systems.families import FAILED, Failed, certain, survives
from relbook.systems.shapes import Grid
from relbook.systems.system import Compiled, System
from relbook.systems.windows import VAST

__all__ = ["grid"]

Size = tuple[int, int]


def grid(k: Iterable[int], n: Iterable[int]) -> System:
    """Return the two-dimensional consecutive-(k1, k2)-out-of-(n1, n2):F system.

    Parameters
    ----------
    k
        The rows and columns of a fatal block: the system fails when all the components of some
        such block fail. A block is not turned on its side, and one that does not fit never fails.
    n
        The rows and columns of the grid. Components are numbered row by row from 1, so give an
        array of probabilities as `p.ravel()`.

    Notes
    -----
    The state is the run of failures that ends each column, and how many adjacent runs in the
    current row are long enough. That is at most k2 * k1**n2 states, or the same with rows and
    columns exchanged if that is fewer. Time is linear in the other side. See Chapter 9.

    Examples
    --------
    Two blocks fit in a grid of two rows and three columns, which gives 2q⁴ - q⁶:

    >>> round(grid((2, 2), (2, 3)).unreliability(q=0.1), 9)
    0.000199
    """
    block, size = _pair("k", k), _pair("n", n)
    words = (
        f"consecutive-{block}-out-of-{size}:F system: fails when some block of {block[0]} by "
        f"{block[1]} components fails"
    )
    return System(
        range(1, size[0] * size[1] + 1),
        partial(_build, block, size),
        words,
        Grid(*size, block),
        test=partial(_works, block, size),
    )


def _pair(name: str, value: object) -> Size:
    found = wholes(name, value)
    if len(found) != 2:
        raise ValueError(f"{name} must be a pair (rows, columns), got {found}.")
    return found


def _works(block: Size, size: Size, states: np.ndarray) -> np.ndarray:
    dead = ~states.reshape(*states.shape[:-1], *size)
    for length in block:  # keep the cells that start a run down, and then a run across
        reach = 1
        while reach < length:
            shift = min(reach, length - reach)
            dead = dead[..., shift:, :] & dead[..., :-shift, :]
            reach += shift
        dead = dead.swapaxes(-1, -2)
    return np.asarray(~dead.any(axis=(-1, -2)))


def _build(block: Size, size: Size) -> Compiled:
    (height, width), (rows, columns) = block, size
    order = None
    if height > rows or width > columns:
        return certain().compile(rows * columns), None
    limits.require("cells", rows * columns, "This grid")
    if _states(width, height, rows) < _states(height, width, columns):
        order = np.arange(rows * columns).reshape(size).T.ravel()
        height, width, rows, columns = width, height, columns, rows
    instead = "use rb.bounds.monte_carlo"
    limits.require("states", _states(height, width, columns), "This grid's exact chain", instead)
    both = _rule(height, width, columns).compile((height + 1) * columns + 1)
    # Every row uses the same two tables: one within the row and one for its last component.
    count = len(both.moves)
    within, last = (0, count, count, columns - 1), (count, count, count, 1)
    row = [within, last] if columns > 1 else [last]
    moves = np.concatenate([both.moves[:, :2], both.moves[:, 2:]])
    return Chain(moves, np.tile(np.array(row, dtype=np.int64), (rows, 1)), both.outcomes), order


def _states(height: int, width: int, columns: int) -> int:
    """Count the runs that the columns can end in, with room for a block on its way."""
    runs = height ** min(columns, VAST)
    return runs + sum(runs // height**j for j in range(1, min(width, VAST)))


def _rule(height: int, width: int, columns: int) -> Rule:
    """Values 0 and 1 are a failed and a working component; 2 and 3 the same at a row's end."""
    oldest = height ** (columns - 1)

    def step(state: tuple[int, int] | Failed, x: int) -> Hashable:
        if state == FAILED:
            return FAILED
        runs, across = state  # runs: a digit for each of the last `columns` components
        above, runs = divmod(runs, oldest)
        down = 0 if x % 2 else above + 1
        across = across + 1 if down == height else 0
        if across == width:
            return FAILED
        return runs * height + min(down, height - 1), across * (x < 2)

    return Rule((0, 0), step, survives, values=4)
