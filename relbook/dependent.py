"""Systems whose components fail together, under any dependence (Chapter 8).

Let X_i be 1 if component i has failed. The structure function is a polynomial in the X_i, so its
mean is a signed sum of the probabilities that whole sets of components have failed. Nothing else
about the joint distribution is needed. The polynomial is read off the system's chain, so this
serves any system. For a linear consecutive-k-out-of-n:F system, every sign is +1 or -1.

Three pumps that all fail in a power cut, and otherwise fail independently:

>>> from relbook import consecutive
>>> round(unreliability(consecutive(2, 3), lambda A: 0.01 + 0.99 * 0.1 ** len(A)), 6)
0.02881
"""

import warnings
from collections.abc import Callable, Hashable, Iterator
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from relbook._base import probabilities
from relbook._base.capacity import limits
from relbook.chain.exact import expand_each
from relbook.chain.expansion import monomials
from relbook.systems import System
from relbook.systems.system import require_system

if TYPE_CHECKING:
    from relbook._base.aliases import Numeric

__all__ = ["expansion", "reliability", "unreliability"]

Joint = Callable[[frozenset[Hashable]], "Numeric"]


def expansion(system: System) -> dict[frozenset[Hashable], int]:
    """Return the coefficients c(A) for which R is the sum of c(A) P(all of A have failed).

    Sets with coefficient 0 are left out, and the smallest come first.

    Raises
    ------
    TooLarge
        If there are too many terms. Their number grows exponentially: by a factor of about 1.6
        for each component of a consecutive-2 line, and more slowly for larger k.

    Examples
    --------
    >>> from relbook import consecutive
    >>> [(sorted(A), sign) for A, sign in expansion(consecutive(2, 3)).items()]
    [([], 1), ([1, 2], -1), ([2, 3], -1), ([1, 2, 3], 1)]
    """
    return dict(_terms(system, outcome=1))


def reliability(system: System, all_failed: Joint) -> "Numeric":
    """Return the probability that `system` works, whatever the dependence of its components.

    Parameters
    ----------
    system
        Any system.
    all_failed
        Given a non-empty frozenset of labels, returns the probability that all those components
        have failed, whatever the others do. It may return floats, arrays of one shape (a curve
        in time, say), `Fraction` or SymPy values.

    Warns
    -----
    RuntimeWarning
        If the signed terms cancel so far that fewer than six digits can be promised. Exact
        values are the cure.

    Notes
    -----
    One call of `all_failed` for each term of `expansion`. See Chapter 8.
    """
    return _mean(system, all_failed, outcome=1)


def unreliability(system: System, all_failed: Joint) -> "Numeric":
    """Return the probability that `system` fails; the arguments are those of `reliability`.

    The constant term is dropped exactly, so tiny values keep their digits.
    """
    return _mean(system, all_failed, outcome=0)


def _terms(system: System, outcome: int) -> Iterator[tuple[frozenset[Hashable], int]]:
    """Return the sets of failed components, with their coefficients, that make up `outcome`."""
    require_system(system)
    instead = "condition on the common cause and average reliability() over it"
    limits.require("sets", system.chain.work // 4, "The signed expansion", instead)
    return monomials(system.chain, outcome, [system.components[i] for i in system.order], instead)


def _mean(system: System, all_failed: Joint, outcome: int) -> "Numeric":
    """Return the probability of `outcome`: the mean of its polynomial."""
    if not callable(all_failed):
        raise TypeError(
            f"all_failed must be a function of a set of labels, got {all_failed!r:.60}; "
            "for independent components use system.reliability()."
        )
    constant, signs, chances = 0, [], []
    for members, sign in _terms(system, outcome):
        if members:
            signs.append(sign)
            chances.append(_chance(all_failed, members))
        else:
            constant = sign
    values = np.moveaxis(probabilities.checked("all_failed(A)", chances), 0, -1)
    terms = values * np.array(signs, dtype=values.dtype)
    total = terms.sum(axis=-1, keepdims=True) + constant
    if values.dtype == object:
        total = expand_each(total)
        _require_probability([x for x in total.flat if not getattr(x, "free_symbols", 0)], 0)
        return probabilities.result(total[..., 0])
    # Each term may be wrong in its last bits, unless its probability is exactly 1.
    rounding = 2**-51 * (abs(terms) * (values < 1)).sum(axis=-1, keepdims=True)
    _require_probability(total, 1e-9 + 8 * rounding)
    if (rounding > 1e-6 * abs(total)).any():
        warnings.warn(
            "the signed terms cancel, and fewer than six digits may be left; "
            "let all_failed return Fraction values.",
            RuntimeWarning,
            stacklevel=3,
        )
    return probabilities.result(total[..., 0].clip(0, 1))


def _chance(all_failed: Joint, members: frozenset[Hashable]) -> "Numeric":
    value = all_failed(members)
    if not (isinstance(value, float) and 0 <= value <= 1):  # spare the usual case the full check
        probabilities.checked(f"all_failed({set(members)})", value)
    return value


def _require_probability(totals: ArrayLike, slack: float) -> None:
    totals = np.asarray(totals)
    if (wrong := (totals < -slack) | (totals > 1 + slack)).any():
        raise ValueError(
            "all_failed must come from one joint distribution, "
            f"but its values sum to {totals[wrong][0]}; "
            "it is the probability that the whole set has failed, whatever the others do."
        )
