"""The damped Jacobi and Gauss-Seidel iterations, with every step kept (Chapter 16)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import splu

from relbook._base.checks import TooLarge, real, whole
from relbook.lines.measures import Floats

__all__ = ["History", "gauss_seidel", "jacobi"]

MOST_HISTORY = 100_000_000  # probabilities kept over all iterations


@dataclass(frozen=True, eq=False)
class History:
    """Every step of an iteration.

    Attributes
    ----------
    vectors
        The uniform start and then each iterate, one a row.
    changes
        For each iteration, the largest relative change of a probability.
    stopped
        True if the change fell to the tolerance, False if the iterations ran out. A small change
        does not prove a small error.
    """

    vectors: Floats
    changes: Floats
    stopped: bool

    @property
    def iterations(self) -> int:
        """The number of iterations, the last included."""
        return len(self.changes)

    @property
    def last(self) -> Floats:
        """The newest vector."""
        return self.vectors[-1]


def jacobi(
    rates: ArrayLike, *, damping: float = 0.1, tolerance: float = 0.01, max_iterations: int = 1000
) -> History:
    """Solve each state's balance equation from the previous vector, normalise, and repeat.

    Parameters
    ----------
    rates
        A square matrix, dense or sparse, of the rates from state to state. Its diagonal is
        ignored, so a generator will do.
    damping
        The rate of an imaginary transition from each state to itself. It leaves the answer alone,
        and stops the iterates from oscillating for ever.
    tolerance
        Stop once no probability changes by more than this fraction of itself.
    max_iterations
        Stop after this many iterations in any case.

    Examples
    --------
    >>> jacobi([[0, 2], [1, 0]], damping=0, max_iterations=2).vectors.tolist()
    [[0.5, 0.5], [0.2, 0.8], [0.5, 0.5]]
    >>> jacobi([[0, 2], [1, 0]], tolerance=1e-9).last.round(6).tolist()
    [0.333333, 0.666667]
    """
    inflow, outflow = _balance(rates, damping)

    def step(old: Floats) -> Floats:
        new = (inflow @ old + damping * old) / outflow
        return new / new.sum()

    return _repeat(step, len(outflow), tolerance, max_iterations)


def gauss_seidel(
    rates: ArrayLike, *, damping: float = 0.1, tolerance: float = 0.01, max_iterations: int = 1000
) -> History:
    """Iterate as :func:`jacobi` does, but use each new probability as soon as it is known.

    The states are taken in order, and the change is measured before the vector is normalised.

    Examples
    --------
    >>> gauss_seidel([[0, 2], [1, 0]], damping=0).vectors[1].round(6).tolist()
    [0.333333, 0.666667]
    """
    inflow, outflow = _balance(rates, damping)
    lower = (sparse.diags_array(outflow) - sparse.tril(inflow)).tocsc()
    sweep = splu(lower, permc_spec="NATURAL", diag_pivot_thresh=0).solve  # forward substitution
    upper = sparse.triu(inflow, format="csr")
    return _repeat(
        lambda old: sweep(upper @ old + damping * old), len(outflow), tolerance, max_iterations
    )


def _square(rates: Any) -> sparse.csr_array:
    cure = "give a row and a column to each state, as list_chain(line).rates does"
    try:
        matrix = rates if sparse.issparse(rates) else np.asarray(rates)
        matrix = matrix.astype(float, casting="unsafe" if matrix.dtype == object else "same_kind")
    except (TypeError, ValueError):
        raise TypeError(f"rates must be a matrix of numbers, got {rates!r:.60}; {cure}.") from None
    if matrix.ndim != 2 or not 0 < matrix.shape[0] == matrix.shape[1]:
        raise ValueError(f"rates must be a square matrix, got shape {matrix.shape}; {cure}.")
    return sparse.csr_array(matrix)


def _balance(rates: ArrayLike, damping: float) -> tuple[sparse.csr_array, Floats]:
    """Return the rates into each state, one row a state, and the damped rate out of it."""
    matrix = _square(rates)
    matrix = sparse.triu(matrix, 1, format="csr") + sparse.tril(matrix, -1, format="csr")
    if (bad := matrix.data[~(np.isfinite(matrix.data) & (matrix.data >= 0))]).size:
        raise ValueError(f"rates must be finite and at least 0 off the diagonal, got {bad[0]}.")
    outflow = matrix.sum(axis=1) + real("damping", damping)
    if not outflow.all():
        raise ValueError(
            f"rates must lead out of every state when damping is 0, got none out of state "
            f"{outflow.argmin()}; pass damping=0.1."
        )
    return matrix.T.tocsr(), outflow


def _repeat(
    step: Callable[[Floats], Floats], size: int, tolerance: float, max_iterations: int
) -> History:
    tolerance = real("tolerance", tolerance, cure="write 1% as 0.01")
    max_iterations = whole("max_iterations", max_iterations)
    if size * max_iterations > MOST_HISTORY:
        raise TooLarge(
            f"max_iterations must be at most {MOST_HISTORY // size:,} to keep the history of "
            f"{size:,} states, got {max_iterations:,}; lower it, or use line.solve()."
        )
    vectors, changes = [np.full(size, 1 / size)], [math.inf]
    while changes[-1] > tolerance and len(changes) <= max_iterations:
        old = vectors[-1]
        new = step(old)
        changes.append((abs(new - old) / np.where(old > 0, old, 1 / size)).max())
        vectors.append(new / new.sum())
    return History(np.array(vectors), np.array(changes[1:]), bool(changes[-1] <= tolerance))
