"""State elimination with no subtraction, after Grassmann, Taksar and Heyman (1985).

It only adds, multiplies and divides positive numbers, so even the tiniest probability keeps its
digits, however stiff the rates. `eliminate` removes states from the last to the first. What it
leaves gives the stationary vector (`restore`) or the mean cost of reaching state 0 (`mean_costs`).

The matrix is held as a band: the rate or probability from state i to state j is at
`band[i, width + j - i]`. No transition that elimination creates falls outside it.
The diagonal is not read.
"""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from relbook._base.jit import kernel
from relbook.chain.matrix import transition_matrix

if TYPE_CHECKING:
    from relbook._base.aliases import Numeric

__all__ = ["eliminate", "eliminated", "factored", "mean_costs", "restore"]

_RESCALE = 200  # bits taken off the weights when one outgrows 2 ** _RESCALE


def factored(value: "Numeric") -> "Numeric":
    """Cancel a SymPy quotient, which would otherwise grow with each state that is removed."""
    return value.factor() if hasattr(value, "factor") else value


def _updates(band: NDArray, low: int, top: int, below: int | None) -> float:
    width = band.shape[1] // 2 if below is None else below
    return (top - low) * (width + 4) * (band.shape[1] - width) / 3


@kernel(work=_updates, error_model="numpy")
def eliminate(
    band: NDArray, low: int, top: int, below: int | None = None, cancel: Callable | None = None
) -> None:
    """Remove states top - 1 down to low: each transition into one is passed on to where it leads.

    Once state k has gone, the rows and columns before k are the chain watched only while it is
    below k. Row k keeps its exits to those states, the diagonal their total, and column k each
    entry divided by that total.

    The band has `below` columns left of the diagonal; by default, as many as on its right.
    Only the Python form takes `cancel`, which simplifies each total.
    """
    width = band.shape[1] // 2 if below is None else below
    above = band.shape[1] - 1 - width
    for k in range(top - 1, low - 1, -1):
        reach = min(width, k)
        exits = band[k, width - reach : width]
        total = 0  # summed, where Gauss would take the probability of staying from 1
        for j in range(reach):
            total += exits[j]
        if cancel is not None:
            total = cancel(total)
        band[k, width] = total
        for gap in range(1, min(above, k) + 1):
            entry = band[k - gap, width + gap]
            if entry != 0:
                share = entry / total
                band[k - gap, width + gap] = share
                row = band[k - gap, width + gap - reach : width + gap]
                for j in range(reach):
                    row[j] += share * exits[j]


@kernel(work=lambda band: band.size / 2)
def restore(band: NDArray, low: int, p: NDArray, scalings: NDArray) -> None:
    """Put back the states from `low` on; state k gets the weight ``p[k] * 2 ** scalings[k]``.

    Along thousands of states the weights can outgrow any float, so those still in use are scaled
    down together whenever one becomes huge.
    """
    width = band.shape[1] // 2
    huge = 2.0**_RESCALE
    for k in range(low, len(p)):
        reach = min(width, k)
        total = 0.0
        for gap in range(1, reach + 1):
            total += p[k - gap] * band[k - gap, width + gap]
        p[k] = total
        scalings[k] = scalings[k - 1]
        if total > huge:
            for i in range(k - reach, k + 1):
                p[i] /= huge
                scalings[i] += _RESCALE


def eliminated(moves: NDArray, chances: NDArray) -> NDArray | None:
    """Return a table's band with all states but 0 removed, or None if one cannot reach 0.

    Fractions and SymPy expressions go through the same kernel, uncompiled.
    """
    size = len(moves)
    offsets = moves - np.arange(size)[:, None]
    band = transition_matrix(size + offsets, chances, size + offsets.max() + 1)
    remove = partial(eliminate.python, cancel=factored) if band.dtype == object else eliminate
    for k in range(size - 1, 0, -1):  # one at a time, so that Ctrl-C is seen
        if not band[k, size - k : size].any():
            return None
        remove(band, k, k + 1, size)
    return band


def mean_costs(band: NDArray, costs: NDArray) -> NDArray:
    """Return the mean cost of reaching 0 from each state, if a step from s costs `costs[s]`.

    `band` comes from `eliminated`.
    """
    size = len(band)
    matrix = band.ravel()[size:].reshape(size, -1)  # the same cells, as [from, to]
    above = band.shape[1] - 1 - size
    totals = costs.copy()
    for k in range(size - 1, 0, -1):  # a removed state's cost falls on those that lead to it
        first = max(k - above, 0)
        totals[first:k] += matrix[first:k, k] * totals[k]
    totals[0] = 0
    for k in range(1, size):  # the states before k now contain their answers
        totals[k] = factored((totals[k] + matrix[k, :k] @ totals[:k]) / matrix[k, k])
    return totals
