"""Measures for a whole life: Birnbaum importance, weighted and integrated over time."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from relbook._base.checks import flag
from relbook.systems import System

if TYPE_CHECKING:
    from relbook._base.aliases import Lifetimes
    from relbook.lifetime.laws import Curves


def barlow_proschan(system: System, lifetimes: "Lifetimes | None" = None) -> np.ndarray:
    """Return the probability that each component's failure is the one that stops the system.

    It is the integral of B_i(t) f_i(t) over all time, and the n values add up to 1 (Barlow and
    Proschan 1975).

    Parameters
    ----------
    system
        A monotone system that can both work and fail.
    lifetimes
        One frozen SciPy distribution for all components, or a sequence or mapping with one for
        each. If all share one, it does not matter which, and it may be left out. The result is
        then Barlow and Proschan's *structural* importance, the Shapley value of the structure.

    Notes
    -----
    The integral takes some hundreds of sweeps and is right to about nine digits, in any unit of
    time. See Chapter 12.

    Examples
    --------
    >>> import relbook as rb
    >>> from scipy.stats import expon
    >>> barlow_proschan(rb.series(1, 2), [expon(scale=100), expon(scale=300)]).round(6)
    array([0.75, 0.25])
    >>> (30 * barlow_proschan(rb.bridge())).round(6)
    array([7., 7., 2., 7., 7.])
    """
    from scipy.stats import expon

    lifetimes = expon() if lifetimes is None else lifetimes
    return _integral(system, lifetimes, "barlow_proschan()", lambda curves: curves.pdf)


def natvig(system: System, lifetimes: "Lifetimes", *, normalise: bool = True) -> np.ndarray:
    """Return each component's share of the system life that one minimal repair would add.

    A minimal repair restarts a failed component at the age it had. Granting one to component i
    adds Z_i to the mean life of the system, the integral of B_i(t) R_i(t) H_i(t), where H_i is
    the cumulative hazard (Natvig 1979, 1985).

    Parameters
    ----------
    system, lifetimes
        As for `barlow_proschan`.
    normalise
        Whether to divide the Z_i by their sum. If not, they are in the unit of time, and a
        heavy-tailed lifetime can make them infinite.

    Examples
    --------
    >>> import relbook as rb
    >>> from scipy.stats import expon
    >>> natvig(rb.parallel(1, 2), expon(scale=100), normalise=False).round(6)
    array([75., 75.])
    """
    normalise = flag("normalise", normalise)

    def still_running(curves: "Curves") -> np.ndarray:
        """Return the probability of exactly one failure by now."""
        return curves.sf * np.where(curves.sf > 0, curves.cumulative_hazard, 0)

    gains = _integral(system, lifetimes, "natvig()", still_running)
    if normalise and np.isinf(gains).any():
        label = system.components[np.isinf(gains).argmax()]
        raise ValueError(
            f"lifetimes must give finite gains to share out, but a repair of component {label!r} "
            "adds an infinite mean life; normalise=False gives the gains themselves."
        )
    return gains / gains.sum() if normalise else gains


def _integral(
    system: System, lifetimes: "Lifetimes", question: str, weight: Callable[["Curves"], np.ndarray]
) -> np.ndarray:
    # These load scipy.stats, which the other measures do without.
    from relbook.lifetime.laws import Laws
    from relbook.lifetime.quadrature import integrate
    from relbook.lifetime.sweeps import criticality, require_mortal

    laws = Laws(system, lifetimes)
    require_mortal(system, question)
    return integrate(laws, lambda curves: criticality(system, curves.weights) * weight(curves))
