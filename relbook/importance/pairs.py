"""Joint importance: how the importance of one component depends on another."""

from typing import TYPE_CHECKING

import numpy as np

from relbook._base.capacity import limits
from relbook.chain.interaction import interactions
from relbook.systems import System
from relbook.systems.system import require_system

if TYPE_CHECKING:
    from relbook._base.aliases import Probabilities


def joint(
    system: System, p: "Probabilities | None" = None, *, q: "Probabilities | None" = None
) -> np.ndarray:
    """Return the joint importance of every pair: the second derivative of R in p_i and p_j.

    It equals R(1_i, 1_j) - R(1_i, 0_j) - R(0_i, 1_j) + R(0_i, 0_j). If it is positive, each of
    the two matters more while the other works; if negative, each stands in for the other (Hong
    and Lie 1993).

    Parameters
    ----------
    system
        Any two-state system.
    p, q
        The probabilities that the components work, or fail, as for `System.reliability`.

    Returns
    -------
    numpy.ndarray
        A symmetric n by n matrix on the last two axes. Its diagonal is 0, since R is linear in
        each p_i.

    Notes
    -----
    The joint *failure* importance, the second derivative of F in q_i and q_j, is the negative of
    this. The cost is about n sweeps. Tiny values keep their digits, at some fifty times that
    cost; where this would take minutes, a warning says that they are right only to about 1e-15
    of 1. See Chapter 13.

    Examples
    --------
    >>> import relbook as rb
    >>> joint(rb.bridge(), 0.9)[0].round(3)
    array([ 0.   , -0.972, -0.072,  0.028, -0.072])
    >>> f"{joint(rb.consecutive(3, 20), q=1e-10)[4, 14]:.3g}"
    '9e-40'
    """
    require_system(system)
    weights = system.in_reading_order(system.weights(p, q=q))
    chain, n, cases = system.chain, system.n, weights.shape[:-2]
    # The results and three working matrices, then the backward and the forward vectors.
    cells = (int(np.prod(cases)) + 3) * n**2 + 4 * n * chain.width + chain.work
    limits.require("cells", cells, "A value for every pair", "use birnbaum() with p_j at 0 and 1")
    weights = np.broadcast_to(weights, (*cases, n, 2))
    result = np.empty((*cases, n, n), dtype=weights.dtype)
    for case in np.ndindex(cases):
        upper = interactions(chain, weights[case])
        result[case][np.ix_(system.order, system.order)] = upper + upper.T
    return result


def joint_structural(system: System) -> np.ndarray:
    """Return the joint importance at p = 1/2, where all states are equally likely.

    Examples
    --------
    >>> import relbook as rb
    >>> joint_structural(rb.series(1, 2, 3))[0]
    array([0. , 0.5, 0.5])
    """
    return joint(system, 0.5)
