"""Bounds that treat overlapping stretches of a line as if they were independent."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from relbook._base.capacity import limits
from relbook._base.checks import flag
from relbook.bounds.interval import Bounds, any_of, float_weights, floats, outwards
from relbook.bounds.windows import Windows
from relbook.multistate.modes import DualFailureSystem
from relbook.systems import System

if TYPE_CHECKING:
    from relbook._base.aliases import Probabilities

__all__ = ["dual_failure", "product"]


def product(
    system: System,
    p: "Probabilities | None" = None,
    *,
    q: "Probabilities | None" = None,
    refined: bool = True,
) -> Bounds:
    """Return the product bounds on the unreliability of a window or consecutive-k:F system.

    The lower bound keeps only windows that share no component. The upper bound keeps all the
    windows and treats them as independent.

    Parameters
    ----------
    system
        A system from `rb.window`, or a consecutive-k:F system, linear or circular.
    p, q
        As for `System.reliability`.
    refined
        Whether to use the sharper exponents 1 + floor((n - k) p / b) and 1 + (n - k) p / b**k
        where they apply: on a linear consecutive-k:F system of i.i.d. components with k >= q/p.

    Notes
    -----
    For such a line the plain bounds are b**(n - k + 1) <= R <= b**(n // k), with b = 1 - q**k
    (Chiang and Niu 1981). It takes O(rk) time, or O(nrk) for non-identical components. See
    Chapter 10.

    Examples
    --------
    >>> from relbook import consecutive
    >>> product(consecutive(2, 100), 0.95, refined=False), product(consecutive(2, 100), 0.95)
    (0.117641 <= F <= 0.219492, 0.209662 <= F <= 0.210783)
    """
    weights = float_weights(system, p, q)
    windows = Windows.of(system, "product()")
    both = windows.each_case(partial(_products, windows, flag("refined", refined)), weights)
    return outwards(both[..., 0], both[..., 1])


def _products(windows: Windows, refined: bool, weights: np.ndarray) -> ArrayLike:
    k, r, n = windows.k, windows.r, windows.n
    if not windows.count:
        return 0.0, 0.0
    single = windows.singles(weights)[:, 0]
    if len(weights) > 1:
        starts = range(min(r, n - r + 1))
        return max(any_of(single[start : n - r + 1 : r]) for start in starts), any_of(single)
    fewest, most = n // r, float(windows.count)
    q, p = weights[0]
    if refined and k == r and not windows.circular and k * p >= q and single[0] < 1:
        log_b = np.log1p(-single[0])
        fewest = max(fewest, 1 + int((n - k) * p / np.exp(log_b)))
        most = min(most, 1 + (n - k) * p / np.exp(k * log_b))
    return any_of(single, fewest), any_of(single, most)


def dual_failure(system: DualFailureSystem, p: "Probabilities") -> Bounds:
    """Return product bounds on the unreliability of a line from `rb.multistate.dual_failure`.

    The upper bound adds the plain product bounds of the two modes. The lower bound takes, at each
    position, the probability that a fatal run ends there and follows a good component or the
    start of the line. It takes O(n (k + r)) time. See Chapter 11.

    Examples
    --------
    >>> from relbook import multistate
    >>> dual_failure(multistate.dual_failure(2, 3, 6), [0.8, 0.15, 0.05])
    0.0913958 <= F <= 0.10805
    """
    if not isinstance(system, DualFailureSystem):
        raise TypeError(f"system must come from rb.multistate.dual_failure, got {system!r:.80}.")
    weights, n = floats(system.weights(p)), system.n
    reads = sum(max(0, n - length + 1) * length for length in (system.k, system.r))
    cases, instead = weights[..., 0, 0].size, "use the system's own unreliability()"
    limits.require("cells", cases * max(8 * n, reads // 4), "These product bounds", instead)
    good, *modes = np.moveaxis(np.broadcast_to(weights, (*weights.shape[:-2], n, 3)), -1, 0)
    before = np.concatenate([np.ones_like(good[..., :1]), good], axis=-1)
    ending, upper = np.zeros(good.shape), np.zeros(good.shape[:-1])
    for length, mode in zip((system.k, system.r), modes, strict=True):
        if length <= n:
            runs = np.lib.stride_tricks.sliding_window_view(mode, length, axis=-1).prod(axis=-1)
            ending[..., length - 1 :] += before[..., : n - length + 1] * runs
            upper = upper + any_of(runs)
    return outwards(any_of(ending), upper)
