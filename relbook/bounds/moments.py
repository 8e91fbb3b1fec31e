"""Bounds for window systems from the probabilities that a few windows fail together.

None of these builds the system's chain, so they answer where it is too large.
"""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from relbook._base import probabilities
from relbook._base.checks import whole
from relbook.bounds.interval import Bounds, float_weights, outwards
from relbook.bounds.programme import optima
from relbook.bounds.windows import Windows
from relbook.systems import System

if TYPE_CHECKING:
    from relbook._base.aliases import Probabilities

__all__ = ["binomial_moments", "boole_bonferroni", "hunter_worsley"]


def binomial_moments(
    system: System,
    p: "Probabilities | None" = None,
    *,
    q: "Probabilities | None" = None,
    order: int | None = None,
) -> np.ndarray:
    """Return S_1..S_order for the number of failed windows.

    S_m sums, over all choices of m windows, the probability that they all fail.

    Parameters
    ----------
    system
        A system from `rb.window`, or a consecutive-k:F system, linear or circular.
    p, q
        As for `System.reliability`.
    order
        From 1 to 4 for i.i.d. components, and 1 or 2 for non-identical ones. A circular system
        needs n > order * (r - 1). The default is the highest that these rules allow.

    Notes
    -----
    For i.i.d. components the time does not depend on n: O(rk) for S_2, O(r²k³) for S_3 and
    O(r³k³) for S_4. Non-identical components take O(nrk). See Chapter 10.

    Examples
    --------
    >>> from relbook import window
    >>> binomial_moments(window(3, 4, 12), 0.9).round(12).tolist()
    [0.0333, 0.01349415, 0.003173248713, 0.000607981266]
    """
    weights = float_weights(system, p, q)
    windows = Windows.of(system, "A moment bound")
    if order is None:
        order = min(4 if (weights == weights[..., :1, :]).all() else 2, windows.highest_order)
    elif (order := whole("order", order)) > 4:
        raise ValueError(f"order must be at most 4, got {order}.")
    return windows.each_case(partial(windows.moments, order=order), weights)


def boole_bonferroni(
    system: System,
    p: "Probabilities | None" = None,
    *,
    q: "Probabilities | None" = None,
    order: int | None = None,
) -> Bounds:
    """Return the best bounds on the unreliability that S_1..S_order allow.

    The arguments, and the cost, are those of `binomial_moments`.

    Notes
    -----
    These are the optima of `linear_programme`. Up to order 3, and for the upper bound of order 4,
    they have closed forms (Boros and Prékopa 1989). See Chapter 10.

    Examples
    --------
    >>> from relbook import window
    >>> boole_bonferroni(window(3, 4, 12), 0.9, order=3)
    0.0208636 <= F <= 0.0229791
    """
    moments = binomial_moments(system, p, q=q, order=order)
    events = Windows.of(system, "A moment bound").count
    both = np.apply_along_axis(optima, -1, moments, events)
    return Bounds(probabilities.result(both[..., 0]), probabilities.result(both[..., 1]))


def hunter_worsley(
    system: System, p: "Probabilities | None" = None, *, q: "Probabilities | None" = None
) -> Bounds:
    """Return the upper bound that charges a window only for failing when the one before works.

    That is S_1 less the probability that both fail, for each two adjacent windows (Hunter 1976;
    Worsley 1982). The lower bound is only the failure probability of the likeliest window. The
    system is as for `binomial_moments`. It takes O(rk) time, or O(nrk) for non-identical
    components. See Chapter 10.

    Examples
    --------
    >>> from relbook import window
    >>> round(hunter_worsley(window(3, 4, 12), 0.9).upper, 8)
    0.02314
    """
    weights = float_weights(system, p, q)
    windows = Windows.of(system, "hunter_worsley()")
    both = windows.each_case(partial(_along_the_line, windows), weights)
    return outwards(both[..., 0], both[..., 1])


def _along_the_line(windows: Windows, weights: np.ndarray) -> tuple[float, float]:
    if not windows.count:
        return 0.0, 0.0
    single, fresh = windows.singles(weights).T
    later = fresh[0] * (windows.count - 1) if len(fresh) == 1 else fresh[1:].sum()
    return single.max(), single[0] + later
