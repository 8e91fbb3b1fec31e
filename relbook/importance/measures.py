"""The measures that one forward and one backward sweep give for all components at once.

R(1_i) and R(0_i) are the reliability with component i held working and held failed, and F(1_i)
and F(0_i) the unreliability. The sweeps are those of Chadjiconstantinidis and Koutras (1999).
"""

import math
import numbers
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from relbook._base import probabilities
from relbook._base.checks import one_of
from relbook._base.inputs import by_label
from relbook.importance.sweep import SIDES, Sweep, divide, simplified
from relbook.systems import System

if TYPE_CHECKING:
    from relbook._base.aliases import ByLabel, Numeric, Probabilities


def birnbaum(
    system: System, p: "Probabilities | None" = None, *, q: "Probabilities | None" = None
) -> np.ndarray:
    """Return B_i = R(1_i) - R(0_i), the slope of the reliability in each p_i.

    In a monotone system it is the probability that component i is critical: that the others
    leave the outcome to it (Birnbaum 1969). Otherwise it may be negative.

    Parameters
    ----------
    system
        Any two-state system.
    p, q
        The probabilities that the components work, or fail, as for `System.reliability`.

    Returns
    -------
    numpy.ndarray
        One value for each component, on the last axis.

    Notes
    -----
    All n values cost one forward and one backward sweep. Tiny values keep their digits. See
    Chapter 12.

    Examples
    --------
    >>> import relbook as rb
    >>> birnbaum(rb.bridge(), 0.9).round(4)
    array([0.1062, 0.1062, 0.0162, 0.1062, 0.1062])
    >>> f"{birnbaum(rb.consecutive(3, 20), q=1e-10)[9]:.3g}"
    '3e-20'
    """
    return Sweep(system, p, q).birnbaum


def structural(system: System) -> np.ndarray:
    """Return the share of the states of the other components in which each one is critical.

    This is Birnbaum's structural importance, B_i at p = 1/2. For exact fractions use
    ``birnbaum(system, Fraction(1, 2))``. Barlow and Proschan's structural importance, which
    averages B_i over all p, is ``barlow_proschan(system)``. See Chapter 12.

    Examples
    --------
    >>> import relbook as rb
    >>> 16 * structural(rb.bridge())
    array([6., 6., 2., 6., 6.])
    """
    return birnbaum(system, 0.5)


def improvement_potential(
    system: System, p: "Probabilities | None" = None, *, q: "Probabilities | None" = None
) -> np.ndarray:
    """Return R(1_i) - R = q_i B_i, the reliability gained by making each component perfect.

    Some texts call it the risk reduction, F - F(1_i). Arguments and cost are as for `birnbaum`.

    Examples
    --------
    >>> import relbook as rb
    >>> improvement_potential(rb.series(1, 2), [0.9, 0.8]).round(2)
    array([0.08, 0.18])
    """
    return Sweep(system, p, q).potential(0)


def credible_improvement_potential(
    system: System,
    p: "Probabilities | None" = None,
    best: "Probabilities | None" = None,
    *,
    q: "Probabilities | None" = None,
    best_q: "Probabilities | None" = None,
) -> np.ndarray:
    """Return (best_i - p_i) B_i, the reliability gained by fitting the best part to be had.

    Parameters
    ----------
    system, p, q
        As for `birnbaum`.
    best, best_q
        The probability that the replacement works, or that it fails: one of the two, in any
        form that `p` takes. A replacement worse than the part in place gives a negative value.

    Notes
    -----
    The measure is that of Rausand and Høyland (2004). See Chapter 12.

    Examples
    --------
    >>> import relbook as rb
    >>> credible_improvement_potential(rb.series(1, 2), [0.9, 0.8], 0.95).round(3)
    array([0.04 , 0.135])
    """
    if (best is None) == (best_q is None):
        got = "neither" if best is None else "both"
        raise TypeError(f"give the replacement as best (works) or best_q (fails), got {got}.")
    sweep = Sweep(system, p, q)
    name, value = ("best_q", best_q) if best is None else ("best", best)
    given = _for_each(name, value, sweep)
    new = probabilities.checked(name, given, system.components)
    if sweep.weights.dtype == object and np.asarray(given).dtype.kind in "iu":
        new = np.asarray(given, dtype=object)  # a perfect part, given as 1 or 0, is exact too
    new_q, new_p = (new, 1 - new) if best is None else (1 - new, new)
    old_q, old_p = sweep.weights[..., 0], sweep.weights[..., 1]
    step = old_q - new_q
    if step.dtype != object:  # subtract the small pair, whose digits are all there
        step = np.where(old_q + new_q < 1, step, new_p - old_p)
    return simplified(step * sweep.birnbaum)


def _for_each(name: str, value: object, sweep: Sweep) -> ArrayLike:
    """Return `value` in the order of the components, once its shape is seen to suit the sweep."""
    ordered = by_label(name, value, sweep.system.components)
    if isinstance(value, Mapping) and any(map(np.iterable, ordered)):
        raise TypeError(f"{name} must map each label to one number, got {value!r:.60}.")
    wanted = (*sweep.weights.shape[:-2], sweep.system.n)
    try:
        fits = np.broadcast_shapes(np.shape(ordered), wanted)[-1] == wanted[-1]
    except ValueError:
        fits = False
    if not fits:
        raise ValueError(
            f"{name} must be one number, one for each of the {wanted[-1]} components, or an "
            f"array that broadcasts to the shape {wanted}, got {value!r:.60}."
        )
    return ordered


def criticality(
    system: System,
    p: "Probabilities | None" = None,
    of: str = "failure",
    *,
    q: "Probabilities | None" = None,
) -> np.ndarray:
    """Return the probability that each component is critical and shares the system's state.

    Parameters
    ----------
    system, p, q
        As for `birnbaum`.
    of
        With "failure", q_i B_i / F: given that the system has failed, the probability that
        repairing i alone restores it. With "success", p_i B_i / R: given that the system works,
        the probability that losing i alone stops it.

    Returns
    -------
    numpy.ndarray
        The values are nan if the system cannot fail, or for "success" cannot work.

    Notes
    -----
    Risk-analysis software often prints the "failure" value, (F - F(1_i)) / F, under the name of
    Fussell and Vesely. See Chapter 12.

    Examples
    --------
    >>> import relbook as rb
    >>> criticality(rb.bridge(), 0.9).round(4)
    array([0.4935, 0.4935, 0.0753, 0.4935, 0.4935])
    """
    outcome = SIDES.index(one_of("of", of, SIDES))
    return Sweep(system, p, q).criticality(outcome)


def raw(
    system: System, p: "Probabilities | None" = None, *, q: "Probabilities | None" = None
) -> np.ndarray:
    """Return the risk achievement worth F(0_i) / F: how many times F grows without i.

    The values are nan if the system cannot fail. Arguments and cost are as for `birnbaum`.

    Notes
    -----
    This is a ratio of *unreliabilities*. The reliability achievement worth R(1_i) / R, which has
    the same initials, is ``raw(system.dual(), q=p)``. The difference F(0_i) - F is p_i B_i. See
    Chapter 12.

    Examples
    --------
    >>> import relbook as rb
    >>> raw(rb.parallel(1, 2), [0.9, 0.8]).round(2)
    array([10.,  5.])
    """
    return Sweep(system, p, q).raw()


def rrw(
    system: System, p: "Probabilities | None" = None, *, q: "Probabilities | None" = None
) -> np.ndarray:
    """Return the risk reduction worth F / F(1_i): how many times F falls if i is perfect.

    A value is infinite if that component, once perfect, keeps the system up whatever happens.
    All are nan if the system cannot fail. Arguments and cost are as for `birnbaum`.

    Notes
    -----
    This is a ratio of *unreliabilities*. The reliability reduction worth R / R(0_i), which has
    the same initials, is ``rrw(system.dual(), q=p)``. The difference F - F(1_i) is
    `improvement_potential`. See Chapter 12.

    Examples
    --------
    >>> import relbook as rb
    >>> rrw(rb.parallel(1, rb.series(2, 3)), 0.9).round(2)
    array([inf, 1.9, 1.9])
    """
    return Sweep(system, p, q).rrw()


def differential(
    system: System,
    p: "Probabilities | None" = None,
    change: "str | ArrayLike | Sequence[Numeric] | ByLabel[Numeric]" = "equal",
    *,
    q: "Probabilities | None" = None,
) -> np.ndarray:
    """Return each component's share of the change in F when all the q_i change a little.

    The shares B_i dq_i / sum(B_j dq_j) add up to 1, and the share of a group is the sum over its
    members (Borgonovo and Apostolakis 2001). They are nan if F does not change, or changes by
    less than rounding can resolve. See Chapter 12.

    Parameters
    ----------
    system, p, q
        As for `birnbaum`.
    change
        "equal" changes every q_i by the same amount and "proportional" by the same percentage.
        A sequence or mapping gives the relative sizes of the dq_i.

    Examples
    --------
    >>> import relbook as rb
    >>> differential(rb.parallel(1, 2), [0.9, 0.7]).round(2)
    array([0.75, 0.25])
    >>> differential(rb.parallel(1, 2), [0.9, 0.7], "proportional").round(2)
    array([0.5, 0.5])
    """
    sweep = Sweep(system, p, q)
    if isinstance(change, str):
        equal = one_of("change", change, ("equal", "proportional")) == "equal"
        parts = sweep.birnbaum if equal else sweep.potential(0)
    else:
        steps = np.asarray(_for_each("change", change, sweep))
        if not all(map(_is_finite, steps.flat)):
            raise ValueError(
                'change must be "equal", "proportional" or a finite number for each component, '
                f"got {change!r:.60}."
            )
        parts = simplified(steps * sweep.birnbaum)
    total = simplified(parts.sum(axis=-1, keepdims=True))
    if parts.dtype == object:
        still = total == 0
    else:  # opposite changes that cancel leave only rounding to divide by
        still = abs(total) <= 1e-12 * abs(parts).sum(axis=-1, keepdims=True)
    return np.where(still, np.nan, divide(parts, total))


def _is_finite(step: object) -> bool:
    return math.isfinite(step) if isinstance(step, numbers.Real) else hasattr(step, "free_symbols")
